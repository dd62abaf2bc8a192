"""European and cash-settled options, and exercise stops. All prices are made up."""

from datetime import date
from decimal import Decimal

import pytest

from backoffice.actors import SYSTEM
from backoffice.signin import users
from backoffice.signin.roles import Role
from corpactions.changes import approval as book_changes
from corpactions.changes.exercise_rules import ExerciseTermsChange, StopEntry, StopLifting
from corpactions.changes.exercises import ExerciseBooking, ExerciseCorrection
from corpactions.changes.prices import ClosingPriceChange
from corpactions.changes.series import ExpiryChange
from corpactions.controls.verification import verify
from corpactions.ledger.journals import journal_for, rows_of
from corpactions.models import BookChange
from corpactions.workflow.drafting import ActionDetails
from positions.exercise import exercise
from positions.models import CashEntry, Exercise
from positions.settlement import Settlement
from series.identities import find_share
from series.models import Product, ShareProgress
from tests.books import built_once
from tests.clerk import Clerk
from tests.desk import ADJUSTED_CALL, CALL, CUM, EVN_ISIN, EX, HOT_ISIN, KEY_HEADER, everything, key_cells, may
from tests.support import refused

pytestmark = pytest.mark.side_path

PUT, ADJUSTED_PUT = "HOT 2015-06-19 P 68.00 v0", "HOT 2015-06-19 P 67.79 v1"
WEEKLY, ADJUSTED_WEEKLY = "HOT 2015-05-08 C 64.00 v0", "HOT 2015-05-08 C 63.81 v1"
SPIN_OFF = ActionDetails("spin_off", {"method": "basket", "components": {EVN_ISIN: "0.255"}}, EX, ["HOT", "HOTF"])


@built_once(on="hochtief")
def with_a_weekly(desk):
    desk.add_products(EVN_ISIN, "EVN AG", EVN="option")
    desk.list_series(WEEKLY, day=CUM)
    desk.hold(CUM, {CALL: 20, PUT: 3, WEEKLY: 10})


@built_once(on="with_a_weekly")
def weekly_adjusted(desk):
    desk.applied()
    desk.close_at(EX, "66.00")


def hot():
    return find_share(HOT_ISIN)


def set_terms(desk, style="american", settlement="cash"):
    return desk.changed(ExerciseTermsChange(Product.objects.get(code="HOT"), style, settlement))


def book(desk, key, quantity, day=EX, price=None, **more):
    accounts = {"holder": desk.account("A"), "writer": desk.account("B")}
    price = price and Decimal(price)
    return exercise(desk.operator, day, desk.contract(key, day), quantity, reference_price=price, **accounts, **more)


def warnings_of(desk, change):
    return " ".join(book_changes.BOOK_CHANGES.review(book_changes.propose_change(desk.operator, change, "A test.")))


def is_refused_every_way(desk, key, day, words):
    before, contract = everything(), desk.contract(key, day)
    with refused(words):
        book(desk, key, 1, day, "66")
    with refused(words):
        desk.load("exercises", f"reference,account,{KEY_HEADER},side,quantity\nE1,B,{key_cells(key)},assignment,1", day)
    with refused(words):
        book_changes.propose_change(desk.operator, ExerciseBooking(day, contract, 1, desk.account("A")), "Missed.")
    after = everything()
    assert all(after[table] == before[table] for table in before if table.startswith("positions"))
    clerk = Clerk(desk.operator.user)
    clerk.open("positions_exercise_add")
    assert clerk.click(contract=contract, quantity=1, holder=desk.account("A")) is None
    return words in clerk.page.text


