"""The books that tests in any folder may start from."""

from datetime import date

from corpactions.workflow import approval
from corpactions.workflow.drafting import ActionDetails
from tests.books import built_once
from tests.desk import CALL, CUM, EX, FLEX, JUNE

NEW_ISIN = "DE0008402215"
RENAMING = {"new_isin": NEW_ISIN, "new_name": "Tiefbau SE", "new_product_codes": {"HOT": "TIF", "HOTF": "TIFF"}}
RENAME = ActionDetails("identifier_change", RENAMING, EX, ["HOT", "HOTF"])


@built_once(on="desk")
def listed(desk):
    """Hochtief's products and series, before any position."""
    desk.list_hochtief()


@built_once(on="listed")
def hochtief(desk):
    """The evening of 6 May 2015, with all of the day's files loaded."""
    desk.load_last_cum_day()


@built_once(on="hochtief")
def approved(desk):
    """The special dividend, before the end of day."""
    return desk.approved()


@built_once(on="hochtief")
def applied(desk):
    """The special dividend, on the morning of its ex-date."""
    return desk.applied()


@built_once(on="hochtief")
def applied_alone(desk):
    """As `applied`, but HOTF may retire without a successor."""
    return desk.applied(wait_for_successor=False)


@built_once(on="hochtief")
def renamed(desk):
    """Hochtief has a new ISIN and name, and its products have new codes."""
    return desk.applied(RENAME)


@built_once(on="hochtief")
def taken_over(desk):
    """Hochtief's contracts are closed out at the exchange's fair values."""
    action = desk.submitted(ActionDetails("cash_takeover", {"offer_price": "70.00"}, EX, ["HOT", "HOTF"]))
    desk.figures(action, "fair_value", {CALL: "6.25", FLEX: "7.1234", JUNE: "70.0000"})
    action.refresh_from_db()
    approval.approve(desk.approver, action, action.revision, acknowledged=approval.review(action))
    desk.end_of_day(CUM)
    action.refresh_from_db()
    return action


@built_once(on="desk")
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
