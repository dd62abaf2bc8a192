from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import assume, given, strategies as st

from corpactions.rules import Action, Series, adjust
from series.keys import ProductType, SeriesKey
from tests.support import refused

D, EXPIRY = Decimal, date(2027, 6, 18)


def action(close=None, regular="0", special=None, ex_date="2015-05-07", **more):
    terms = {"regular_dividend": regular, "special_dividend": special}
    return Action.from_json(
        {"kind": "special_dividend", "ex_date": ex_date, "closing_price": close, "terms": terms, **more}
    )


def option(strike, size="100", decimals=2, price=None, **flags):
    key = SeriesKey("OPT", EXPIRY, "C", D(strike), **flags)
    return Series(key, ProductType.OPTION, D(size), price and D(price), strike_decimals=decimals)


def future(price, size="100", decimals=4, kind=ProductType.STOCK_FUTURE):
    return Series(SeriesKey("FUT", EXPIRY), kind, D(size), D(price), price_decimals=decimals)


def restate(an_action, series):
    return adjust(an_action, [series], {}).rows[0]


@pytest.mark.parametrize(
    ("close", "regular", "special", "r_factor", "size", "lepo_size"),
    [  # as Eurex published them
        ("192.20", "5.00", "1.00", "0.99465812", "100.5371", "100.5371"),  # Hannover Rück 2023
        ("25.10", "0.52", "0.62", "0.97477624", "102.5876", "102.5887"),  # EVN 2024
        ("15.06", "0.04", "0.04", "0.99733688", "100.2670", "100.2672"),  # PNE 2025
    ],
)
def test_published_factors_and_sizes(close, regular, special, r_factor, size, lepo_size):
    result = adjust(action(close, regular, special), [option("20"), option("0.01", lepo=True)], {})
    assert str(result.method.r_factor) == r_factor
    assert [str(row.contract_size) for row in result.rows] == [size, lepo_size]
    assert (result.rows[1].key.strike, result.rows[1].key.version) == (D("0.01"), 1)


@pytest.mark.parametrize(
    ("r_factor", "decimals", "strike"),
    [
        ("0.99249999", 2, "1.98"),
        ("0.99250000", 2, "1.99"),  # 1.985: half up, where half even gives 1.98
        ("0.99250001", 2, "1.99"),
        ("0.925", 1, "1.9"),
        ("0.74999999", 0, "1"),
        ("0.75", 0, "2"),
    ],
)
def test_strikes_round_half_up(r_factor, decimals, strike):
    assert str(restate(action(r_factor=r_factor), option("2", decimals=decimals)).key.strike) == strike


def test_a_flexible_strike_keeps_four_decimals_whatever_the_product_has():
    assert (
        str(restate(action("68", "1.70", "0.20"), option("63.1275", decimals=0, flexible=True)).key.strike) == "62.9371"
    )


def test_the_rounded_r_is_what_later_steps_use():
    # 2/3 would give 150000.0000; 0.66666667 gives 149999.99925…
    assert str(restate(action("3", "0", "1"), future("1", size="100000")).contract_size) == "149999.9993"


@pytest.mark.parametrize("kind", [ProductType.STOCK_FUTURE, ProductType.TRACKING_FUTURE, ProductType.DIVIDEND_FUTURE])
def test_a_future_takes_r_and_keeps_its_version(kind):
    new = restate(action("68", "1.70", "0.20"), future("66.3125", decimals=3, kind=kind))
    assert (str(new.contract_size), str(new.settlement_price), new.key.version) == ("100.3026", "66.112", 0)


@pytest.mark.parametrize(("ex_date", "size"), [("2025-11-13", "118.5000"), ("2025-11-14", "118.0000")])
def test_whole_shares_begin_on_14_november_2025_and_round_once(ex_date, size):
    given_r = action(ex_date=ex_date, r_factor="0.84388186")  # 118.4999995…
    assert str(restate(given_r, option("50")).contract_size) == size
    assert str(restate(given_r, future("50")).contract_size) == "118.5000"


def test_a_published_r_wins_with_a_warning():
    result = adjust(action("68", "1.70", "0.20", r_factor="0.997"), [], {})
    assert str(result.method.r_factor) == "0.99700000"
    assert result.method.warnings == ("The terms give R = 0.99698341, but the published 0.99700000 is used.",)


@pytest.mark.parametrize(
    ("an_action", "series", "sentence"),
    [
        (action(special="1"), option("10"), "needs the closing price"),
        (action("10"), option("10"), "special dividend is missing"),
        (
            action(r_factor="0.9"),
            option("0.01", lepo=True),
            "0.01 v0 LEPO cannot be adjusted without the closing price",
        ),
        (action("1", "0", "0.99"), option("0.01", lepo=True), "a share price of 0.01 is not above its strike"),
        (action("1", "0", "0.9"), option("0.04"), "strike of OPT 2027-06-18 C 0.04 v0 rounds to zero"),
        (action("1000", "0", "999.999999"), option("10"), "R rounds to zero"),
    ],
)
def test_refusals_name_the_cause(an_action, series, sentence):
    with refused(sentence):
        restate(an_action, series)


prices = st.decimals("1", "5000", places=2)
parts = st.decimals("0.001", "0.4", places=3)
sizes = st.decimals("1", "20000", places=4)


@st.composite
def dividends(draw, ex_date="2015-05-07"):
    """An action, and the share's price before and after its special dividend."""
    close = draw(prices)
    regular, special = close * draw(parts), close * draw(parts)
    before = Fraction(close - regular)
    return action(str(close), str(regular), str(special), ex_date), before, before - Fraction(special)


def rounding_slack(before, after, new):
    """The most that half a unit in the size's and in R's last place can add up to."""
    return after * Fraction("0.00005") + Fraction(new.contract_size) * before * Fraction("0.000000005")


@given(dividends(), prices, sizes)
def test_an_option_keeps_the_value_of_its_shares_and_of_its_strike(event, strike, size):
    an_action, before, after = event
    new = restate(an_action, option(strike, size))
    new_size, new_strike = Fraction(new.contract_size), Fraction(new.key.strike)
    assert abs(new_size * after - Fraction(size) * before) <= rounding_slack(before, after + 1, new)
    assert abs(new_size * new_strike - Fraction(size * strike)) <= new_size / 200 + Fraction(strike) / 20000


@given(dividends(), sizes)
def test_a_lepo_keeps_its_intrinsic_value(event, size):
    an_action, before, after = event
    new, strike = restate(an_action, option("0.01", size, lepo=True)), Fraction("0.01")
    moved = Fraction(new.contract_size) * (after - strike) - Fraction(size) * (before - strike)
    assert abs(moved) <= rounding_slack(before + 1, after + 1, new)


@given(dividends(), st.decimals("0", "5000", places=4), sizes)
def test_a_future_keeps_its_notional(event, price, size):
    new = restate(event[0], future(price, size))
    assert abs(new.contract_size * new.settlement_price - size * price) <= (new.contract_size + price) / 20000


@given(dividends("2026-01-05"), prices, st.integers(10, 5000))
def test_the_equalisation_payment_makes_up_for_whole_shares(event, price, size):
    result = adjust(event[0], [option("100", size, price=price)], {})
    new = result.rows[0]
    assume(new.equalisation)
    value_after = Fraction(new.contract_size) * Fraction(price) * Fraction(result.method.r_factor)
    assert new.contract_size % 1 == 0
    assert abs(7 * value_after + Fraction(new.payment(7)) - 7 * size * Fraction(price)) <= Fraction("0.005")