def test_a_european_option_is_exercised_only_on_its_expiry_day(weekly_adjusted):
    desk = weekly_adjusted
    [early, _] = book(desk, ADJUSTED_CALL, 1)
    set_terms(desk, "european", "physical")
    assert is_refused_every_way(desk, ADJUSTED_WEEKLY, EX, "only on its expiry day, 2015-05-08, and not on 2015-05-07")
    assert "is a European option" in warnings_of(desk, ExerciseCorrection(early, 2))
    assert desk.export("series", EX).count(",european") == sum(key.startswith("HOT ") for key in desk.series(EX))

    desk.end_of_day(EX)
    assert book(desk, ADJUSTED_WEEKLY, 2, may(8), "66")[0].delivered == "+200 Hochtief AG"
    with refused("would come before the expiry of a European option"):
        desk.changed(ExpiryChange(desk.contract(ADJUSTED_WEEKLY, may(8)), may(15)))


def test_a_cash_settlement_pays_the_difference_on_the_whole_size(weekly_adjusted):
    desk = weekly_adjusted
    set_terms(desk)
    call, assigned = book(desk, ADJUSTED_CALL, 5, price="67")  # 5 × 100.3026 × 3.19 = 1599.826470
    put, _ = book(desk, ADJUSTED_PUT, 3)  # 3 × 100.3026 × (67.79 − 66.00) = 538.624962
    assert [str(side.cash_amount) for side in (call, assigned, put)] == ["1599.83", "-1599.83", "538.62"]
    assert (call.delivered, call.strike_amount, call.fraction_amount) == ("no shares", 0, 0)
    assert desk.cash(EX) == [("cash_settlement", "1599.83"), ("cash_settlement", "538.62")]
    assert set(CashEntry.objects.values_list("value_date", flat=True)) == {call.delivery_date} == {may(8)}
    assert desk.positions(EX)[ADJUSTED_CALL] == (15, 0)

    with refused("is settled in cash at the closing price"):
        desk.close_at(EX, "66.50")
    desk.changed(ClosingPriceChange(hot(), EX, Decimal("66.50")))  # 3 × 100.3026 × 1.29 = 388.171062
    assert desk.cash(EX)[2:] == [("cash_settlement", "-150.45")]

    desk.end_of_day(EX)
    assert {row["kind"] for row in rows_of(journal_for(EX))} == {"cash_settlement"}
    assert verify().findings == []


def test_the_api_tells_a_cash_settlement(weekly_adjusted, client):
    set_terms(weekly_adjusted)
    book(weekly_adjusted, ADJUSTED_CALL, 5, price="67")
    token = users.issue_token(SYSTEM, weekly_adjusted.person("feed", Role.API_CLIENT).user, 1)
    client.defaults["HTTP_AUTHORIZATION"] = f"Token {token}"
    first = client.get("/api/v1/exercises/").json()["results"][0]
    assert (first["settlement"], first["cash_amount"], first["strike_amount"]) == ("cash", "1599.83", "0.00")
    assert client.get("/api/v1/deliveries/").json()["results"] == []


@pytest.mark.parametrize(
    ("key", "price", "doubt"),
    [
        (ADJUSTED_CALL, "6600", "away from the day's close of 66.00"),
        (ADJUSTED_PUT, "6.60", "away from the day's close of 66.00"),
        (ADJUSTED_CALL, "63.00", "not in the money, so the holder would pay 81.25"),  # 100.3026 × 0.81
        (ADJUSTED_PUT, "67.79", "not in the money, so the holder would pay 0.00"),
    ],
)
def test_a_doubtful_cash_settlement_needs_a_second_person(weekly_adjusted, key, price, doubt):
    desk = weekly_adjusted
    set_terms(desk)
    with refused(doubt):
        book(desk, key, 1, price=price)
    with refused(doubt):
        row = f"E1,B,{key_cells(key)},assignment,1,{price}"
        desk.load("exercises", f"reference,account,{KEY_HEADER},side,quantity,reference_price\n{row}", EX)
    clerk = Clerk(desk.operator.user)
    clerk.open("positions_exercise_add")
    clerk.complete(contract=desk.contract(key, EX), quantity=1, holder=desk.account("A"), reference_price=price)
    assert not Exercise.objects.exists()
    assert doubt in " ".join(book_changes.BOOK_CHANGES.review(BookChange.objects.get(kind="exercise")))


