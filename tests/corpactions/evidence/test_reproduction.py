"""A pack's action.json and series.csv give the stored result. The prices and events are made up."""

from datetime import date
from decimal import Decimal

import pytest

from corpactions import rules
from corpactions.workflow import approval
from corpactions.workflow.drafting import ActionDetails
from tests.corpactions.evidence.packs import column, reproduced
from tests.desk import CALL, CUM, DIVIDENDS, EVN_ISIN, EX, FLEX, HOT_ISIN, JUNE, may

PRODUCTS = ["HOT", "HOTF"]
SPIN_OFF = ActionDetails(
    "spin_off", {"method": "basket", "components": {EVN_ISIN: "0.125"}, "cash": "0.10"}, EX, PRODUCTS
)
SPLIT = {"old_shares": "1", "new_shares": "2"}
# The close is 68. Each has its terms, a column, and what the future has in it.
KINDS = [
    ("special_dividend", DIVIDENDS, "r_factor", "0.99698341"),
    ("capital_repayment", {"cash": "34", "cash_currency": "USD", "fx_rate": "2"}, "r_factor", "0.75000000"),
    ("split", SPLIT, "new_contract_size", "200.0000"),
    ("consolidation", {"old_shares": "2", "new_shares": "1", "cash": "17"}, "r_factor", "1.50000000"),
    ("bonus_issue", {"held": "10", "offered": "1"}, "r_factor", "0.90909091"),
    ("rights_issue", {"held": "1", "offered": "1", "subscription_price": "34"}, "r_factor", "0.75000000"),
    ("rights_issue", {"held": "1", "offered": "1", "subscription_price": "70"}, "outcome", "unchanged"),
    ("spin_off", {"distributed_per_share": "0.5", "distributed_price": "34"}, "r_factor", "0.75000000"),
    ("spin_off", SPIN_OFF.terms, "outcome", "repackaged"),
    ("share_exchange", {**SPLIT, "new_isin": EVN_ISIN}, "r_factor", "0.50000000"),
    ("cash_takeover", {"offer_price": "70.00", "interest_rate_percent": "0"}, "fair_value", "70.0000"),
    ("termination", {"settlement_value": "0"}, "fair_value", "0.0000"),
    ("regular_dividend", {"regular_dividend": "1.70"}, "outcome", "unchanged"),
    ("identifier_change", {"new_product_codes": {"HOTF": "1000"}}, "new_product", "1000"),
]


def run(desk, action):
    action.refresh_from_db()
    approval.approve(desk.approver, action, action.revision, acknowledged=approval.review(action))
    desk.end_of_day(action.last_cum_date)
    return action


@pytest.mark.parametrize(("kind", "terms", "name", "expected"), KINDS)
def test_each_kind(hochtief, kind, terms, name, expected):
    hochtief.add_products(EVN_ISIN, "EVN AG", EVN="option")
    action = hochtief.submitted(ActionDetails(kind, terms, EX, PRODUCTS))
    if kind == "cash_takeover":
        hochtief.figures(action, "fair_value", {CALL: "6.125"})
        hochtief.figures(action, "volatility_percent", {FLEX: "25"})
    printed = reproduced(run(hochtief, action))
    assert (len(printed), column(printed, name, "HOTF")) == (6, [expected])


def test_no_kind_is_left_out():
    tried = {rules.parse_terms(kind, terms, "EUR").key() for kind, terms, *_ in KINDS}
    assert rules.KINDS.keys() - tried == {"whole_share_conversion"}  # which is below


def test_equalisation_payments_and_the_conversion_to_whole_shares(desk, rtl_dividend):
    [call] = reproduced(rtl_dividend)
    assert (call["r_factor"], call["new_contract_size"], call["equalisation"]) == ("0.87237480", "115.0000", "2.00")

    day, old = date(2026, 4, 30), "RGS 2026-06-19 C 30.00 v1"
    desk.load("series", "product,expiry,call_put,strike,version,contract_size\nRGS,2026-06-19,C,30,1,100.5371")
    desk.hold(day, {old: 10, "RGS 2026-06-19 C 27.92 v1": 100_000})
    action = desk.submitted(ActionDetails("whole_share_conversion", {}, date(2026, 5, 4), ["RGS"]), "LU0061462528")
    desk.figures(action, "equalisation", {old: "3.71"})
    printed = reproduced(run(desk, action))
    assert column(printed, "outcome", "RGS") == ["converted", "unchanged"]
    assert (printed[0]["new_contract_size"], printed[0]["equalisation"]) == ("101.0000", "3.71")


def test_a_skipped_product_and_a_published_factor(listed):
    listed.hold(CUM, {JUNE: 10})
    listed.settle(CUM, {JUNE: "66.125"})
    listed.close_at(CUM, "68.00")
    action = listed.applied(skip_without_open_interest=True, published_r=Decimal("0.997"), acknowledged=True)
    listed.list_series("HOT 2015-12-18 C 70.00 v0")
    printed = reproduced(action)
    assert [row["outcome"] for row in printed] == ["adjusted"] * 2 + ["no_open_interest"] * 4
    assert column(printed, "new_settlement_price", "HOTF") == ["", "65.9266"]  # 66.125 × 0.997


def test_two_actions_of_one_day_and_a_new_code_afterwards(hochtief, approved):
    split = hochtief.applied(ActionDetails("split", SPLIT, EX, PRODUCTS), acknowledged=True)
    renaming = hochtief.applied(
        ActionDetails("identifier_change", {"new_product_codes": {"HOT": "HOTX"}}, EX, PRODUCTS), acknowledged=True
    )
    assert column(reproduced(approved), "new_contract_size", "HOTF") == ["100.3026"]
    assert column(reproduced(split), "new_contract_size", "HOTF") == ["200.6052"]
    assert column(reproduced(renaming), "new_product", "HOT") == ["HOTX"]


def test_baskets_that_hold_the_share_and_one_that_has_lost_it(hochtief):
    hochtief.add_products(EVN_ISIN, "EVN AG", EVN="option")
    hochtief.list_series(evn_call := "EVN 2015-06-19 C 20.00 v0")
    hochtief.load("products", f"product,type,underlying_isin,basket\nEVNB,stock_future,{EVN_ISIN},{HOT_ISIN}=2")
    hochtief.list_series("EVNB 2015-06-19")
    hochtief.applied(SPIN_OFF, acknowledged=True)
    hochtief.hold(EX, {evn_call: 1})
    hochtief.settle(EX, {JUNE: "66.5"})
    hochtief.close_at(EX, "20", EVN_ISIN)
    split = ActionDetails("split", SPLIT, may(8), ["EVN", "EVNB"], indicative_price=Decimal(20))
    printed = reproduced(hochtief.applied(split, EVN_ISIN, acknowledged=True))
    assert column(printed, "deliverable", "HOT") == ["share=0.25"]
    assert column(printed, "new_strike", "EVN") == ["10.00"]


def test_a_future_in_another_currency_is_not_valued_from_the_offer(hochtief):
    hochtief.load("products", f"product,type,underlying_isin,currency\nHOTU,stock_future,{HOT_ISIN},USD")
    hochtief.list_series("HOTU 2015-06-19")
    terms = {"offer_price": "70.00", "interest_rate_percent": "0"}
    action = hochtief.submitted(ActionDetails("cash_takeover", terms, EX, [*PRODUCTS, "HOTU"]))
    hochtief.figures(action, "volatility_percent", {CALL: "25", FLEX: "25"})
    printed = reproduced(run(hochtief, action))
    assert (column(printed, "fair_value", "HOTF"), column(printed, "fair_value", "HOTU")) == (["70.0000"], [""])
