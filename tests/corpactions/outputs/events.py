"""Applied actions that book cash."""

from datetime import date

from corpactions.workflow import approval
from corpactions.workflow.drafting import ActionDetails
from tests.desk import CALL, CUM, EX, FLEX, JUNE


def taken_over(hochtief):
    action = hochtief.submitted(ActionDetails("cash_takeover", {"offer_price": "70.00"}, EX, ["HOT", "HOTF"]))
    hochtief.figures(action, "fair_value", {CALL: "6.25", FLEX: "7.1234", JUNE: "70.0000"})
    action.refresh_from_db()
    approval.approve(hochtief.approver, action, action.revision, acknowledged=approval.review(action))
    hochtief.end_of_day(CUM)
    return action


def rtl_dividend(desk):
    """As Eurex published it: R 0.87237480, size 115, and 2.00 a contract at a price of 6.19."""
    isin, day, call = "LU0061462528", date(2026, 4, 29), "RGS 2026-06-19 C 32.00 v0"
    desk.add_products(isin, "RTL Group SA", RGS="option")
    desk.list_series(call)
    desk.close_at(date(2026, 4, 28), "38.00", isin)
    desk.close_at(day, "37.90", isin)
    desk.hold(day, {call: 100_000})
    desk.settle(day, {call: "6.19"})
    terms = {"regular_dividend": "0.76", "special_dividend": "4.74"}
    return desk.applied(ActionDetails("special_dividend", terms, date(2026, 4, 30), ["RGS"]), isin)
