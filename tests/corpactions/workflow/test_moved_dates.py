"""A Swiss share around Ascension Day, Thursday 29 May 2025, beside a German one. Terms and prices are made up."""

from datetime import date
from decimal import Decimal

import pytest

from corpactions import tasks
from corpactions.workflow import approval
from corpactions.workflow.drafting import ActionDetails
from positions.daily_settlement import settle_again
from positions.exercise import exercise
from positions.models import CashEntry
from series.models import ShareProgress, Underlying
from series.shares import reopen_margin
from tests.books import built_once
from tests.clerk import Clerk
from tests.desk import HOT_ISIN
from tests.support import command, refused

pytestmark = pytest.mark.side_path

NESTLE = "CH0038863350"
SWISS, GERMAN, CALL = "NESF 2025-09-19", "HOTF 2025-09-19", "NESN 2025-09-19 C 80.00 v0"
TUESDAY, WEDNESDAY, ASCENSION, FRIDAY = (date(2025, 5, day) for day in (27, 28, 29, 30))
SPLIT = ActionDetails("split", {"old_shares": "1", "new_shares": "2"}, FRIDAY, ["NESN", "NESF"])
HELD = {SWISS: 10, GERMAN: 1, CALL: 5}


@built_once(on="desk")
def before_ascension(desk):
    """The Swiss share has no home market yet."""
    desk.add_products(NESTLE, "Nestlé", "CHF", NESN="option", NESF="stock_future")
    desk.add_products(HOT_ISIN, "Hochtief AG", HOTF="stock_future")
    desk.list_series(SWISS, GERMAN, CALL)
    for day, price in ((TUESDAY, "87.00"), (WEDNESDAY, "88.00")):
        desk.hold(day, HELD)
        desk.settle(day, {SWISS: price, GERMAN: "160"})
        desk.close_at(day, price, NESTLE)
    desk.end_of_day(TUESDAY)


def set_market(desk, market):
    return desk.load("products", f"product,type,underlying_isin,home_market\nNESN,option,{NESTLE},{market}")


def swiss_cash():
    entries = CashEntry.objects.filter(currency="CHF", account__code="A").order_by("pk")
    return [(each.business_date.day, str(each.amount), f"{each.value_date:%m-%d}") for each in entries]


def margin_again():
    share = Underlying.objects.get(isin=NESTLE)
    reopen_margin([share.pk], TUESDAY)
    assert settle_again(share) == []


def test_the_action_the_files_and_the_margin_pass_the_holiday(before_ascension):
    desk = before_ascension
    set_market(desk, "XSWX")
    with refused("The ex-date 2025-05-29 is not an exchange day: it is a holiday of the home market XSWX"):
        desk.draft(SPLIT, NESTLE, ex_date=ASCENSION)
    exercise(desk.operator, WEDNESDAY, desk.contract(CALL, WEDNESDAY), 1, holder=desk.account("A"))
    action = desk.applied(SPLIT, NESTLE, acknowledged=True)
    assert action.last_cum_date == WEDNESDAY

    # The day's files have the whole market, and the Swiss rows still have the old keys.
    for summary in desk.hold(ASCENSION, HELD), desk.settle(ASCENSION, {SWISS: "88.00", GERMAN: "161"}):
        assert summary.warnings[0].startswith("XSWX is closed on 2025-05-29, so ")
    assert "the rows of Nestlé were left out" in desk.order("1", CALL, ASCENSION).warnings[0]
    desk.end_of_day(ASCENSION)
    desk.settle(FRIDAY, {SWISS: "44.50", GERMAN: "161"})
    desk.end_of_day(FRIDAY)
    assert desk.cash(ASCENSION) == [("variation_margin", "100.00")]
    # 100 × 80 for the exercise; 1.00 × 100 × 10; (44.50 − 44.00) × 200 × 10. Francs are not paid on the holiday.
    booked = [(28, "-8000.00", "06-02"), (28, "1000.00", "05-30"), (30, "1000.00", "06-02")]
    assert swiss_cash() == booked
    assert not ShareProgress.objects.exclude(waiting_for="")
    page = Clerk(desk.operator.user).open("corpactions_corporateaction_calendar", month="2025-05")
    assert page.count("Holiday on XSWX") == 1

    set_market(desk, "XETR")
    margin_again()
    assert swiss_cash() == booked
    assert desk.corrected(action, terms={"old_shares": "2", "new_shares": "4"}).last_cum_date == WEDNESDAY
    assert swiss_cash() == booked


