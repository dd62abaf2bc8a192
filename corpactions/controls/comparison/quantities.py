"""The likely cause of each difference in the number of contracts."""

from collections import Counter
from collections.abc import Collection, Mapping
from datetime import timedelta
from typing import NamedTuple

from backoffice.database.batches import grouped
from backoffice.message import Message
from corpactions.controls.comparison.book_side import BookSeries, BookSide
from corpactions.controls.comparison.differences import Cause, Explanation
from positions.models import Exercise

RECENT = timedelta(days=7)

SWAPPED = Explanation(Cause.SWAPPED, Message("Long and short are swapped."))
NETTED = Explanation(Cause.NETTED, Message("The net position agrees. Only one side has set long off against short."))
THEY_LACK_EXERCISE = Explanation(
    Cause.EXERCISE, Message("The difference is an exercise or assignment that the book has and the report lacks.")
)
WE_LACK_EXERCISE = Explanation(
    Cause.EXERCISE, Message("A holder and a writer have as many fewer in the report. The book may lack an exercise.")
)
FEWER_OPTIONS = Explanation(
    Cause.QUANTITY, Message("The report has fewer. The book may lack a closing trade, an exercise or an assignment.")
)
QUANTITY = Explanation(Cause.QUANTITY, Message("The quantities differ. One side may lack a trade."))
ONLY_OURS = Explanation(Cause.ONLY_OURS, Message("The report does not have this position."))
ONLY_THEIRS = Explanation(Cause.ONLY_THEIRS, Message("The book does not have this position."))


class Held(NamedTuple):
    long: int = 0
    short: int = 0

    def plus(self, long: int, short: int) -> "Held":
        return Held(self.long + long, self.short + short)

    def less(self, other: "Held") -> "Held":
        return self.plus(-other.long, -other.short)


FLAT = Held()
Slot = tuple[str, BookSeries]  # the account as the report calls it


class QuantityCauses:
    """`gaps` has what the report holds more than the book, also for accounts that the report does not cover."""

    def __init__(
        self, book: BookSide, gaps: Mapping[Slot, Held], names: Mapping[int, str], pooled: Mapping[int, BookSeries]
    ) -> None:
        self._accounts = grouped(((series, gap), account) for (account, series), gap in gaps.items())
        self._exercised = _recent_exercises(book, names, pooled)

    def of(self, slot: Slot, ours: Held, theirs: Held) -> Explanation:
        (account, series), gap = slot, theirs.less(ours)
        if theirs == (ours.short, ours.long):
            return SWAPPED
        if gap in self._exercised.get(slot, ()):
            return THEY_LACK_EXERCISE
        if others := self._accounts.get((series, FLAT.less(gap))):
            first, second = sorted([account, others[0]])
            sentence = Message(
                "The same contracts are in {first} on one side and in {second} on the other.",
                first=first,
                second=second,
            )
            return Explanation(Cause.ACCOUNT, sentence)
        if gap.long == gap.short and FLAT not in (ours, theirs):
            return NETTED
        has_fewer_options = series.product.is_option and max(gap) == 0
        if has_fewer_options and (series, Held(gap.short, gap.long)) in self._accounts:
            return WE_LACK_EXERCISE
        if FLAT in (ours, theirs):
            return ONLY_OURS if theirs == FLAT else ONLY_THEIRS
        return FEWER_OPTIONS if has_fewer_options else QUANTITY


def _recent_exercises(
    book: BookSide, names: Mapping[int, str], pooled: Mapping[int, BookSeries]
) -> dict[Slot, Collection[Held]]:
    """What a report could be out by: any one exercise or assignment, those of one day, or all of the last days."""
    recent = Exercise.objects.filter(
        business_date__range=(book.day - RECENT, book.day), contract__product__in=book.products.values()
    )
    sums = grouped(
        ((names[account], pooled[contract]), (pk, day, side, count))
        for pk, account, contract, day, side, count in recent.values_list(
            "pk", "account", "contract", "business_date", "side", "quantity"
        )
        if contract in pooled
    )
    found: dict[Slot, Collection[Held]] = {}
    for slot, rows in sums.items():
        totals = Counter[tuple[object, str]]()
        for pk, day, side, count in rows:
            totals.update({(group, side): count for group in (pk, day, None)})
        sides = Exercise.Side
        found[slot] = {Held(totals[group, sides.EXERCISE], totals[group, sides.ASSIGNMENT]) for group, _ in totals}
    return found
