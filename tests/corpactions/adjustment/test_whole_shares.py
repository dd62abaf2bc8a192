from datetime import date
from decimal import Decimal

from corpactions.models import CorporateAction
from corpactions.workflow import approval
from corpactions.workflow.drafting import ActionDetails
from positions.models import CashEntry
from tests.books import built_once
from tests.desk import EVN_ISIN
from tests.support import command, refused

ISIN, CUM, EX = "LU0061462528", date(2026, 4, 29), date(2026, 4, 30)
CALL, LEPO, FUTURE = "RGS 2026-06-19 C 32.00 v0", "RGS 2026-06-19 C 0.01 v0 LEPO", "RGSF 2026-06-19"
TERMS = {"regular_dividend": "0.76", "special_dividend": "4.74"}
RTL = ActionDetails("special_dividend", TERMS, EX, ["RGS", "RGSF"], indicative_price=Decimal(38))


@built_once(on="desk")
def rtl(desk):
    desk.add_products(ISIN, "RTL Group SA", RGS="option", RGSF="stock_future")
    desk.list_series(CALL, LEPO, FUTURE)
    desk.close_at(CUM, "37.90", ISIN)


def test_the_difference_is_paid_by_position(rtl):
    """As Eurex published it: R 0.87237480, size 115, and 2.00 a contract at a price of 6.19."""
    rtl.hold(CUM, {CALL: 100_000, LEPO: 3, FUTURE: 1})
    rtl.settle(CUM, {LEPO: "37.13", FUTURE: "37.2"})
    action = rtl.approved(RTL, ISIN)
    rtl.end_of_day(CUM)
    assert rtl.run(action).message == f"Waiting for the settlement price for 2026-04-29 of {CALL}."

    rtl.settle(CUM, {CALL: "6.19"})
    series = rtl.series(EX)
    assert (series["RGS 2026-06-19 C 27.92 v1"].contract_size, series[FUTURE].contract_size) == (
        115,
        Decimal("114.6296"),
    )
    assert (str(series["RGS 2026-06-19 C 27.92 v1"].equalisation), action.adjustment.rulebook) == (
        "2.00",
        "whole_share",
    )
    # 100,000 × 6.19 × (115 × 0.8723748 − 100) = 200,000.138; the LEPO: 3 × (115 × 32.39000007 − 100 × 37.13) = 35.55
    assert rtl.cash(EX) == [("equalisation", "-200000.14"), ("equalisation", "-35.55")]
    assert rtl.cash(EX, "B") == [("equalisation", "200000.14"), ("equalisation", "35.55")]
    assert set(CashEntry.objects.values_list("currency", "value_date")) == {("EUR", date(2026, 5, 4))}
    assert "Actions recomputed: 1" in command("verify_audit")[0]


def test_a_published_amount_takes_the_place_of_the_computed_one_and_of_the_price(rtl):
    rtl.hold(CUM, {CALL: 10})
    action = rtl.submitted(RTL, ISIN)
    rtl.figures(action, "equalisation", {CALL: "-1.22"})
    approval.approve(rtl.approver, action, action.revision + 1)
    rtl.end_of_day(CUM)
    assert rtl.cash(EX) == [("equalisation", "12.20")]
    assert "Actions recomputed: 1" in command("verify_audit")[0]


def test_a_second_action_of_the_day_pays_on_the_price_that_the_first_left(rtl):
    rtl.hold(CUM, {CALL: 1})
    rtl.settle(CUM, {CALL: "6.00"})
    rtl.approved(RTL, ISIN, kind="split", terms={"old_shares": "1", "new_shares": "2"})
    rtl.applied(RTL, ISIN, kind="bonus_issue", terms={"held": "3", "offered": "1"}, acknowledged=True)
    assert rtl.cash(EX) == [("equalisation", "-0.75")]  # 3.00 × (267 × 0.75 − 200)


def test_old_fractional_series_are_converted_once(rtl):
    old = {"RGS 2026-06-19 C 30.12 v1": "100.5371", "RGS 2026-06-19 P 30.12 v2": "101.0719"}
    rows = [f"RGS,2026-06-19,{key.split()[2]},30.12,{key[-1]},{size}" for key, size in old.items()]
    rtl.load("series", "\n".join(["product,expiry,call_put,strike,version,contract_size", *rows]))
    rtl.add_products(EVN_ISIN, "EVN AG", EVN="option")
    rtl.list_series("EVN 2026-06-19 C 25.00 v0")
    rtl.hold(CUM, dict.fromkeys([*old, CALL], 10))
    rtl.settle(CUM, dict.fromkeys(old, "8.00"))

    assert "on RTL Group SA" in command("draft_conversions", EX, "--user", "operator")[0]
    assert "No share needs" in command("draft_conversions", EX, "--user", "operator")[0]
    action = approval.submit(rtl.operator, CorporateAction.objects.get(), 1)
    approval.approve(rtl.approver, action, action.revision)
    rtl.end_of_day(CUM)

    assert rtl.series(EX).keys() == rtl.series(CUM).keys()
    assert [rtl.series(EX)[key].contract_size for key in (*old, CALL)] == [101, 101, 100]
    assert rtl.cash(EX) == [("equalisation", "-37.03"), ("equalisation", "5.75")]  # 80 × 0.4629, and 80 × −0.0719
    assert (rtl.status("RGSF"), action.adjustment.outcomes) == ("active", {"RGS": "converted", "RGSF": "unchanged"})
    assert "No share needs" in command("draft_conversions", "2026-05-04", "--user", "operator")[0]
    assert "Actions recomputed: 1" in command("verify_audit")[0]


def test_options_on_a_basket_are_converted_too(rtl):
    header = "product,type,underlying_isin,basket"
    rtl.load("products", f"{header}\nRGSB,option,{ISIN},{ISIN}=1.5")
    rtl.load("series", "product,expiry,call_put,strike,version,contract_size\nRGSB,2026-06-19,C,30,1,100.5371")
    rtl.hold(CUM, {CALL: 1})
    rtl.applied(ActionDetails("whole_share_conversion", {}, EX, ["RGS", "RGSF", "RGSB"]), ISIN)
    assert rtl.series(EX)["RGSB 2026-06-19 C 30.00 v1"].contract_size == 101


def test_there_are_no_amounts_to_load_under_the_fractional_rulebook(hochtief):
    with refused("there are no figures to load"):
        hochtief.figures(hochtief.draft(), "equalisation", {})