def test_prices_for_a_day_that_was_open_after_all_can_be_loaded_later(before_ascension):
    desk = before_ascension
    set_market(desk, "XSWX")
    desk.settle(ASCENSION, {SWISS: "88.40", GERMAN: "160"})
    desk.settle(FRIDAY, {SWISS: "89.00", GERMAN: "160"})
    desk.end_of_day(FRIDAY)
    clerk = Clerk(desk.operator.user)
    clerk.open("series_closedday_add")
    assert clerk.click(date=ASCENSION, market="XSWX", is_open="on", reason="Made up")
    desk.settle(ASCENSION, {SWISS: "88.40"})
    assert [each[:2] for each in swiss_cash()] == [(28, "1000.00"), (30, "1000.00"), (29, "400.00"), (30, "-400.00")]


def test_a_day_that_an_adjustment_has_passed_over_stays_closed(before_ascension):
    desk = before_ascension
    set_market(desk, "XSWX")
    desk.applied(SPLIT, NESTLE, acknowledged=True)
    desk.load("holidays", "date,market,status\n2025-05-29,XSWX,open")
    summary = desk.settle(ASCENSION, {SWISS: "88.40", GERMAN: "160"})
    assert "because 2025-05-29 was closed when their contracts were adjusted" in summary.warnings[0]
    desk.settle(FRIDAY, {SWISS: "44.50", GERMAN: "160"})
    desk.end_of_day(FRIDAY)
    assert [each[:2] for each in swiss_cash()] == [(28, "1000.00"), (30, "1000.00")]


def test_what_ran_before_the_share_had_its_market_stays_as_it_is(before_ascension):
    desk = before_ascension
    action = desk.submitted(SPLIT, NESTLE)
    assert any("has no home market. If it is XSWX" in each for each in approval.review(action))
    desk.approve_submitted(action, acknowledged=True)
    desk.hold(ASCENSION, HELD)
    desk.close_at(ASCENSION, "88.40", NESTLE)
    desk.settle(ASCENSION, {SWISS: "88.40", GERMAN: "160"})
    desk.end_of_day(ASCENSION)
    desk.settle(FRIDAY, {SWISS: "44.50", GERMAN: "160"})
    desk.end_of_day(FRIDAY)
    booked = swiss_cash()
    assert [each[:2] for each in booked] == [(28, "1000.00"), (29, "400.00"), (30, "600.00")]

    assert set_market(desk, "XSWX").warnings == []
    margin_again()
    assert desk.corrected(action, terms={"old_shares": "2", "new_shares": "4"}).last_cum_date == ASCENSION
    assert (action.last_cum_date, swiss_cash()) == (ASCENSION, booked)
    assert "Verified" in command("verify_audit")[0]


def test_a_margin_that_waits_for_the_holiday_goes_on_once_the_market_is_known(before_ascension):
    desk = before_ascension
    desk.settle(ASCENSION, {GERMAN: "160"})
    desk.settle(FRIDAY, {SWISS: "89.00", GERMAN: "160"})
    desk.end_of_day(FRIDAY)
    assert "NESF 2025-09-19 for 2025-05-29" in ShareProgress.objects.get(underlying__isin=NESTLE).waiting_for
    set_market(desk, "XSWX")
    assert swiss_cash()[-1] == (30, "1000.00", "06-02")


def test_an_approved_action_whose_dates_move_must_be_approved_again(before_ascension):
    desk = before_ascension
    action = desk.approved(SPLIT, NESTLE, acknowledged=True)
    draft = desk.draft(SPLIT, NESTLE, ex_date=date(2025, 6, 10))  # after Whit Monday
    clerk = Clerk(desk.operator.user)
    clerk.open("series_underlying_change", action.underlying)
    _, told = clerk.click(home_market="XSWX")
    assert f"{action} on Nestlé goes back to draft" in told[0]
    for each in action, draft:
        each.refresh_from_db()
    assert (action.status, action.last_cum_date, draft.last_cum_date) == ("draft", WEDNESDAY, date(2025, 6, 6))

    action = approval.submit(desk.operator, action, action.revision)
    moved = "A change of the calendar has moved the last cum day from 2025-05-29 to 2025-05-28."
    assert moved in approval.review(action)
    desk.approve_submitted(action, acknowledged=True)
    desk.end_of_day(WEDNESDAY)
    assert desk.series(FRIDAY)[SWISS].adjusted_price == Decimal(44)


def test_holidays_that_come_with_an_upgrade_are_noticed_by_the_sweep(before_ascension):
    desk = before_ascension
    later = desk.approved(SPLIT, NESTLE, ex_date=date(2025, 8, 1), acknowledged=True)  # the national day
    Underlying.objects.filter(isin=NESTLE).update(home_market="XSWX")  # nothing announces this
    tasks._queue_unfinished()
    assert desk.run(later).state == "withdrawn"
    assert "The ex-date 2025-08-01 is now a holiday of the home market XSWX" in later.run.message
    assert (later.status, later.ex_date) == ("draft", date(2025, 8, 1))
