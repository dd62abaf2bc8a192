"""Finds the series of ours in whose place a post has a strike or a size that matches nothing."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby

from corpactions.results.attribution import Statement
from corpactions.results.claims import StatedTerms, Topic


@dataclass(frozen=True)
class Placed:
    """A row of the post, and whether it names a series of ours."""

    statement: Statement
    is_paired: bool
    is_repeat: bool = False  # it confirms nothing new: the list has had it already, or it names a LEPO


def displaced(rows: Sequence[Placed], unmet: Iterable[StatedTerms]) -> dict[int, tuple[StatedTerms, StatedTerms]]:
    """By the index of a row: how it reads, and the entry that it displaces. `unmet` are those that no row names."""
    free = _Unmet(unmet)
    found = {}
    for index, row in enumerate(rows):
        pair = free.take_alike(row.statement.readings) if row.is_repeat or not row.is_paired else None
        if pair:
            found[index] = pair
    lists: dict[tuple[int, str], list[tuple[int, StatedTerms, bool]]] = defaultdict(list)
    for index, row in enumerate(rows):
        for reading in row.statement.readings:
            if reading.topic == Topic.STRIKE and not reading.flexible and not row.is_repeat and index not in found:
                lists[row.statement.claim.block, reading.product].append((index, reading, row.is_paired))
    for each in lists.values():
        for low, high, strays in _gaps(each):
            found.update(free.take_between(low, high, [stray for stray in strays if stray[0] not in found]))
    return found


def _gaps(
    rows: list[tuple[int, StatedTerms, bool]],
) -> Iterator[tuple[Decimal, Decimal, list[tuple[int, StatedTerms]]]]:
    """Each run of rows that name nothing, with the old strikes of the rows on both sides of it."""
    runs = [(is_paired, list(run)) for is_paired, run in groupby(rows, key=lambda row: row[2])]
    for (_, before), (is_paired, run), (_, after) in zip(runs, runs[1:], runs[2:], strict=False):
        low, high = before[-1][1].old, after[0][1].old
        if not is_paired and low is not None and high is not None:
            yield min(low, high), max(low, high), [(index, reading) for index, reading, _ in run]


def _likenesses(terms: StatedTerms) -> list[tuple[object, ...]]:
    """What stays the same if one figure of a row is wrong: the new side, or both figures without their versions."""
    if terms.topic not in (Topic.STRIKE, Topic.SIZE) or terms.new is None:
        return []
    kind = terms.product, terms.topic, terms.lepo
    return [(*kind, "figures", terms.old, terms.new), (*kind, "new", terms.new, terms.new_version)]


class _Unmet:
    def __init__(self, entries: Iterable[StatedTerms]) -> None:
        self.taken: set[StatedTerms] = set()
        self.alike: dict[tuple[object, ...], list[StatedTerms]] = defaultdict(list)
        self.strikes: dict[str, list[StatedTerms]] = defaultdict(list)
        for entry in sorted(entries, key=_old):
            for likeness in _likenesses(entry):
                self.alike[likeness].append(entry)
            if entry.topic == Topic.STRIKE and not entry.flexible and not entry.lepo:
                self.strikes[entry.product].append(entry)

    def take_alike(self, readings: Iterable[StatedTerms]) -> tuple[StatedTerms, StatedTerms] | None:
        for theirs in readings:
            for likeness in _likenesses(theirs):
                if free := [each for each in self.alike.get(likeness, []) if each not in self.taken]:
                    ours = min(free, key=lambda each: abs(_old(each) - _old(theirs)))
                    self.taken.add(ours)
                    return theirs, ours
        return None

    def take_between(
        self, low: Decimal, high: Decimal, strays: list[tuple[int, StatedTerms]]
    ) -> Iterator[tuple[int, tuple[StatedTerms, StatedTerms]]]:
        """If more of ours are missing than the post has rows there, it is an excerpt, and nothing is displaced."""
        if not strays:
            return
        strikes = self.strikes[strays[0][1].product]
        between = strikes[bisect_right(strikes, low, key=_old) : bisect_left(strikes, high, key=_old)]
        missing = [each for each in between if each not in self.taken]
        if len(missing) > len(strays):
            return
        left = dict(strays)
        for ours in missing:
            alike = [
                index
                for index, row in left.items()
                if row.old_version in (None, ours.old_version) or row.old == ours.old
            ]
            if alike:
                index = min(alike, key=lambda each: abs(_old(left[each]) - _old(ours)))
                self.taken.add(ours)
                yield index, (left.pop(index), ours)


def _old(terms: StatedTerms) -> Decimal:
    return terms.old or Decimal()