def test_an_exercise_is_restated_in_the_way_it_was_booked(weekly_adjusted):
    desk = weekly_adjusted
    delivered, _ = book(desk, ADJUSTED_CALL, 5, price="67")
    set_terms(desk)
    in_cash, _ = book(desk, ADJUSTED_CALL, 2, price="67")
    set_terms(desk, "european", "physical")
    desk.reversed(hot().actions.get())  # the strike is 64.00 again, and the size 100
    now = [Settlement.so_far(side) for side in (delivered, in_cash)]
    figures = [(each.shares[hot()], each.strike_amount, each.fraction_amount, each.cash_amount) for each in now]
    assert figures == [(500, -32000, 0, 0), (0, 0, 0, 600)]

    desk.changed(ExpiryChange(desk.contract(CALL, EX), date(2015, 7, 17)))
    moved = Exercise.objects.filter(contract__expiry_date=date(2015, 7, 17), side="exercise").order_by("pk")
    assert [(each.settlement, each.cash_amount) for each in moved] == [("physical", 0), ("cash", 600)]
    assert desk.total_cash() == -31400


def test_a_basket_is_settled_in_cash_and_stopped_with_any_of_its_shares(with_a_weekly):
    desk, evn = with_a_weekly, find_share(EVN_ISIN)
    desk.applied(SPIN_OFF)
    set_terms(desk)
    desk.close_at(EX, "62.00")
    with refused("is settled in cash at the price of EVN AG, and there is no closing price"):
        book(desk, CALL, 2)
    with refused("200.00 of EVN AG needs a second person, because there was no earlier close"):
        book(desk, CALL, 2, basket_prices={evn: Decimal(200)})
    desk.close_at(EX, "20.40", EVN_ISIN)
    [call, _] = book(desk, CALL, 2, basket_prices={evn: Decimal(20)})
    assert call.cash_amount == 620  # 2 × 100 × (62.00 + 0.255 × 20.00 − 64.00)

    assert "fall within the stop and stay booked" in warnings_of(desk, StopEntry(evn, EX))
    desk.changed(StopEntry(evn, EX, Decimal(21)))
    assert Settlement.so_far(call).cash_amount == 671  # 0.255 × 1.00 × 200 more
    with refused("Exercises on EVN AG are stopped"):
        book(desk, CALL, 1)


def test_one_person_cannot_change_the_terms_of_a_held_product(with_a_weekly):
    desk, clerk = with_a_weekly, Clerk(with_a_weekly.operator.user)
    header = "product,type,underlying_isin,exercise_style,settlement"
    assert desk.load("products", f"{header}\nEVN,option,{EVN_ISIN},european,cash").changed == 1
    with refused("HOT becomes an American option with cash settlement, in place of an American option with delivery."):
        desk.load("products", f"{header}\nHOT,option,{HOT_ISIN},,cash")
    clerk.open("series_product_change", Product.objects.get(code="HOT"))
    assert clerk.click(exercise_style="european") is None
    assert "HOT has open positions" in clerk.page.text
    assert Product.objects.get(code="HOT").exercise_terms == {"exercise_style": "american", "settlement": "physical"}

    desk.load("products", f"{header}\nHOT,option,{HOT_ISIN},,cash", is_confirmed=True)
    clerk.open("corpactions_bookchange_add_exercise_terms", product=Product.objects.get(code="HOT").pk)
    clerk.complete(exercise_style="european", reason="The exchange's list says so.")
    book_changes.approve(desk.approver, BookChange.objects.get())
    assert Product.objects.get(code="HOT").exercise_terms == {"exercise_style": "european", "settlement": "cash"}
    assert verify().findings == []


