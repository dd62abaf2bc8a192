"""Checking the append-only rows against the digests in the chain.

A digest proves that some row has changed, and the batches tell which. They are outside the chain, so they are
believed only as far as the digest bears them out. One batch is in memory at a time.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, groupby, islice
from operator import itemgetter
from typing import Any
from uuid import UUID

from django.apps import apps
from django.core.exceptions import FieldDoesNotExist, ObjectDoesNotExist
from django.db import DataError, models, transaction

from backoffice.audit.rows import MARK_BYTES, lines, marks_of, new_digest, text_of
from backoffice.audit.verification.part import EVERYTHING, Part
from backoffice.database.batches import in_chunks
from backoffice.message import Message
from backoffice.models import AuditEntry, Batch, Fact

# How reading an edited cell can fail. SQLite stores anything in any column.
UNREADABLE = (ValueError, TypeError, ArithmeticError, AttributeError, DataError)
MOST_NAMED = 20  # rows for one digest


def row_name(model: type[models.Model], pk: object) -> str:
    """A row's table and id, and what it says now if it can still be read."""
    name = Message("Row {id} of {table}", id=pk, table=model._meta.db_table)
    with suppress(ObjectDoesNotExist, *UNREADABLE), transaction.atomic():
        text = str(model._base_manager.get(pk=pk))
        return Message('{row} ("{text}")', row=name, text=text if len(text) <= 120 else text[:120])
    return name


def inserted_row(model: type[models.Model], pk: object) -> str:
    return Message("{row} was inserted: no audit entry accounts for it.", row=row_name(model, pk))


def removed_row(model: type[models.Model], pk: object, entry: int) -> str:
    return Message("{row} was removed after audit entry {entry} wrote it.", row=row_name(model, pk), entry=entry)


def edited_row(model: type[models.Model], pk: object, entry: int) -> str:
    return Message("{row} was edited after audit entry {entry} wrote it.", row=row_name(model, pk), entry=entry)


