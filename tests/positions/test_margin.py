from positions.models import Order
from series.models import ClosedDay, ShareProgress, Underlying
from tests.desk import CALL, CUM, EX, JUNE, everything, may
from tests.support import refused

WEEKLY, WEEKLY_CALL = "HOTF 2015-05-07", "HOT 2015-05-07 C 64.00 v0"


def test_margin_is_on_what_was_carried_not_on_todays_position(hochtief):
    hochtief.hold(EX, {JUNE: 99})
    hochtief.settle(EX, {JUNE: "66.0000"})
    hochtief.end_of_day(EX)
    assert (hochtief.cash(CUM), hochtief.cash(EX)) == ([], [("variation_margin", "-312.50")])


def test_long_and_short_of_one_account_are_netted_for_margin(listed):
    listed.load("positions", "account,product,expiry,long,short\nA,HOTF,2015-06-19,3,5", CUM)
    listed.settle(CUM, {JUNE: "1"})
    listed.settle(EX, {JUNE: "0"})
    listed.confirm_doubts()
    listed.end_of_day(EX)
    assert listed.cash(EX) == [("variation_margin", "200.00")]


def test_a_missing_price_delays_the_margin_but_not_a_later_action(hochtief):
    hochtief.hold(may(8), {JUNE: 10})
    hochtief.settle(may(8), {JUNE: "66.3125"})
    hochtief.close_at(may(8), "68.00")
    hochtief.applied(ex_date=may(11))
    assert ShareProgress.objects.get().waiting_for == (
        "The margin for 2015-05-07 waits for the settlement price of HOTF 2015-06-19 for 2015-05-07."
    )
    hochtief.settle(EX, {JUNE: "66.0000"})
    assert hochtief.cash(EX) + hochtief.cash(may(8)) == [
        ("variation_margin", "-312.50"),
        ("variation_margin", "312.50"),
    ]
    assert ShareProgress.objects.get().waiting_for == ""


def test_a_price_that_was_paid_on_is_final(hochtief):
    hochtief.settle(EX, {JUNE: "66"})
    hochtief.end_of_day(EX)
    with refused("is final, because margin was booked"):
        hochtief.settle(EX, {JUNE: "67"})


def test_positions_that_arrive_after_the_next_days_margin_correct_it(hochtief):
    hochtief.settle(EX, {JUNE: "66"})
    hochtief.settle(may(8), {JUNE: "67"})
    hochtief.end_of_day(may(8))
    hochtief.hold(EX, {JUNE: 4})
    hochtief.hold(EX, {JUNE: 0})
    paid = [("variation_margin", "1000.00"), ("margin_correction", "-600.00"), ("margin_correction", "-400.00")]
    assert (hochtief.cash(EX), hochtief.cash(may(8))) == ([("variation_margin", "-312.50")], paid)


def test_a_day_that_is_declared_closed_after_its_margin_is_not_paid_twice(hochtief):
    hochtief.settle(EX, {JUNE: "67.3125"})
    hochtief.end_of_day(EX)
    ClosedDay.objects.create(date=EX, reason="By mistake")
    hochtief.settle(may(8), {JUNE: "67.3125"})
    hochtief.end_of_day(may(8))
    assert hochtief.cash(may(8)) == [("variation_margin", "0.00")]


def test_a_day_on_which_the_exchange_did_not_open_can_be_left_behind(hochtief):
    hochtief.end_of_day(CUM)
    ClosedDay.objects.create(date=EX, reason="Outage")
    assert hochtief.end_of_day() == [EX]
    hochtief.settle(may(8), {JUNE: "66.0000"})
    hochtief.end_of_day()
    assert hochtief.cash(may(8)) == [("variation_margin", "-312.50")]


def test_positions_that_arrive_late_are_still_margined(listed):
    listed.end_of_day(CUM)
    listed.end_of_day(EX)
    listed.load_last_cum_day()
    listed.settle(EX, {JUNE: "66.0000"})
    assert listed.cash(EX) == [("variation_margin", "-312.50")]


def test_a_home_market_holiday_is_bridged(hochtief):
    Underlying.objects.update(home_market="XETR")
    ClosedDay.objects.create(date=EX, market="XETR", reason="Made up")
    hochtief.settle(may(8), {JUNE: "66.0000"})
    hochtief.end_of_day(may(8))
    assert (hochtief.cash(EX), hochtief.cash(may(8))) == ([], [("variation_margin", "-312.50")])


def test_expiry_settles_futures_and_lets_options_lapse(listed):
    listed.list_series(WEEKLY, WEEKLY_CALL)
    listed.order("1", WEEKLY_CALL)
    book = {WEEKLY: 2, WEEKLY_CALL: 3, CALL: 1}
    for day, price in ((CUM, "66"), (EX, "67.5")):
        listed.hold(day, book)
        listed.settle(day, {WEEKLY: price})
    listed.end_of_day(EX)
    assert (listed.cash(EX), listed.positions(EX)) == ([("final_settlement", "300.00")], {CALL: (1, 0)})
    assert Order.objects.get().deletion.cause == "expiry"

    settled = everything()
    listed.hold(EX, book)  # the same file again does not bring them back
    assert everything() == settled
