"""The R, and the close behind it, that the other side's strikes and sizes imply."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from backoffice.errors import Refusal
from backoffice.message import Message, joined
from backoffice.rounding import CONTRACT_SIZE, FLEXIBLE_STRIKE, R_FACTOR, Rounding
from backoffice.screens.columns import written_places
from backoffice.values import decimal_places, padded
from backoffice.ways_out import to_form
from corpactions import rules
from corpactions.controls.comparison.book_side import BookSeries
from corpactions.controls.comparison.near_matches import Pair
from corpactions.models import Adjustment
from corpactions.rules.ratio_terms import Close, RatioTerms
from corpactions.rules.rulebooks import RULEBOOKS

FARTHEST_CLOSE = 200  # times ours, so that pence for pounds is found
EXPLAINED_FOR_EACH_UPSET = 4
HALF = Fraction(1, 2)


class Span(NamedTuple):
    """The factors from `low` to `high`. It is empty if they are the wrong way round."""

    low: Fraction
    high: Fraction

    def holds(self, factor: Fraction) -> bool:
        return self.low <= factor <= self.high


def _common(spans: Collection[Span]) -> Span:
    return Span(max(each.low for each in spans), min(each.high for each in spans))


def strike_rounding(ours: BookSeries) -> Rounding:
    return FLEXIBLE_STRIKE if ours.key.flexible else Rounding(ours.product.strike_decimals)


def size_rounding(ours: BookSeries) -> Rounding:
    if ours.adjustment and ours.product.is_option:
        return RULEBOOKS[ours.adjustment.rulebook].option_size
    return CONTRACT_SIZE


def factors_behind(pair: Pair) -> Span | None:
    """The factors that turn our old terms into theirs. None if ours do not follow from R alone, as a LEPO's size."""
    ours, before = pair.ours, pair.ours.before
    if not (before and ours.adjustment and (r := ours.adjustment.r_factor)) or ours.key.lepo:
        return None
    spans = []
    if before.strike and pair.ref.strike:
        spans.append(_from_strike(before.strike, ours.key.strike, pair.ref.strike, r, strike_rounding(ours)))
    if pair.size:
        places = written_places(pair.size)
        spans.append(_from_size(before.size, ours.size, pair.size, places, r, size_rounding(ours)))
    found = [each for each in spans if each]
    return _common(found) if found and len(found) == len(spans) else None


@lru_cache(4096)  # calls, puts and months share their strikes
def _from_strike(old: Decimal, ours: Decimal, theirs: Decimal, r: Decimal, rounding: Rounding) -> Span | None:
    if rounding.multiply(old, r) != ours:
        return None
    half = HALF / 10**rounding.places
    return Span((Fraction(theirs) - half) / Fraction(old), (Fraction(theirs) + half) / Fraction(old))


@lru_cache(4096)
def _from_size(old: Decimal, ours: Decimal, theirs: Decimal, places: int, r: Decimal, rule: Rounding) -> Span | None:
    half = HALF / 10 ** min(places, rule.places)
    if rule.divide(old, r) != ours or theirs <= half:
        return None
    return Span(Fraction(old) / (Fraction(theirs) + half), Fraction(old) / (Fraction(theirs) - half))


def _counter(spans: Iterable[Span]) -> Callable[[Fraction], int]:
    """Tells how many of these spans hold a factor."""
    possible = [each for each in spans if each.low <= each.high]
    lows, highs = sorted(each.low for each in possible), sorted(each.high for each in possible)
    return lambda factor: bisect_right(lows, factor) - bisect_left(highs, factor)


def other_factor(agreeing: Collection[Span], differing: Collection[Span]) -> Span | None:
    """The factors that explain more than half of what differs, and upset hardly anything that agrees.

    Among many strikes, a few agree by chance: their new strike for one series is ours for its neighbour.
    """
    spans, explained, kept = [*differing, *agreeing], _counter(differing), _counter(agreeing)
    candidates = sorted(each.low for each in spans if 2 * explained(each.low) > len(differing))
    best = max(candidates, key=lambda factor: explained(factor) + kept(factor), default=None)
    if best is None or explained(best) <= EXPLAINED_FOR_EACH_UPSET * (len(agreeing) - kept(best)):
        return None
    return _common([each for each in spans if each.holds(best)])


def closes_behind(action: rules.Action, span: Span) -> tuple[Decimal, Decimal] | None:
    """The lowest and the highest close with which the action's terms give one of these factors."""
    terms, close = action.terms, action.closing_price
    if not (close and isinstance(terms, RatioTerms)):
        return None
    places = max(decimal_places(close), 2 if close >= 1 else 4)

    def factor(ticks: int) -> Fraction:
        try:
            return Fraction(R_FACTOR.round(terms.ratio(Close(Decimal(ticks).scaleb(-places))) or Fraction(1)))
        except Refusal:  # the payout is more than such a share is worth
            return Fraction(0)

    closes = range(1, int(close.scaleb(places)) * FARTHEST_CLOSE)
    if factor(closes[0]) == factor(closes[-1]):
        return None
    sign = 1 if factor(closes[0]) < factor(closes[-1]) else -1  # a right is worth more as the close rises
    low, high = sorted([sign * span.low, sign * span.high])
    first = bisect_left(closes, low, key=lambda ticks: sign * factor(ticks))
    fitting = closes[first : bisect_right(closes, high, key=lambda ticks: sign * factor(ticks))]
    return (Decimal(fitting[0]).scaleb(-places), Decimal(fitting[-1]).scaleb(-places)) if fitting else None


def about_factor(adjustment: Adjustment, span: Span, evidence: Iterable[Span]) -> str | None:
    """The likely cause in words. None for a single figure that no close explains, which is likelier a slip."""
    action = rules.Action.from_json(adjustment.inputs)
    closes = closes_behind(action, span)
    if not closes and sum(each.holds(span.low) for each in evidence) < 2:
        return None
    factors = Message(
        "The report fits an R from {low} to {high}, but {action} used {r}.",
        low=R_FACTOR.round(span.low),
        high=R_FACTOR.round(span.high),
        action=adjustment.action,
        r=padded(adjustment.r_factor or Decimal(), R_FACTOR.places),
        way_out=to_form("corpactions_corporateaction_correct", "corpactions.add_corporateaction", adjustment.action_id),
    )
    if action.published_r:
        advice = Message("That R was entered as the exchange's. Check it, and correct the action if it is wrong.")
    elif closes and action.closing_price:
        low, high = closes
        advice = Message(
            "That points to a closing price of {theirs}, where the book has {ours}. "
            "Check the close and the terms, and correct the action if they are wrong.",
            theirs=low if low == high else Message("{low} to {high}", low=low, high=high),
            ours=padded(action.closing_price, 2),
        )
    else:
        advice = Message("No closing price explains that. Check the terms, and correct the action if they are wrong.")
    return joined([factors, advice], " ")