def test_eurexs_list_gives_the_terms_of_options(desk):
    summary = desk.load(
        "products",
        f"""
        PRODUCT_ID;PRODUCT_TYPE;PRODUCT_NAME;CURRENCY;UNDERLYING_ISIN;EXERCISE_STYLE;SETTLEMENT_TYPE
        HOT;OSTK;OPT ON HOCHTIEF;EUR;{HOT_ISIN};A;Physical
        HOTE;OSTK;OPT ON HOCHTIEF;EUR;{HOT_ISIN};European;CASH
        HOTB;OSTK;OPT ON HOCHTIEF;EUR;{HOT_ISIN};Bermudan;CASH
        HOTF;FSTK;FUT ON HOCHTIEF;EUR;{HOT_ISIN};n/a;CASH
        """,
    )
    assert list(Product.objects.values_list("code", "exercise_style", "settlement")) == [
        ("HOT", "american", "physical"),
        ("HOTE", "european", "cash"),
        ("HOTF", "american", "physical"),
    ]
    assert any("skipped" in each and "Bermudan" in each for each in summary.warnings)


def test_a_stop_leaves_the_expiry_day_at_the_fixed_price_and_needs_no_close(weekly_adjusted):
    desk = weekly_adjusted
    desk.changed(StopEntry(hot(), EX, Decimal("66.00")))
    assert is_refused_every_way(desk, ADJUSTED_WEEKLY, EX, "Exercises on Hochtief AG are stopped from 2015-05-07")
    desk.end_of_day(EX)

    with refused("because the exchange has fixed it at 66.00"):
        book(desk, ADJUSTED_WEEKLY, 10, may(8), "66.10")
    [done, _] = book(desk, ADJUSTED_WEEKLY, 10, may(8))
    assert (done.delivered, done.fraction_amount) == ("+1000 Hochtief AG", Decimal("6.63"))  # 3.026 × 2.19
    clerk = Clerk(desk.operator.user)
    for view, row in [("series_underlying_change", hot()), ("positions_exercise_change", done)]:
        assert "The reference price is fixed at 66.00." in clerk.open(view, row)

    desk.changed(StopEntry(hot(), EX, Decimal("65.00")))
    assert Settlement.so_far(done).fraction_amount == Decimal("3.60")  # 3.026 × 1.19
    desk.end_of_day(may(11))
    progress = ShareProgress.objects.get(underlying=hot())
    assert (progress.closed_date, progress.waiting_for) == (may(11), "")

    desk.changed(StopLifting(hot(), may(12), keeps_price=True))
    assert book(desk, ADJUSTED_CALL, 10, may(12))[0].fraction_amount == Decimal("3.60")
    desk.end_of_day(may(12))
    desk.close_at(may(13), "67.00")
    with refused("it is still fixed, although the share closed at 67.00"):
        book(desk, ADJUSTED_CALL, 5, may(13))
    desk.changed(StopLifting(hot(), may(13)))
    assert book(desk, ADJUSTED_CALL, 5, may(13))[0].fraction_amount == Decimal("4.83")
    assert verify().findings == []


def test_slips_in_a_stop_are_caught_and_can_be_put_right(with_a_weekly):
    desk = with_a_weekly
    with refused("has no exercise stop on 2015-05-06"):
        desk.changed(StopLifting(hot(), CUM))
    with refused("reference price"):
        desk.changed(StopEntry(hot(), CUM, Decimal(0)))
    assert "Check the fixed price 6800.00" in warnings_of(desk, StopEntry(hot(), CUM, Decimal(6800)))
    assert "far from the business date" in warnings_of(desk, StopEntry(hot(), date(2016, 5, 6)))
    assert book(desk, CALL, 1, CUM)  # nothing holds before its approval

    desk.changed(StopEntry(hot(), CUM, Decimal(68)))
    with refused("The book has this already"):
        desk.changed(StopEntry(hot(), CUM, Decimal(68)))
    desk.applied()
    desk.changed(StopLifting(hot(), may(11)))
    assert "A later entry stays in force" in warnings_of(desk, StopEntry(hot(), CUM, Decimal("67.9")))
    desk.end_of_day(EX)
    with refused("it was fixed before the ex-date 2015-05-07"):
        book(desk, ADJUSTED_WEEKLY, 1, may(8))
    desk.changed(StopLifting(hot(), CUM))
    assert book(desk, ADJUSTED_CALL, 1, may(8), "66")
