"""Nobody gains or loses: for every kind of action and every type of product.

Each event below says, from its economics and without R, what the share is worth afterwards. A holder's value is then
compared before and after, with all payments. An option counts at what an exercise would gain. A regular dividend is
no loss to those whose prices expect it, which are all but tracking futures.
"""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings, strategies as st

from corpactions.rules import KINDS, Action, Outcome, PublishedValues, Series, adjust
from series.keys import ProductType, SeriesKey

OTHER, EXPIRY = "DE000ENER6Y0", date(2027, 6, 18)
HALF_OF_FOURTH_PLACE = Fraction(1, 20_000)


@dataclass
class Event:
    terms: dict
    ex_price: Fraction  # of the share that the contracts are on afterwards
    regular: Fraction = Fraction()
    payout: Fraction = Fraction()  # which a dividend index passes on, for each share that there is afterwards
    prices: dict = field(default_factory=dict)  # of a basket's other parts


def events(close, cash, regular, few, many):
    s, c, r, price = Fraction(close), Fraction(cash), Fraction(regular), (close / 2).quantize(Decimal("0.01"))
    p, basket = Fraction(price), {"method": "basket", "components": {OTHER: "0.5"}, "cash": cash}
    return {
        "special_dividend": Event({"special_dividend": cash, "regular_dividend": regular}, s - r - c, r, c),
        "regular_dividend": Event({"regular_dividend": regular}, s - r, r),
        "capital_repayment": Event({"cash": cash}, s - c, payout=c),
        "split": Event(
            {"old_shares": few, "new_shares": many, "cash": cash}, (s - c) * few / many, payout=c * few / many
        ),
        "consolidation": Event(
            {"old_shares": many, "new_shares": few, "cash": cash, "cash_per": "new_share"}, s * many / few - c, payout=c
        ),
        "bonus_issue": Event({"held": many, "offered": few}, s * many / (many + few)),
        "rights_issue": Event(
            {"held": many, "offered": few, "subscription_price": price}, (many * s + few * p) / (many + few)
        ),
        "spin_off": Event(
            {"distributed_per_share": "0.5", "distributed_price": price, "cash": cash}, s - p / 2 - c, payout=c
        ),
        "spin_off_basket": Event(basket, s - p / 2 - c, prices={OTHER: p, "cash": 1}),
        # The offer is worth the close: a quarter of an acquirer's share, and the cash.
        "share_exchange": Event(
            {"old_shares": 4, "new_shares": 1, "cash": cash, "acquirer_price": 4 * (close - cash)}, 4 * (s - c)
        ),
        "cash_takeover": Event({"offer_price": close, "interest_rate_percent": "0"}, s),
        "termination": Event({"settlement_value": close, "interest_rate_percent": "0"}, s),
        "identifier_change": Event({"new_name": "Renamed"}, s),
        "whole_share_conversion": Event({}, s),
    }


def holding(sort, share_price, size):
    """A series whose settlement price is what it is worth at that price of the share. Options expire at once."""
    if sort not in ("call", "put", "lepo"):
        price = (share_price / 20).quantize(Decimal("0.01")) if sort == "dividend_future" else share_price
        published = PublishedValues(fair_value=price if sort == "dividend_future" else None)
        return Series(SeriesKey("ABCF", EXPIRY), ProductType(sort), size, price, published=published)
    strike = {"call": round(share_price * 3 / 4, 2), "put": round(share_price * 5 / 4, 2), "lepo": Decimal("0.01")}[
        sort
    ]
    key = SeriesKey("ABC", EXPIRY, "P" if sort == "put" else "C", strike, lepo=sort == "lepo")
    value = abs(share_price - strike)
    return Series(key, ProductType.OPTION, size, value, 4, published=PublishedValues(fair_value=value))


def gain(row, event, expected_cum_price):
    """What one long contract gains overnight, if the share opens where it should."""
    old, size, cash = row.before, Fraction(row.contract_size), row.cash_per_contract
    prices = {"share": event.ex_price, **event.prices}
    level = sum(Fraction(units) * prices[part] for part, units in (row.package or {"share": 1}).items())
    if old.is_option:
        value = size * abs(level - Fraction(row.key.strike)) if row.outcome != Outcome.CLOSED else 0
        return value + cash - Fraction(old.contract_size * old.settlement_price)
    if row.outcome == Outcome.CLOSED:
        return cash
    if old.type == ProductType.DIVIDEND_FUTURE:  # the yield stays
        level *= Fraction(old.settlement_price) / expected_cum_price
    if old.type == ProductType.TOTAL_RETURN_FUTURE:
        level += event.payout + event.regular
    return size * (level - Fraction(row.settlement_price or old.settlement_price)) + cash


SORTS = ["call", "put", "lepo", *(each.value for each in ProductType if each != ProductType.OPTION)]


@pytest.mark.parametrize("key", KINDS)
@settings(max_examples=25)
@given(
    close=st.decimals("20", "500", places=2),
    cash=st.decimals("0.01", "4", places=2),
    regular=st.decimals("0.01", "3", places=2),
    few=st.integers(1, 5),
    more=st.integers(1, 9),
    size=st.sampled_from([Decimal(100), Decimal("102.5876"), Decimal(1000)]),
    is_whole=st.booleans(),
)
def test_a_holders_value_stays_the_same(key, close, cash, regular, few, more, size, is_whole):
    event = events(close, cash, regular, few, few + more)[key]
    ex_date = "2026-05-04" if is_whole or key == "whole_share_conversion" else "2024-05-06"
    stated = {"kind": KINDS[key].kind, "terms": event.terms, "closing_price": close, "ex_date": ex_date}
    expected = close - (regular if event.regular else 0)
    for sort in SORTS:
        series = holding(sort, close if sort in ("tracking_future", "total_return_future") else expected, size)
        [row] = adjust(Action.from_json(stated), [series], {}).rows
        # Strikes, prices and sizes are rounded to four decimals, and R to eight.
        new_size, highest = Fraction(row.contract_size), max(Fraction(close), event.ex_price)
        rounding = (new_size + 2 * highest) * HALF_OF_FOURTH_PLACE + new_size * highest / 10**8
        assert not row.lacks
        assert abs(gain(row, event, Fraction(expected))) <= rounding, sort
