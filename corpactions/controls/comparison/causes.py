"""The likely cause of each difference in a series' key or size."""

from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction

from backoffice.database.batches import grouped
from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.rounding import Rounding
from backoffice.screens.columns import written_places
from backoffice.ways_out import to_page
from corpactions.controls.comparison import implied_factor
from corpactions.controls.comparison.book_side import BookSide
from corpactions.controls.comparison.differences import Cause, Explanation
from corpactions.controls.comparison.implied_factor import size_rounding, strike_rounding
from corpactions.controls.comparison.near_matches import Pair
from corpactions.models import Adjustment
from series.lookup import SeriesRef
from series.ways_out import to_cause

VERSION = Explanation(Cause.VERSION, Message("The version or a flag of the series differs."))
STRIKE = Explanation(Cause.STRIKE, Message("The strike differs, and no other R explains it. One side may be mistyped."))
SIZE = Explanation(Cause.SIZE, Message("The contract size differs, and no other R explains it."))
ROUNDING = Explanation(Cause.ROUNDING, Message("The two sides have rounded differently."))


def agrees(pair: Pair) -> bool:
    return pair.ours.has_key(pair.ref) and pair.size in (None, pair.ours.size)


class Causes:
    """`pairs` includes those that agree, which rule factors out. `unknown` are the keys that name no series of ours."""

    def __init__(self, book: BookSide, pairs: Collection[Pair], unknown: Collection[SeriesRef]) -> None:
        self.book, self._not_adjusted_there = book, dict[Adjustment, Explanation]()
        self._behind = self._shares_behind(unknown)
        self._found = {pair: why for pair in pairs if not agrees(pair) and (why := self._by_key(pair))}
        adjusted = (pair for pair in pairs if pair not in self._found and pair.ours.before)
        for adjustment, some in grouped((pair.ours.adjustment, pair) for pair in adjusted).items():
            if adjustment and not all(map(agrees, some)):
                self._found |= _by_factor(adjustment, some) or _by_strikes_alone(adjustment, some)

    def of_pair(self, pair: Pair) -> Explanation:
        if why := self._found.get(pair):
            return why
        if _is_rounding(pair):
            return ROUNDING
        return SIZE if pair.ours.has_key(pair.ref) else STRIKE

    def of_unknown(self, ref: SeriesRef) -> Explanation:
        product = self.book.products.get(ref.product)
        if product is None:
            sentence = Message("The book has no product {code} on that day.", code=ref.product)
        elif misshapen := _why_misshapen(ref, product.is_option):
            sentence = misshapen
        elif ref.expiry < self.book.day:
            sentence = Message("The series had expired. Is the report from an earlier day?")
        elif ref.version and product.underlying_id in self._behind:
            return self._behind[product.underlying_id]
        else:
            sentence = Message("The book does not list this series. If it is new, list it.")
        return Explanation(Cause.ONLY_THEIRS, sentence)

    def not_adjusted_there(self, adjustment: Adjustment) -> Explanation:
        if adjustment not in self._not_adjusted_there:
            sentence = Message(
                "The report has the terms from before {action}. It is from an earlier day, or they have not adjusted.",
                action=adjustment.action,
                way_out=to_page(adjustment.action),
            )
            self._not_adjusted_there[adjustment] = Explanation(Cause.THEIRS_UNADJUSTED, sentence)
        return self._not_adjusted_there[adjustment]

    def _shares_behind(self, unknown: Collection[SeriesRef]) -> dict[int, Explanation]:
        """The shares that wait for a run, or for which they have new strikes in a version that we have not reached."""
        book, behind = self.book, dict[int, Explanation]()
        versions = grouped((each.key.product, each.key.version) for each in book.series.values())
        highest = {code: max(found) for code, found in versions.items()}
        for ref in unknown:
            if (ref.version or 0) > highest.get(ref.product, ref.version or 0):
                share = book.products[ref.product].underlying_id
                if share not in behind and not book.named_by(ref._replace(version=None)):
                    sentence = Message(
                        "The report has adjusted terms for {share}, and the book has not. Is an action missing?",
                        share=book.shares[share],
                    )
                    behind[share] = Explanation(Cause.OURS_UNADJUSTED, sentence)
        for share, hold in book.holds.items():
            about = {"action": hold.cause, "way_out": to_cause(hold.cause)}
            sentence = Message("The book has not been adjusted yet, because {action} has not been applied.", **about)
            behind[share] = Explanation(Cause.OURS_UNADJUSTED, sentence)
        return behind

    def _by_key(self, pair: Pair) -> Explanation | None:
        """A cause that needs no arithmetic."""
        ours, ref, is_future = pair.ours, pair.ref, pair.ours.key.strike is None
        if ours.adjustment and ours.before and (ours.had_key(ref) or (is_future and pair.size == ours.before.size)):
            return self.not_adjusted_there(ours.adjustment)
        behind = self._behind.get(ours.product.underlying_id)
        if behind and (ref.version in (None, ours.key.version + 1) or is_future):
            return behind
        if not ours.has_key(ref._replace(strike=ours.key.strike)):
            return VERSION
        return None


def _why_misshapen(ref: SeriesRef, is_option: bool) -> Message | None:
    try:
        ref.key.check_shape(is_option)
    except Refusal as refusal:
        return refusal.sentences[0]
    return None


def _by_factor(adjustment: Adjustment, pairs: list[Pair]) -> dict[Pair, Explanation]:
    """The differing pairs that another R explains. A last digit of a size is rounding, unless more points to that R."""
    ours = Fraction(adjustment.r_factor or 0)
    spans = {pair: span for pair in pairs if (span := implied_factor.factors_behind(pair))}
    differing = {pair: span for pair, span in spans.items() if not span.holds(ours) and not agrees(pair)}
    if all(pair.ours.has_key(pair.ref) and _is_rounding(pair) for pair in differing):
        return {}
    disputed = {pair.ours for pair in differing}  # in one account, whatever the others have
    agreeing = {span for pair, span in spans.items() if agrees(pair) and pair.ours not in disputed}
    theirs = implied_factor.other_factor(agreeing, {*differing.values()})
    if not (theirs and (sentence := implied_factor.about_factor(adjustment, theirs, {*differing.values()}))):
        return {}
    explained = [pair for pair, span in differing.items() if span.holds(theirs.low)]
    lepos = [pair for pair in pairs if pair.ours.key.lepo and not agrees(pair)]
    return dict.fromkeys([*explained, *lepos], Explanation(Cause.OTHER_R, sentence))


def _by_strikes_alone(adjustment: Adjustment, pairs: list[Pair]) -> dict[Pair, Explanation]:
    """Several strikes that fit one other R point to it, even if the sizes beside them do not."""
    bare = {pair: pair._replace(size=None) for pair in pairs}
    found = _by_factor(adjustment, list(bare.values()))
    if len({pair.ref.strike for pair in found}) < 2:
        return {}
    return {pair: found[key] for pair, key in bare.items() if key in found}


def _is_rounding(pair: Pair) -> bool:
    ours = pair.ours
    strikes_fit = _nearly(ours.key.strike, pair.ref.strike, strike_rounding(ours))
    return strikes_fit and _nearly(ours.size, pair.size, size_rounding(ours)) and bool(ours.before or ours.size % 1)


def _nearly(ours: Decimal | None, theirs: Decimal | None, rule: Rounding) -> bool:
    """Whether they differ by one in the last place, or theirs is ours with fewer decimals."""
    if ours is None or theirs is None:
        return True
    gap = abs(ours - theirs)
    return gap <= Decimal(1).scaleb(-rule.places) or gap < Decimal(1).scaleb(-written_places(theirs))
