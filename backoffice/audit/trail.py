"""Writing to the book and to the audit trail, together or not at all."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from typing import Any, TypeVar
from uuid import uuid4

from django.db import models, transaction
from django.utils import timezone

from backoffice import bulk
from backoffice.actors import Actor
from backoffice.audit.hashing import GENESIS, entry_hash, plain, rows_digest
from backoffice.errors import Refusal
from backoffice.locks import Lock
from backoffice.models import AuditEntry, Fact
from backoffice.values import Measure

F = TypeVar("F", bound=Fact)

NOT_LOGGED = {"password", "operation", "recorded_at"}

_pending: ContextVar[list[AuditEntry]] = ContextVar("entries that wait to be chained")


class Operation:
    """One business step: the rows it appends and the entries that tell of them share its id."""

    def __init__(self, actor: Actor, reason: str) -> None:
        self.id = uuid4()
        self.actor = actor
        self.reason = reason
        self.recorded_at = timezone.now()
        self._entries: list[AuditEntry] = []
        self._digests: list[dict[str, Any]] = []

    def append(self, rows: Sequence[Fact]) -> None:
        """Insert rows of one table. The next `record` carries their digest."""
        if rows:
            self._stamp(rows)
            bulk.insert(rows)

    def append_one(self, row: F) -> F:
        """Like `append`, and the row learns its id."""
        self._stamp([row])
        row.save(force_insert=True)
        return row

    def record(
        self,
        event: str,
        subject: models.Model | str,
        before: Mapping[str, object] | None = None,
        after: Mapping[str, object] | None = None,
    ) -> None:
        """Note that the actor did `event` to `subject`: "approved", "retired"."""
        entry = AuditEntry(
            operation=self.id,
            recorded_at=self.recorded_at,
            actor=self.actor.name,
            channel=self.actor.channel,
            event=event,
            subject=str(subject),
            reason=self.reason,
            before=plain(before or {}),
            after=plain(after or {}),
            digests=self._digests,
        )
        if isinstance(subject, models.Model):
            entry.subject_type, entry.subject_id = subject._meta.label_lower, str(subject.pk)
        self._entries.append(entry)
        self._digests = []

    def record_change(self, event: str, subject: models.Model, before: Mapping[str, object]) -> bool:
        """Note the fields that differ from an earlier `snapshot`, if any do."""
        after = {name: value for name, value in snapshot(subject).items() if before.get(name) != value}
        if after:
            self.record(event, subject, {name: before[name] for name in after if name in before}, after)
        return bool(after)

    def _stamp(self, rows: Sequence[Fact]) -> None:
        fields = bulk.data_fields(type(rows[0]))
        decimals = [field for field in fields if isinstance(field, models.DecimalField)]
        for row in rows:
            row.operation, row.recorded_at = self.id, self.recorded_at
            for field in decimals:
                _check_fits(field, getattr(row, field.attname))
        # The digest names its columns, so that it outlives migrations which add more.
        columns = [field.attname for field in fields]
        digest = rows_digest([getattr(row, column) for column in columns] for row in rows)
        table = rows[0]._meta.label_lower
        self._digests.append({"table": table, "columns": columns, "rows": len(rows), "sha256": digest})


def _check_fits(field: models.DecimalField[Any, Any], value: Decimal | None) -> None:
    """Either database would round a figure that is too long, silently."""
    if value is not None:
        Measure(field.decimal_places).check(abs(value), str(field.verbose_name), allow_zero=True)


@contextmanager
def operation(actor: Actor, reason: str = "") -> Iterator[Operation]:
    """A transaction that ends by adding its entries to the chain."""
    with one_transaction():
        current = Operation(actor, reason)
        yield current
        if current._digests:
            raise RuntimeError("Rows were appended without an audit entry.")
        _pending.get().extend(current._entries)


@contextmanager
def one_transaction() -> Iterator[None]:
    """For several operations. Their entries are chained at the very end, so that the chain's lock is brief."""
    outer, entries = _pending.get(None), list[AuditEntry]()
    token = _pending.set(entries)
    try:
        with transaction.atomic():
            yield
            _pending.reset(token)  # what runs on commit is a transaction of its own
            if transaction.get_rollback():
                return
            if outer is None:
                _chain(entries)
            else:
                outer.extend(entries)
    finally:
        if _pending.get(None) is entries:
            _pending.reset(token)


def _chain(entries: list[AuditEntry]) -> None:
    if not entries:
        return
    Lock.AUDIT_CHAIN.take()  # held until commit, so sequence numbers follow commit order
    head = AuditEntry.objects.order_by("-sequence").values_list("sequence", "hash").first()
    sequence, previous_hash = head or (0, GENESIS)
    for entry in entries:
        entry.sequence = sequence = sequence + 1
        entry.previous_hash = previous_hash
        entry.hash = previous_hash = entry_hash(entry)
    AuditEntry.objects.bulk_create(entries)


def snapshot(instance: models.Model) -> dict[str, Any]:
    """A row's values for the trail. Related rows appear under their names."""
    values: dict[str, object] = {}
    for field in bulk.data_fields(type(instance)):
        if field.name not in NOT_LOGGED:
            value = getattr(instance, field.name)
            values[field.name] = str(value) if isinstance(value, models.Model) else value
    for many in instance._meta.many_to_many:
        values[many.name] = sorted(map(str, getattr(instance, many.name).all()))
    return plain(values)


def stored_snapshot(instance: models.Model) -> dict[str, Any]:
    """What the database holds for this row, whatever a form has done to the instance."""
    stored = type(instance)._base_manager.filter(pk=instance.pk).first() if instance.pk else None
    return snapshot(stored) if stored else {}


def history(subject: models.Model) -> models.QuerySet[AuditEntry]:
    entries = AuditEntry.objects.filter(subject_type=subject._meta.label_lower, subject_id=str(subject.pk))
    return entries.order_by("sequence")


def required_reason(reason: str) -> str:
    if not reason.strip():
        raise Refusal("Give a reason. It is kept in the history.")
    return reason.strip()
