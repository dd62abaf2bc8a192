"""The tree against QuantLib, whose CRR engine takes no discrete dividends and whose finite-difference engine does."""

from datetime import date, timedelta
from decimal import Decimal
from itertools import product

import pytest
import QuantLib as ql  # noqa: N813

from corpactions.rules.valuation import Market, american_option, european_option, forward_price
from tests.support import refused

DAY = date(2026, 3, 2)
DIVIDENDS = ((date(2026, 5, 7), Decimal("1.20")), (date(2027, 5, 6), Decimal("1.30")))
CASES = list(product((True, False), (40, 50, 62), (30, 200, 730), ("0.12", "0.45")))
TOLERANCE = 0.02  # on a share of 50; docs/reference/kinds.md gives the measured figure


def quantlib(market, expiry, is_call, strike, volatility, tree_steps=None, is_european=False):
    today, days = ql.Date.from_date(market.day), ql.Actual365Fixed()
    ql.Settings.instance().evaluationDate = today
    process = ql.BlackScholesProcess(
        ql.QuoteHandle(ql.SimpleQuote(float(market.share_price))),
        ql.YieldTermStructureHandle(ql.FlatForward(today, float(market.rate), days)),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), float(volatility), days)),
    )
    payoff = ql.PlainVanillaPayoff(ql.Option.Call if is_call else ql.Option.Put, float(strike))
    last_day = ql.Date.from_date(expiry)
    exercise = ql.EuropeanExercise(last_day) if is_european else ql.AmericanExercise(today, last_day)
    option = ql.VanillaOption(payoff, exercise)
    if tree_steps:
        option.setPricingEngine(ql.BinomialVanillaEngine(process, "crr", tree_steps))
    else:
        paid = [
            ql.FixedDividend(float(cash), ql.Date.from_date(day)) for day, cash in market.dividends if day <= expiry
        ]
        engine = ql.FdBlackScholesVanillaEngine
        option.setPricingEngine(engine.make(process, paid, tGrid=800, xGrid=400, cashDividendModel=engine.Escrowed))
    return option.NPV()


def difference(market, is_call, strike, days, volatility, **engine):
    terms = market, DAY + timedelta(days), is_call, Decimal(strike), Decimal(volatility)
    option = european_option if engine.get("is_european") else american_option
    return abs(float(option(*terms)) - quantlib(*terms, **engine))


@pytest.mark.parametrize("case", CASES)
def test_without_dividends_it_agrees_with_a_fine_tree(case):
    assert difference(Market(DAY, Decimal(50), Decimal("0.03")), *case, tree_steps=1000) < TOLERANCE


@pytest.mark.parametrize("case", CASES)
def test_with_dividends_it_agrees_with_finite_differences(case):
    assert difference(Market(DAY, Decimal(50), Decimal("0.03"), DIVIDENDS), *case) < TOLERANCE


@pytest.mark.parametrize("case", [(False, 62, 730, "0.12"), (False, 50, 200, "0.45"), (True, 40, 730, "0.12")])
def test_a_european_option_agrees_with_finite_differences(case):
    assert difference(Market(DAY, Decimal(50), Decimal("0.03"), DIVIDENDS), *case, is_european=True) < TOLERANCE


def test_a_deep_put_is_exercised_at_once_and_an_expiring_option_is_worth_its_intrinsic_value():
    market = Market(DAY, Decimal(50), Decimal("0.05"))
    assert american_option(market, DAY + timedelta(365), False, Decimal(100), Decimal("0.1")) == 50
    assert [american_option(market, DAY, is_call, Decimal(45), Decimal("0.3")) for is_call in (True, False)] == [5, 0]


def test_a_future_is_the_offer_less_dividends_carried_to_expiry():
    # (50 − 1.20 × e^(−0.03 × 66/365)) × e^0.03, by bc
    price = forward_price(Market(DAY, Decimal(50), Decimal("0.03"), DIVIDENDS), DAY + timedelta(365))
    assert round(price, 4) == Decimal("50.2929")


def test_inputs_that_no_tree_can_hold_are_refused():
    with refused("at or above the offer price"):
        forward_price(Market(DAY, Decimal(1), Decimal(0), DIVIDENDS), date(2026, 6, 19))
    with refused("volatility is too low"):
        american_option(Market(DAY, Decimal(50), Decimal("0.5")), date(2028, 6, 16), True, Decimal(50), Decimal("0.01"))
