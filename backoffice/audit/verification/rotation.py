"""Choosing what a night checks: all that is new, and of the rest what has gone unchecked the longest."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import accumulate
from typing import Any, NamedTuple, Self

from django.conf import settings
from django.utils.timezone import localdate

from backoffice.audit.verification.part import Part

ENTRY_WEIGHT = 30  # an entry takes about as long to check as this many rows
SPARE = 0.1  # of the period, so that nights can be missed without breaking it


class Stretch(NamedTuple):
    """Entries that were last checked together."""

    checked_at: datetime
    first: int
    last: int
    weight: int


@dataclass(frozen=True)
class Progress:
    """What a verification without findings hands on to the next night."""

    stretches: Sequence[Stretch]  # of all entries, the longest unchecked first
    rows: Mapping[str, int]  # by table: how many these entries have written

    @classmethod
    def after_full_check(cls, now: datetime, last_entry: int, rows: Mapping[str, int]) -> Self:
        weight = last_entry * ENTRY_WEIGHT + sum(rows.values())
        return cls([Stretch(now, 1, last_entry, weight)], rows)

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        return cls([Stretch(datetime.fromisoformat(at), *rest) for at, *rest in stored["stretches"]], stored["rows"])

    def to_json(self) -> dict[str, Any]:
        return {"stretches": [[at.isoformat(), *rest] for at, *rest in self.stretches], "rows": dict(self.rows)}

    @property
    def covered_since(self) -> datetime:
        return self.stretches[0].checked_at

    def next_night(self, now: datetime, last_entry: int) -> tuple[Part, "Progress"]:
        """What is to be checked now, and the progress if that has no findings."""
        first_new = max(each.last for each in self.stretches) + 1
        rows, weight = Counter(self.rows), 0
        for _, written in _written(first_new, last_entry):
            rows.update(written)
            weight += _weight(written)
        # At least as much as is new, so that a young book is gone over sooner than the period asks.
        taken, left = _split(self.stretches, max(weight, self._pace(now)))
        checked = _joined([*taken, Stretch(now, first_new, last_entry, weight)], now)
        return Part([(each.first, each.last) for each in checked]), Progress([*left, *checked], rows)

    def _pace(self, now: datetime) -> float:
        """The least weight for each night that reaches every stretch in time. What is overdue is all due tonight."""
        period = int(settings.VERIFY_WITHIN_DAYS * (1 - SPARE))
        nights = (max(period - (localdate(now) - localdate(each.checked_at)).days + 1, 1) for each in self.stretches)
        weights = accumulate(each.weight for each in self.stretches)
        return max(weight / left for weight, left in zip(weights, nights, strict=True))


def _written(first: int, last: int) -> Iterator[tuple[int, Counter[str]]]:
    """Each entry's number, and how many rows it wrote to each table."""
    for sequence, digests in Part([(first, last)]).entries().values_list("sequence", "digests").iterator(100):
        rows = Counter[str]()
        for digest in digests:
            rows[digest["table"]] += digest["rows"]
        yield sequence, rows


def _weight(written: Counter[str]) -> int:
    return ENTRY_WEIGHT + written.total()


def _split(stretches: Sequence[Stretch], wanted: float) -> tuple[list[Stretch], list[Stretch]]:
    """The first entries that weigh at least as much as is wanted, and the rest."""
    taken, left = list[Stretch](), list[Stretch]()
    for stretch in stretches:
        if wanted <= 0:
            left.append(stretch)
            continue
        begun = stretch if stretch.weight <= wanted else _beginning(stretch, wanted)
        taken.append(begun)
        wanted -= begun.weight
        if begun.last < stretch.last:
            left.append(stretch._replace(first=begun.last + 1, weight=stretch.weight - begun.weight))
    return taken, left


def _beginning(stretch: Stretch, wanted: float) -> Stretch:
    weight = 0
    for sequence, written in _written(stretch.first, stretch.last):
        weight += _weight(written)
        if weight >= wanted:
            return stretch._replace(last=sequence, weight=weight)
    return stretch


def _joined(stretches: Iterable[Stretch], now: datetime) -> list[Stretch]:
    """As checked now, in order, and with neighbours made one."""
    joined: list[Stretch] = []
    for each in sorted(stretches, key=lambda stretch: stretch.first):
        if joined and joined[-1].last + 1 == each.first:
            joined[-1] = joined[-1]._replace(last=each.last, weight=joined[-1].weight + each.weight)
        elif each.first <= each.last or not joined:
            joined.append(each._replace(checked_at=now))
    return joined
