"""What is known about a regular dividend: who is paid it, which action pays it, and whether its amount is plausible."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from django.db.models import Exists, OuterRef, Q, QuerySet

from backoffice.message import ApprovalWarning, Figure
from backoffice.rounding import Rounding
from backoffice.values import show
from corpactions.actions.scope import Scope
from corpactions.actions.validation import is_as_approved
from corpactions.models import CorporateAction
from corpactions.rules import Terms
from corpactions.rules.fields import Incomplete
from corpactions.rules.kinds.payouts import RegularDividend
from series.baskets import baskets_on
from series.closing_prices import latest_close
from series.keys import ProductType
from series.models import BasketPart, Product, SettlementPrice, Underlying

REGULAR = RegularDividend.kind
# Those that are handled by the season. A correction or a late action restates the book, and so needs its own page.
ROUTINE = Q(kind=REGULAR) & ~CorporateAction.BACKDATED
YIELD = Rounding(2)
# In percent of the price. The wrong unit makes a dividend a hundred times too large or too small.
LOWEST_YIELD, HIGHEST_YIELD = Fraction(1, 10), Fraction(15)
# No share pays twice within the first of these, and only one that pays monthly does within the second.
UNDER_A_MONTH, UNDER_A_QUARTER = timedelta(days=20), timedelta(days=60)
TWO_MONTHS = timedelta(days=66)


def tracking_futures(share: Underlying, day: date) -> list[Product]:
    """The live ones that are paid the share's dividend: its own, and those on a basket that holds it."""
    live = Product.objects.filter(type=ProductType.TRACKING_FUTURE).live_on(day)
    found = list(live.filter(Q(underlying=share) | Q(baskets__parts__underlying=share)).distinct().order_by("code"))
    baskets = baskets_on(day, product__in=found) if found else {}
    return [
        each
        for each in found
        if (share in baskets[each.pk].weights if each.pk in baskets else each.underlying == share)
    ]


def own_codes(share: Underlying, day: date) -> list[str]:
    """The tracking futures that a regular dividend names. It reaches baskets on other shares by itself."""
    own = share.products.filter(type=ProductType.TRACKING_FUTURE).live_on(day)
    return list(own.order_by("code").values_list("code", flat=True))


def dividend_payers(share: Underlying) -> list[CorporateAction]:
    """The share's open and applied actions that have a regular dividend. A correction stands in for its action."""
    standing = share.actions.exclude(status__in=CorporateAction.VOID).exclude(ex_date=None)
    latest = standing.exclude(corrections__status__in=CorporateAction.OPEN).order_by("ex_date", "pk")
    return [each for each in latest if each.kind == REGULAR or each.parsed_terms().has_regular_dividend]


def dividend_in(terms: Terms) -> Fraction | None:
    """The regular dividend in the share's currency, or None while its exchange rate is missing."""
    with suppress(Incomplete):
        amount = Fraction(terms.values.get(REGULAR, 0))
        return terms.in_share_currency(amount) if amount else amount
    return None


def is_same_dividend(first: Terms, second: Terms) -> bool:
    """Pounds equal pence. In a foreign currency, a rate that only one of them has makes no difference."""

    def as_announced(terms: Terms) -> tuple[object, ...]:
        return Fraction(terms.values.get(REGULAR, 0)), terms.values.get("cash_currency") or terms.currency

    return as_announced(first) == as_announced(second) or dividend_in(first) == dividend_in(second) is not None


def reach_of_a_move(ex_dates: Iterable[date]) -> timedelta:
    """How far from a dividend another ex-date is still taken for the same one, given the share's other ex-dates."""
    gaps = (later - earlier for earlier, later in pairwise(sorted({*ex_dates})))
    return UNDER_A_MONTH if any(UNDER_A_MONTH < gap <= TWO_MONTHS for gap in gaps) else UNDER_A_QUARTER


def reach_for(share: Underlying, without: date | None = None) -> timedelta:
    return reach_of_a_move(each.dates.ex for each in dividend_payers(share) if each.ex_date != without)


def price_for_yield(action: CorporateAction) -> Decimal | None:
    """The share's latest close. A book that has none makes do with a tracking future's price, which follows it."""
    share, day = action.underlying, action.last_cum_date or date.max
    if close := latest_close(share, day):
        return close.price
    plain = share.products.filter(type=ProductType.TRACKING_FUTURE, currency=share.currency, baskets=None)
    prices = SettlementPrice.objects.filter(contract__product__in=plain, business_date__lte=day, price__gt=0)
    return prices.order_by("business_date", "pk").values_list("price", flat=True).last()


def yield_of(terms: Terms, price: Decimal | None) -> Fraction | None:
    """In percent."""
    dividend = dividend_in(terms)
    return 100 * dividend / Fraction(price) if dividend and price else None


def dividend_warnings(action: CorporateAction) -> Iterator[str]:
    terms, share = action.parsed_terms(), action.underlying
    if action.ex_date is None or not terms.has_regular_dividend:
        return
    if not tracking_futures(share, action.dates.last_cum):
        if action.kind == REGULAR:
            yield ApprovalWarning("pays_nobody", "{share} has no tracking futures, so nobody is paid.", share=share)
        return
    price = price_for_yield(action)
    percent = yield_of(terms, price)
    if price and percent and not LOWEST_YIELD <= percent <= HIGHEST_YIELD:
        yield ApprovalWarning(
            "implausible_dividend",
            "The regular dividend is {percent}% of the share's price of {price}. "
            "Check its unit, such as cents for euros or pounds for pence.",
            percent=YIELD.round(percent),
            price=Figure(f"{share.currency} {show(price, 2)}"),
        )


def outdated_approvals(actions: QuerySet[CorporateAction]) -> list[CorporateAction]:
    """The approved regular dividends that a tracking future has joined since. Their runs would send them back."""
    tracking = Product.objects.filter(type=ProductType.TRACKING_FUTURE)
    unnamed = tracking.filter(underlying=OuterRef("underlying")).exclude(actions=OuterRef("pk"))
    in_basket = BasketPart.objects.filter(underlying=OuterRef("underlying"), basket__product__in=tracking)
    approved = actions.filter(ROUTINE, status=CorporateAction.Status.APPROVED)
    return [each for each in approved.filter(Exists(unnamed) | Exists(in_basket)) if not is_as_approved(Scope(each))]
