"""Checking the rows that are edited in place, against what their audit entries say they should hold."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, TypeVar

from django.db import models

from backoffice.audit.hashing import canonical
from backoffice.audit.trail import history, snapshot
from backoffice.audit.verification.seals import row_name
from backoffice.message import Message
from backoffice.models import AuditEntry

T = TypeVar("T")

ROWS_PER_QUERY = 200
UNLOGGED = {"last_login"}  # Django sets it at each sign-in

# The value of each field, with the number of the entry that last gave it.
Logged = dict[str, tuple[Any, int]]


def record_findings(model: type[models.Model]) -> Iterator[str]:
    """For a model whose rows are logged whole when they are added, and with each difference from then on."""
    meta, rows = model._meta, model._base_manager.order_by("pk")
    related = [field.name for field in (*meta.fields, *meta.many_to_many) if field.is_relation]
    for some in _chunks(rows.prefetch_related(*related).iterator(ROWS_PER_QUERY)):
        logged = _replayed(model, [str(row.pk) for row in some])
        for row in some:
            if values := logged.get(str(row.pk)):
                yield from _differences(row, values)
            else:
                yield Message("{model} was inserted: no audit entry accounts for it.", model=row_name(model, row.pk))
    subjects = AuditEntry.objects.filter(subject_type=meta.label_lower).values_list("subject_id", flat=True)
    for ids in _chunks(subjects.order_by("subject_id").distinct().iterator()):
        present = rows.filter(pk__in=[pk for pk in ids if pk.isdecimal()]).values_list("pk", flat=True)
        for pk, values in _replayed(model, set(ids) - set(map(str, present))).items():
            sequence = max(sequence for _, sequence in values.values())
            yield Message(
                "Row {pk} of {db_table} was removed after audit entry {sequence} wrote it.",
                pk=pk,
                db_table=meta.db_table,
                sequence=sequence,
            )


def _chunks(items: Iterator[T]) -> Iterator[list[T]]:
    while some := list(islice(items, ROWS_PER_QUERY)):
        yield some


def _replayed(model: type[models.Model], ids: Iterable[str]) -> dict[str, Logged]:
    """By id, without the rows that were deleted."""
    fields = {field.name for field in (*model._meta.fields, *model._meta.many_to_many)} - UNLOGGED
    entries = AuditEntry.objects.filter(subject_type=model._meta.label_lower, subject_id__in=ids).order_by("sequence")
    logged: dict[str, Logged] = {}
    for pk, sequence, event, before, after in entries.values_list(
        "subject_id", "sequence", "event", "before", "after"
    ).iterator():
        if event == "deleted":
            logged.pop(pk, None)
        elif isinstance(before, dict) and isinstance(after, dict):
            # Other entries about the row use the same names for other things, but have no value before.
            changed = fields & after.keys() & (before.keys() if pk in logged else fields)
            if changed and (pk in logged or not before):
                logged.setdefault(pk, {}).update({name: (after[name], sequence) for name in changed})
    return logged


def _differences(row: models.Model, logged: Logged) -> Iterator[str]:
    for name, value in snapshot(row).items():
        if name in logged and (was := logged[name][0]) != value and not _was_renamed(row, name, was):
            yield (
                Message(
                    "{row} was edited: {name} is {value}, but audit entry {logged} left it as {was}.",
                    row=row_name(type(row), row.pk),
                    name=name,
                    value=canonical(value)[:200],
                    logged=logged[name][1],
                    was=canonical(was)[:200],
                )
            )


def _was_renamed(row: models.Model, name: str, logged: Any) -> bool:
    """An entry calls related rows by the names that they had then."""
    field, value = row._meta.get_field(name), getattr(row, name)
    if not field.is_relation or not value or not logged:
        return False
    others: Sequence[models.Model] = list(value.all()) if field.many_to_many else [value]
    names = list(map(str, logged)) if isinstance(logged, list) else [str(logged)]
    return len(others) == len(names) and all(
        str(other) in names or history(other).filter(subject__in=names).exists() for other in others
    )
