"""Checking the hash chain, and the book's rows against the digests in it."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any
from uuid import UUID

from django.apps import apps
from django.db import connection, transaction

from backoffice.audit.hashing import GENESIS, entry_hash
from backoffice.audit.rows import digest_of, lines, text_of
from backoffice.models import AuditEntry, Fact


@contextmanager
def still_book() -> Iterator[None]:
    """One view of the database throughout, so that work going on meanwhile is no finding."""
    outermost = not connection.in_atomic_block
    with transaction.atomic():
        if outermost and connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        yield


def chain_findings() -> Iterator[str]:
    sequence, previous_hash = 0, GENESIS
    for entry in AuditEntry.objects.order_by("sequence").iterator():
        if entry.sequence != sequence + 1:
            yield f"Audit entry {sequence + 1} is missing; the next one is {entry.sequence}."
        elif entry.previous_hash != previous_hash:
            yield f"Audit entry {entry.sequence} does not follow from the entry before it."
        if entry.hash != entry_hash(entry):
            yield f"Audit entry {entry.sequence} was changed after it was written."
        sequence, previous_hash = entry.sequence, entry.hash


def row_findings() -> Iterator[str]:
    expected: dict[str, dict[UUID, list[tuple[int, dict[str, Any]]]]] = defaultdict(lambda: defaultdict(list))
    entries = AuditEntry.objects.order_by("sequence").values_list("sequence", "operation", "digests")
    for sequence, operation, digests in entries.iterator():
        try:
            for digest in digests:
                expected[digest["table"]][operation].append((sequence, digest))
        except (KeyError, TypeError):
            yield f"The digests of audit entry {sequence} cannot be read."
    for model in apps.get_models():
        if issubclass(model, Fact):
            by_operation = expected[model._meta.label_lower]
            for operation, listed in by_operation.items():
                yield from _operation_findings(model, operation, listed)
            for operation in model._base_manager.values_list("operation", flat=True).distinct():
                if operation not in by_operation:
                    first = model._base_manager.filter(operation=operation).earliest("pk")
                    yield f"Row {first.pk} of the {model._meta.verbose_name_plural} has no audit entry."


def _operation_findings(model: type[Fact], operation: UUID, digests: list[tuple[int, dict[str, Any]]]) -> Iterator[str]:
    table = model._meta.verbose_name_plural
    rows: Iterator[Any] = model._base_manager.filter(operation=operation).order_by("pk").values().iterator()
    for sequence, digest in digests:
        batch = [[row[column] for column in digest["columns"]] for row in islice(rows, digest["rows"])]
        fields: list[Any] = [model._meta.get_field(column) for column in digest["columns"]]
        if digest_of(text_of(lines(fields, batch))) != digest["sha256"]:
            yield f"The {table} written with audit entry {sequence} no longer match their digest."
    if extra := next(rows, None):
        yield f"Row {extra['id']} of the {table} has no audit entry."
