"""Tracking futures, total return futures, published factors by product, and terminations."""

import csv
import io
import json
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from backoffice.message import warning_key
from backoffice.tables import parse_table
from corpactions import rules
from corpactions.files.calculator import calculate, parse_action
from corpactions.rules import adjust
from series.keys import ProductType
from tests.corpactions.rules.test_kinds import action
from tests.corpactions.rules.test_ratio import future, option
from tests.support import refused

TRACKING = future("68.0000", kind=ProductType.TRACKING_FUTURE)
TOTAL_RETURN = future("45.00", kind=ProductType.TOTAL_RETURN_FUTURE)
HOCHTIEF = "regular_dividend=1.70 special_dividend=0.20"
QIAGEN = "old_shares=20 new_shares=19 cash=2.29 cash_currency=USD"
FIAT = {"kind": "spin_off", "ex_date": "2016-05-02", "r_factor": "0.99455906", "r_factors": {"FIAG": "0.99651744"}}


def figures(row):
    return row.outcome, str(row.contract_size), str(row.settlement_price), str(row.dividend_payment)


def codes(result):
    return [warning_key(each).partition("(")[0] for each in result.warnings]


def printed(given, series):
    calculation = calculate(parse_action(json.dumps(given), "action.json"), parse_table(series, "series.csv"))
    return list(csv.DictReader(io.StringIO(calculation.csv))), calculation.warnings


def test_a_tracking_future_takes_r_and_is_paid_the_regular_dividend_on_its_old_size():
    tracking, plain = adjust(action("special_dividend", HOCHTIEF, "68.00"), [TRACKING, future("68")], {}).rows
    assert figures(tracking) == ("adjusted", "100.3026", "67.7949", "170.00")
    assert figures(plain) == ("adjusted", "100.3026", "67.7949", "None")
    assert (tracking.payment(-3), plain.payment(-3)) == (-510, 0)


def test_a_regular_dividend_concerns_tracking_futures_alone():
    series = [TRACKING, replace(TRACKING, basket_weight=Decimal("0.5")), future("68"), TOTAL_RETURN, option("64")]
    rows = adjust(action("regular_dividend", "regular_dividend=1.70"), series, {}).rows
    assert figures(rows[0]) == ("compensated", "100", "68.0000", "170.00")
    assert rows[1].dividend_payment == 85
    assert [row.outcome for row in rows[2:]] == ["unchanged"] * 3


def test_a_dividend_is_rounded_once_for_each_position():
    dividend = action("regular_dividend", "regular_dividend=1 cash_currency=USD fx_rate=1.2")
    [row] = adjust(dividend, [TRACKING], {}).rows
    assert (str(row.dividend_payment), str(row.payment(3))) == ("83.33", "250.00")


def test_a_dividend_that_cannot_be_converted_is_never_taken_for_none():
    result = adjust(action("special_dividend", HOCHTIEF, "68"), [replace(TRACKING, follows_share=False)], {})
    assert (result.rows[0].dividend, codes(result)) == (None, ["dividend_in_other_currency"])
    without_rate = action("special_dividend", f"{HOCHTIEF} cash_currency=USD", r_factor="0.997")
    assert adjust(without_rate, [TRACKING], {}).rows[0].lacks == "exchange rate"


def test_calculate_prints_the_dividend_payment():
    given = {"kind": "regular_dividend", "ex_date": "2015-05-07", "terms": {"regular_dividend": "1.70"}}
    series = "product,type,expiry,contract_size\nHOTP,tracking_future,2015-06-19,100\nHOTF,stock_future,2015-06-19,100"
    assert [row["dividend_payment"] for row in printed(given, series)[0]] == ["170.00", ""]


@pytest.mark.parametrize(
    "given", [{"close": "47.20", "terms": f"{QIAGEN} fx_rate=1.17"}, {"terms": QIAGEN, "r_factor": "1.00136806"}]
)
def test_only_qiagens_consolidation_adjusts_its_total_return_future(given):
    result = adjust(action("consolidation", **given), [TOTAL_RETURN], {})
    assert str(result.method_of(TOTAL_RETURN).r_factor) == "1.05263158"  # as Eurex published it
    assert figures(result.rows[0]) == ("adjusted", "95.0000", "47.3684", "None")


@pytest.mark.parametrize(("kind", "terms"), [("special_dividend", HOCHTIEF), ("capital_repayment", "cash=5")])
def test_cash_alone_leaves_a_total_return_future_unchanged_with_a_warning(kind, terms):
    result = adjust(action(kind, terms, "68"), [TOTAL_RETURN], {})
    assert (result.rows[0].outcome, codes(result)) == ("unchanged", ["total_return_unchanged"])
    assert codes(adjust(action(kind, terms, "68"), [future("68")], {})) == []


