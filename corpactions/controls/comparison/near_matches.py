"""Which of our series a key means that names none of them exactly."""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from decimal import Decimal
from enum import IntEnum
from typing import NamedTuple

from backoffice.database.batches import grouped
from corpactions.controls.comparison.book_side import BookSeries
from series.lookup import SeriesRef

NEAR = Decimal("0.1")  # of the strike


class Pair(NamedTuple):
    """One of our series, and what the other side has for it."""

    ours: BookSeries
    ref: SeriesRef
    size: Decimal | None = None


class Reach(IntEnum):
    """How far apart the two of a pair may be. Each includes those before it."""

    SAME_STRIKE = 1  # today's, or the one from before the adjustment
    SAME_RANK = 2  # any R keeps strikes in their order, however far it moves them
    NEAR_STRIKE = 3


def near_matches(ours: Iterable[BookSeries], theirs: Iterable[SeriesRef], reach: Reach) -> list[Pair]:
    """Pair options of one product, expiry and right that were left over on each side. A key may come twice."""
    own = grouped(((each.key.product, each.key.expiry, each.key.call_put), each) for each in ours if each.key.strike)
    pairs = []
    for chain, refs in grouped((ref[:3], ref) for ref in theirs if ref.strike).items():
        if chain in own:
            pairs += _Chain(own[chain], refs, reach).pair_up()
    return pairs


def _strike(each: BookSeries | SeriesRef) -> Decimal:
    return (each.key.strike if isinstance(each, BookSeries) else each.strike) or Decimal()


class _Chain:
    def __init__(self, ours: list[BookSeries], theirs: list[SeriesRef], reach: Reach) -> None:
        self.ours, self.theirs = sorted(ours, key=_strike), sorted(theirs, key=_strike)
        self.reach, self.pairs = reach, list[Pair]()

    def pair_up(self) -> list[Pair]:
        """The surest likeness comes first."""
        self._by_strike(lambda ours: ours.before and ours.before.strike, BookSeries.had_key)
        self._by_strike(_strike, lambda ours, ref: ours.key.lepo)
        if self.reach >= Reach.SAME_RANK:
            self._by_version(later=0)
            self._by_version(later=1)
        self._by_strike(_strike, lambda ours, ref: True)
        return self.pairs

    def _take(self, ours: BookSeries, ref: SeriesRef) -> None:
        self.ours.remove(ours)
        self.theirs.remove(ref)
        self.pairs.append(Pair(ours, ref))

    def _by_strike(self, strike: Callable[[BookSeries], object], fits: Callable[[BookSeries, SeriesRef], bool]) -> None:
        refs: dict[object, list[SeriesRef]] = grouped((ref.strike, ref) for ref in self.theirs)
        for ours in list(self.ours):
            same = refs.get(strike(ours), [])
            if ref := next((each for each in same if fits(ours, each)), None):
                same.remove(ref)
                self._take(ours, ref)

    def _by_version(self, later: int) -> None:
        """Pair ours with those of theirs that are this many versions later."""
        tells_flexible = any(ref.flexible is not None for ref in self.theirs)
        sorts = grouped(((each.key.version, tells_flexible and each.key.flexible), each) for each in self.ours)
        for (version, flexible), ours in sorted(sorts.items(), key=lambda sort: sort[0], reverse=True):
            ours = [each for each in ours if not each.key.lepo]
            refs = [
                ref
                for ref in self.theirs
                if ref.version in (None, version + later) and bool(ref.flexible) == flexible and not ref.lepo
            ]
            # Two unadjusted strikes are two series, unless they are near.
            if len(ours) == len(refs) and version + later:
                for pair in zip(ours, refs, strict=True):
                    self._take(*pair)
            elif self.reach >= Reach.NEAR_STRIKE:
                self._by_nearness(ours, refs)

    def _by_nearness(self, ours: list[BookSeries], refs: list[SeriesRef]) -> None:
        near = []
        for i, each in enumerate(ours):
            above = bisect_left(refs, _strike(each), key=_strike)
            neighbours = range(max(above - 2, 0), min(above + 2, len(refs)))
            near += [(abs(_strike(refs[j]) / _strike(each) - 1), i, j) for j in neighbours]
        free_ours, free_refs = dict(enumerate(ours)), dict(enumerate(refs))
        for distance, i, j in sorted(near):
            if distance <= NEAR and i in free_ours and j in free_refs:
                self._take(free_ours.pop(i), free_refs.pop(j))
