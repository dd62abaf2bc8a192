"""Writing to the book and to the audit trail, together or not at all."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from functools import cached_property
from typing import Any, TypeVar
from uuid import UUID, uuid4

from django.db import DEFAULT_DB_ALIAS, connection, models, transaction
from django.dispatch import Signal
from django.utils import timezone, translation

from backoffice.actors import Actor
from backoffice.audit.hashing import GENESIS, entry_hash, plain
from backoffice.audit.sealing import Sealer
from backoffice.database import bulk
from backoffice.database.locks import Lock
from backoffice.errors import Refusal
from backoffice.language.wording import with_wording, wording_of
from backoffice.models import AuditEntry, Batch, Fact

F = TypeVar("F", bound=Fact)

Link = tuple[AuditEntry, list[Batch]]

STAMPS = {"operation", "recorded_at"}
NOT_LOGGED = {"password", "wording", *STAMPS}

# Sent with `entries` and `batches` just before the commit, under the chain's lock, and so in commit order.
entries_chained = Signal()

_pending: ContextVar[list[Link]] = ContextVar("entries that wait to be chained")


class Operation:
    """One business step: the rows it appends and the entries that tell of them share its id."""

    def __init__(self, actor: Actor, reason: str) -> None:
        self.id = uuid4()
        self.actor = actor
        self.reason = reason
        self._links: list[Link] = []
        self._batches: list[Batch] = []
        self._digests: list[dict[str, Any]] = []

    @cached_property
    def recorded_at(self) -> datetime:
        """The time of its first write, and so later than that of any step whose lock it waited for."""
        return timezone.now()

    def append(self, rows: Sequence[Fact]) -> None:
        """Insert rows of one table, which learn their ids. The next `record` carries their digest."""
        if not rows:
            return
        model = type(rows[0])
        fields = [field for field in bulk.data_fields(model) if field.name not in STAMPS]
        values = [[field.pre_save(row, add=True) for field in fields] for row in rows]
        ids = self.append_values(model, [field.attname for field in fields], values)
        for row, pk in zip(rows, ids, strict=True):
            row.pk, row.operation, row.recorded_at = pk, self.id, self.recorded_at
            row._state.adding, row._state.db = False, DEFAULT_DB_ALIAS

    def append_one(self, row: F) -> F:
        self.append([row])
        return row

    def append_values(
        self, model: type[Fact], names: Sequence[str], rows: Sequence[Sequence[Any]] | bulk.Stream, **shared: Any
    ) -> Sequence[int]:
        """Like `append`, without the cost of model instances. Returns the ids.

        `names` are those of the rows' values, such as `account_id`. Other columns are `shared`, or take their default.
        """
        if not rows:
            return []
        sealer = Sealer(model, names, {**shared, "operation": self.id, "recorded_at": self.recorded_at})
        ids = bulk.next_ids(model, len(rows))
        bulk.insert(model, sealer.parts(ids, rows))
        self._digests.append(sealer.digest)
        self._batches += sealer.batches
        return ids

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
            before=_as_stored(before or {}),
            after=_as_stored(after or {}),
            digests=self._digests,
        )
        if isinstance(subject, models.Model):
            entry.subject_type, entry.subject_id = subject._meta.label_lower, str(subject.pk)
        self._links.append((entry, self._batches))
        self._digests, self._batches = [], []

    def record_change(self, event: str, subject: models.Model, before: Mapping[str, object]) -> bool:
        """Note the fields that differ from an earlier `snapshot`, if any do."""
        now = snapshot(subject)
        after = {name: value for name, value in now.items() if name not in before or before[name] != value}
        if after:
            self.record(event, subject, {name: before[name] for name in after if name in before}, after)
        return bool(after)


@contextmanager
def operation(actor: Actor, reason: str = "", resumes: UUID | None = None) -> Iterator[Operation]:
    """A transaction that ends by adding its entries to the chain. It may go on with a step that has begun in it."""
    with one_transaction(), one_of_many(actor, reason) as current:
        current.id = resumes or current.id
        yield current


@contextmanager
def one_of_many(actor: Actor, reason: str = "") -> Iterator[Operation]:
    """An operation within `one_transaction` that takes no savepoint. An error in it must end that transaction."""
    current = Operation(actor, reason)
    current._links = _pending.get()  # shared with the steps within it, so that entries stay in their order
    yield current
    if current._digests:
        raise RuntimeError("Rows were appended without an audit entry.")


@contextmanager
def one_transaction() -> Iterator[None]:
    """Commit several operations together. Their entries are chained at the very end, to keep that lock brief."""
    outer, links = _pending.get(None), list[Link]()
    token = _pending.set(links)
    try:
        # What is stored is in English, whatever language the request has.
        with translation.override("en"), transaction.atomic():
            yield
            _pending.reset(token)  # what runs on commit is a transaction of its own
            if transaction.get_rollback():
                return
            if outer is None:
                _chain(links)
            else:
                outer.extend(links)
    finally:
        if _pending.get(None) is links:
            _pending.reset(token)


def pending_operations() -> set[UUID]:
    """The ids of the steps that have been taken within the innermost `one_transaction`."""
    return {entry.operation for entry, _ in _pending.get()}


@contextmanager
def dry_run() -> Iterator[None]:
    """Take real steps to see what they do, and roll them back. Messages are still shown in the reader's language."""
    language = translation.get_language()
    with one_transaction(), translation.override(language):
        yield
        transaction.set_rollback(True)


def _chain(links: list[Link]) -> None:
    if not links:
        return
    if connection.vendor == "postgresql":
        # Left to the commit, foreign keys would wait for other writers' rows while the chain is held.
        connection.check_constraints()
    Lock.AUDIT_CHAIN.take()  # held until commit, so sequence numbers follow commit order
    head = AuditEntry.objects.order_by("-sequence").values_list("sequence", "hash").first()
    sequence, previous_hash = head or (0, GENESIS)
    for entry, own_batches in links:
        entry.sequence = sequence = sequence + 1
        entry.previous_hash = previous_hash
        entry.hash = previous_hash = entry_hash(entry)
        for batch in own_batches:
            batch.entry = entry
    entries = AuditEntry.objects.bulk_create(entry for entry, _ in links)
    batches = Batch.objects.bulk_create(batch for _, own_batches in links for batch in own_batches)
    entries_chained.send(AuditEntry, entries=entries, batches=batches)


def snapshot(instance: models.Model) -> dict[str, Any]:
    """A row's values for the trail. Related rows appear under their names."""
    values: dict[str, object] = {}
    for field in bulk.data_fields(type(instance)):
        if field.name not in NOT_LOGGED:
            value = getattr(instance, field.name)
            values[field.name] = str(value) if isinstance(value, models.Model) else value
    for many in instance._meta.many_to_many:
        values[many.name] = sorted(map(str, getattr(instance, many.name).all()))
    return _as_stored(values)


def _as_stored(values: Mapping[str, object]) -> dict[str, Any]:
    """The values as a JSON column will give them back. Messages among them stay messages."""
    return dict(with_wording(plain(values), wording_of(values)))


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