def test_a_total_return_future_never_takes_a_published_r_that_has_the_cash_in_it():
    published = {"kind": "consolidation", "terms": "cash=2", "r_factor": "1.001"}
    with refused("FUT needs an R-factor without the cash"):
        adjust(action(**published), [TOTAL_RETURN], {})
    [row] = adjust(action(**published, r_factors={"FUT": "1.25"}), [TOTAL_RETURN], {}).rows
    assert row.contract_size == 80


def test_the_cash_of_a_mixed_offer_counts_and_the_approver_is_told():
    offer = action("share_exchange", "old_shares=1 new_shares=1 cash=10 acquirer_price=40")
    result = adjust(offer, [TOTAL_RETURN], {})
    assert (result.rows[0].contract_size, codes(result)) == (125, ["total_return_with_cash"])


def test_the_first_edition_of_the_rules_treated_all_futures_alike():
    rows = adjust(action("special_dividend", HOCHTIEF, "68.00", edition="1"), [TRACKING, TOTAL_RETURN], {}).rows
    assert [(str(row.contract_size), row.dividend) for row in rows] == [("100.3026", None)] * 2
    with refused("editions of the rules from 1 to 2"):
        action("split", "old_shares=1 new_shares=2", edition="3")


@pytest.mark.parametrize("given", [FIAT, {**FIAT, "r_factor": None}])
@pytest.mark.parametrize("weight", ["1", ""])
def test_fiats_basket_takes_its_published_factor_and_keeps_its_weights(given, weight):
    header = "product,type,expiry,contract_size,settlement_price,basket_weight"
    [row], _ = printed(given, f"{header}\nFIAG,stock_future,2016-06-17,1000,10.9068,{weight}")
    found = [row.get(name) for name in ("r_factor", "new_contract_size", "new_settlement_price", "deliverable")]
    assert found == ["0.99651744", "1003.4947", "10.8688", None]  # as Eurex published them


def test_the_other_products_keep_the_actions_r_and_a_factor_for_nothing_is_named():
    [row], warnings = printed(FIAT, "product,type,expiry,contract_size\nFIAH,stock_future,2016-06-17,1000")
    assert (row["r_factor"], warnings) == ("0.99455906", ["There is a factor for FIAG, but no series."])


@pytest.mark.parametrize(
    ("factor", "weight", "warned"),
    [("0.5", None, []), ("0.55", None, ["other_product_r"]), ("0.7", 1, []), ("0.07", 1, ["implausible_basket_r"])],
)
def test_a_factor_that_does_not_fit_the_actions_r_is_a_warning(factor, weight, warned):
    split = action("split", "old_shares=1 new_shares=2", r_factors={"FUT": factor})
    assert codes(adjust(split, [replace(future("68"), basket_weight=weight and Decimal(weight))], {})) == warned


def test_a_lepo_on_a_basket_goes_by_its_own_price_and_not_by_the_shares():
    split = action("split", "old_shares=1 new_shares=2", "7", r_factors={"OPT": "0.8"})
    lepo = replace(option("0.01", price="9.99", lepo=True), basket_weight=Decimal(1))
    assert str(adjust(split, [lepo], {}).rows[0].contract_size) == "125.0313"  # 100 × 9.99 / 7.99
    with refused("without its settlement price"):
        adjust(split, [replace(lepo, settlement_price=None)], {})


def test_on_a_worthless_share_only_puts_are_worth_anything():
    call = option("12", price="0.50")
    put = replace(call, key=replace(call.key, call_put="P"))
    series = [call, put, replace(put, is_european=True), future("3.20")]
    rows = adjust(action("termination", "settlement_value=0", ex_date="2026-06-18"), series, {}).rows
    assert [None if row.lacks else row.payment(1) for row in rows] == [0, 1200, None, -320]
    at_a_rate = action("termination", "settlement_value=0 interest_rate_percent=5", ex_date="2026-06-18")
    assert str(adjust(at_a_rate, series, {}).rows[2].fair_value) == "11.4148"  # 12 × e^−0.05, for one year


def test_a_termination_needs_its_value_and_it_may_not_be_negative():
    assert action("termination", {}).terms.missing() == ["The settlement value is missing."]
    with refused("settlement value"):
        action("termination", "settlement_value=-1")


def test_a_regular_dividend_above_a_given_price_is_refused():
    terms = rules.parse_terms("regular_dividend", {"regular_dividend": "170"}, "EUR")
    with refused("The regular dividend of 170.00 a share is at or above the share price of 68"):
        rules.adjust(rules.Action(terms, date(2015, 5, 7), Decimal(68)), [], {})