@dataclass(frozen=True)
class Seal:
    """One digest of one entry."""

    entry: AuditEntry
    place: int  # among the entry's digests
    model: type[Fact]
    fields: Sequence[Any]
    count: int
    sha256: str

    @classmethod
    def all_of(cls, entry: AuditEntry) -> list["Seal"]:
        seals = []
        for place, digest in enumerate(entry.digests):
            model = apps.get_model(digest["table"])
            fields = [model._meta.get_field(name) for name in digest["columns"]]
            seals.append(cls(entry, place, model, fields, int(digest["rows"]), digest["sha256"]))
        return seals

    @property
    def batch_count(self) -> int:
        return -(-self.count // Batch.MOST_ROWS)

    def lines_of(self, ids: Sequence[int]) -> dict[int, bytes]:
        """The text of each of these rows that is still there, by id."""
        rows, names = self.model._base_manager.order_by("pk"), [field.attname for field in self.fields]
        is_unbroken = ids[-1] - ids[0] + 1 == len(ids)
        rows = rows.filter(pk__range=(ids[0], ids[-1])) if is_unbroken else rows.filter(pk__in=ids)
        try:
            values = list(rows.values_list(*names))
            return dict(zip(map(itemgetter(names.index("id")), values), lines(self.fields, values), strict=True))
        except UNREADABLE:
            if len(ids) == 1:
                return {ids[0]: b""}
            return {pk: line for each in ids for pk, line in self.lines_of([each]).items()}

    def holds_without_batches(self) -> bool:
        """Whether the digest fits the rows as found by counting: an operation's ids rise from digest to digest."""
        entry = self.entry
        earlier = AuditEntry.objects.filter(operation=entry.operation, sequence__lt=entry.sequence)
        start = _rows_sealed(self.model, [*earlier.values_list("digests", flat=True), entry.digests[: self.place]])
        rows = self.model._base_manager.filter(operation=entry.operation).order_by("pk")
        digest = new_digest()
        ids = rows.values_list("pk", flat=True)[start : start + self.count]
        for some in in_chunks(ids.iterator(), Batch.MOST_ROWS):
            digest.update(text_of(list(self.lines_of(some).values())))
        return digest.hexdigest() == self.sha256


class RowCheck:
    def __init__(self, part: Part = EVERYTHING) -> None:
        self._part = part
        self._found: Counter[type[Fact]] = Counter()  # rows that some entry accounts for
        self._doubted: dict[type[Fact], set[UUID]] = defaultdict(set)  # operations whose batches cannot be believed
        self._forged: set[int] = set()

    @property
    def rows(self) -> int:
        return self._found.total()

    @property
    def rows_by_table(self) -> dict[str, int]:
        return {model._meta.label_lower: count for model, count in self._found.items()}

    def findings(self) -> Iterator[str]:
        """What is wrong with the rows, in the order in which they were written. Rows that nobody wrote come last."""
        for entry, batches in _entries_with_batches(self._part):
            if entry is None:
                yield from self._entry_findings([], batches)
                continue
            try:
                seals = Seal.all_of(entry)
            except (LookupError, FieldDoesNotExist, *UNREADABLE):
                yield Message("The digests of audit entry {entry} cannot be read.", entry=entry.sequence)
            else:
                yield from self._entry_findings(seals, batches)
        for model in sealed_models() if self._part.is_whole else ():
            if model._base_manager.count() != self._found[model]:
                for pk in islice(self._unclaimed(model), MOST_NAMED):
                    yield inserted_row(model, pk)

    def _entry_findings(self, seals: Sequence[Seal], batches: Iterator[Batch]) -> Iterator[str]:
        for seal in seals:
            yield from self._seal_findings(seal, islice(batches, seal.batch_count))
        for batch in batches:
            self._forged.add(batch.pk)
            entry = batch.entry_id
            yield Message(
                "Batch {id} was inserted: audit entry {entry} does not account for it.", id=batch.pk, entry=entry
            )

    def _seal_findings(self, seal: Seal, batches: Iterable[Batch]) -> Iterator[str]:
        digest, entry = new_digest(), seal.entry.sequence
        found = fitting = 0
        suspects: list[tuple[int, bool]] = []  # an id, and whether its row is there
        for batch in batches:
            if ids := _ids_if_fitting(batch, seal):
                rows = seal.lines_of(ids)
                digest.update(text_of(list(rows.values())))
                found, fitting = found + len(rows), fitting + len(ids)
                suspects += islice(_suspects(bytes(batch.marks), ids, rows), MOST_NAMED - len(suspects))
        is_whole, table = digest.hexdigest() == seal.sha256, seal.model._meta.db_table
        if is_whole and not suspects:
            self._found[seal.model] += found
        elif is_whole or seal.holds_without_batches():
            self._found[seal.model] += seal.count
            self._doubted[seal.model].add(seal.entry.operation)
            yield Message(
                "A batch of audit entry {entry} was edited or removed. Its rows in {table} are intact.",
                entry=entry,
                table=table,
            )
        elif suspects and fitting == seal.count:
            self._found[seal.model] += found
            for pk, is_there in suspects:
                yield edited_row(seal.model, pk, entry) if is_there else removed_row(seal.model, pk, entry)
        else:
            self._doubted[seal.model].add(seal.entry.operation)
            yield Message(
                "The rows of audit entry {entry} in {table} were changed, and its batches cannot tell which.",
                entry=entry,
                table=table,
            )

    def _unclaimed(self, model: type[Fact]) -> Iterator[int]:
        """Operation by operation, in the order of their first rows."""
        rows, table = model._base_manager.all(), model._meta.label_lower
        operations = rows.values("operation").annotate(first=models.Min("pk")).order_by("first")
        for first in operations.values_list("first", flat=True).iterator():
            # The database compares the ids, since an inserted one may be no UUID at all.
            same = {"operation__in": rows.filter(pk=first).values("operation")}
            ids = rows.filter(**same).order_by("pk").values_list("pk", flat=True).iterator()
            if doubted := AuditEntry.objects.filter(**same).filter(operation__in=self._doubted[model]):
                yield from islice(ids, _rows_sealed(model, (entry.digests for entry in doubted)), None)
            else:
                batches = Batch.objects.filter(table=table, **same).exclude(pk__in=self._forged).order_by("pk")
                yield from _beyond(ids, chain.from_iterable(map(_ids_of, batches.iterator(10))))


def sealed_models() -> list[type[Fact]]:
    return [model for model in apps.get_models() if issubclass(model, Fact)]


def count_findings(written: Mapping[str, int]) -> Iterator[str]:
    """Finds inserted and removed rows of any age without reading them, given how many the whole history wrote."""
    for model in sealed_models():
        found, due = model._base_manager.count(), written.get(model._meta.label_lower, 0)
        if found != due:
            about = {"table": model._meta.db_table, "found": found, "due": due}
            yield Message("The number of rows in {table} is {found}, but the history accounts for {due}.", **about)


def _rows_sealed(model: type[Fact], digests_of_entries: Iterable[Any]) -> int:
    with suppress(LookupError, TypeError):
        digests = chain.from_iterable(digests_of_entries)
        return int(sum(digest["rows"] for digest in digests if digest["table"] == model._meta.label_lower))
    return 0


def _entries_with_batches(part: Part) -> Iterator[tuple[AuditEntry | None, Iterator[Batch]]]:
    """Two cursors in step. Batches whose entry is gone come with None."""
    batches = Batch.objects.filter(part.includes("entry__sequence")).order_by("entry", "pk")
    groups = groupby(batches.iterator(100), key=lambda batch: batch.entry_id)
    group = next(groups, None)
    for entry in part.entries().only("operation", "recorded_at", "digests").iterator(500):
        while group and group[0] < entry.sequence:
            yield None, group[1]
            group = next(groups, None)
        if group and group[0] == entry.sequence:
            yield entry, group[1]
            group = next(groups, None)
        else:
            yield entry, iter(())
    while group:
        yield None, group[1]
        group = next(groups, None)


def _ids_of(batch: Batch) -> list[int]:
    """None at all, if its ranges make no sense."""
    with suppress(*UNREADABLE):
        ranges = batch.id_ranges
        are_ids = all(0 < first <= last < 2**63 for first, last in ranges)
        if are_ids and sum(last - first + 1 for first, last in ranges) <= Batch.MOST_ROWS:
            return batch.ids
    return []


def _ids_if_fitting(batch: Batch, seal: Seal) -> list[int]:
    ids, entry = _ids_of(batch), seal.entry
    stamps = entry.operation, entry.recorded_at, seal.model._meta.label_lower
    is_ours = (batch.operation, batch.recorded_at, batch.table) == stamps
    has_marks = isinstance(batch.marks, bytes | memoryview) and len(batch.marks) == len(ids) * MARK_BYTES
    return ids if is_ours and has_marks and ids == sorted(set(ids)) else []


def _suspects(marks: bytes, ids: Sequence[int], rows: dict[int, bytes]) -> Iterator[tuple[int, bool]]:
    if marks_of(list(rows.values())) != marks:
        for index, pk in enumerate(ids):
            if pk not in rows or marks_of([rows[pk]]) != marks[index * MARK_BYTES : (index + 1) * MARK_BYTES]:
                yield pk, pk in rows


def _beyond(ids: Iterable[int], claimed: Iterator[int]) -> Iterator[int]:
    """Those that are not claimed. Both rise."""
    claim = next(claimed, None)
    for pk in ids:
        while claim is not None and claim < pk:
            claim = next(claimed, None)
        if claim != pk:
            yield pk
