"""Changes, made from the feed's rows and the facts that they point at. They read the same whenever they are read."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from backoffice.models import Batch
from corpactions.api.names import Names
from corpactions.api.records.base import NamedSerializer
from corpactions.api.records.reference import Record
from corpactions.api.records.types import FACT_TYPES, DailyType
from corpactions.models import FeedRow
from series.models import SeriesVersion


@dataclass
class Change:
    sequence: int
    row: FeedRow
    id: int
    old: Record | None = None
    new: Record | None = None

    @property
    def amends(self) -> bool:
        """Whether the fact is no record itself but belongs to one."""
        assert self.row.batch is not None
        return self.row.batch.table != FACT_TYPES[self.row.type].model._meta.label_lower


def changes_after(position: int, most: int) -> list[Change]:
    end = position + most
    rows = FeedRow.objects.filter(last__gt=position, last__lt=end + Batch.MOST_ROWS, first__lte=end)
    changes, by_type = [], defaultdict[str, list[Change]](list)
    for row in rows.select_related("batch").defer("batch__marks").order_by("last"):
        if row.batch is None:
            assert row.record_id is not None, "a row without a batch is about one record"
            changes.append(Change(row.last, row, row.record_id, row.old, row.new))
        else:
            numbered = enumerate(row.batch.ids, start=row.first)
            part = [Change(sequence, row, pk) for sequence, pk in numbered if position < sequence <= end]
            changes += part
            by_type[row.type] += part
    facts = [_Facts(FACT_TYPES[name], part) for name, part in by_type.items()]
    names = NamesThen([row for each in facts for row in each.referring()], position)
    for each in facts:
        each.fill(names)
    return changes


class NamesThen(Names):
    """The names as they were when the transaction of the feed row `then` ended, or else when it began."""

    then: FeedRow
    at_beginning = False

    def __init__(self, rows: Sequence[object], position: int) -> None:
        super().__init__(rows)
        self.position = position
        self._edits: dict[str, dict[int | None, list[tuple[int, Record | None]]]] = {}

    def versions(self, contract_id: int) -> list[Any]:
        return [each for each in super().versions(contract_id) if each.id <= self.then.last_version_id]

    def record(self, kind: str, pk: int) -> Record:
        if kind not in self._edits:
            edits = self._edits[kind] = defaultdict(list)
            rows = FeedRow.objects.filter(type=kind, record_id__in=self.ids(kind), transaction_end__gt=self.position)
            for record_id, end, old in rows.order_by("last").values_list("record_id", "transaction_end", "old"):
                edits[record_id].append((end, old))
        present, since = super().record(kind, pk), self.then.transaction_end - self.at_beginning
        # What the next edit replaced is what there was until then.
        return next((old for end, old in self._edits[kind][pk] if old and end > since), present)


class _Facts:
    """The rows behind some changes of one type."""

    def __init__(self, kind: DailyType, changes: Sequence[Change]) -> None:
        serializer = kind.serializer()
        assert isinstance(serializer, NamedSerializer)
        self.kind, self.changes, self.serializer = kind, changes, serializer
        if kind.amendment:
            amending = [change for change in changes if change.amends]
            facts = kind.amendment.model._base_manager.filter(pk__in=[change.id for change in amending])
            targets = dict(facts.values_list("pk", kind.amendment.column))
            for change in amending:
                change.id = targets[change.id]
        self.rows = {row.pk: row for row in kind.with_replaced().filter(pk__in={change.id for change in changes})}
        # No row has the id 0. Asking for it keeps the number of queries the same when nothing was replaced.
        replaced = {row.replaced_id for row in self.rows.values()} if kind.about else set()
        self.replaced = {row.pk: row for row in kind.rows().filter(pk__in={pk or 0 for pk in replaced})}

    def referring(self) -> list[Any]:
        return self.serializer.with_children([*self.rows.values(), *self.replaced.values()])

    def fill(self, names: NamesThen) -> None:
        unamended = self.kind.amendment.before if self.kind.amendment else {}
        for change in self.changes:
            names.then, row = change.row, self.rows[change.id]
            record = self.serializer.record(row, names)
            if change.amends:
                change.old, change.new = {**record, **unamended}, record
            else:
                change.new = {**record, **unamended}
                if old := self.replaced.get(getattr(row, "replaced_id", None)):
                    change.old = self._replaced_record(old, row, names)

    def _replaced_record(self, old: Any, new: Any, names: NamesThen) -> Record:
        """It goes by the names that it had last, even if they are undone together with it."""
        day = max(getattr(old, self.kind.date_field), getattr(new, self.kind.date_field) - timedelta(1))
        names.at_beginning = isinstance(new, SeriesVersion) and bool(new.restores_id or new.is_withdrawn)
        record = self.serializer.record(old, names, day)
        names.at_beginning = False
        return record
