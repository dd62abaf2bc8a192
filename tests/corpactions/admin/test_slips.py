"""Slips on the screens: what is asked first, what waits for a second person, and the way to put it right."""

import re
from datetime import date
from decimal import Decimal
from html import unescape

import pytest
from django.db.models import Sum

from corpactions.models import BookChange, CorporateAction, ResultPost, Upload
from corpactions.workflow.drafting import ActionDetails
from positions.exercise import exercise
from positions.models import Delivery, Exercise
from series.models import ClosingPrice, Contract, Doubt, Product, SettlementPrice, Underlying
from tests.clerk import Clerk
from tests.corpactions.outputs.reading import page_text
from tests.corpactions.workflow.test_reversals import verifies
from tests.desk import CALL, CUM, EVN_ISIN, EX, JUNE, everything, may


@pytest.fixture
def operator(desk):
    return Clerk(desk.operator.user)


@pytest.fixture
def approver(desk):
    return Clerk(desk.approver.user)


def link(page, label):
    return unescape(re.search(rf'href="([^"]+)"[^>]*>{label}</a>', page)[1])


def test_evn_is_corrected_past_an_exercise(desk, operator, approver):
    """R is 23.96 / 24.58 for the close 25.10, and was 24.96 / 25.58 for the mistyped 26.10."""
    cum, ex, call = date(2026, 2, 27), date(2026, 3, 2), "EVN 2026-06-19 C 22.00 v0"
    desk.add_products(EVN_ISIN, "EVN AG", EVN="option")
    desk.list_series(call)
    desk.hold(cum, {call: 30})
    desk.settle(cum, {call: "3.20"})
    desk.close_at(date(2026, 2, 26), "25.20", EVN_ISIN)
    desk.close_at(cum, "26.10", EVN_ISIN)
    terms = {"regular_dividend": "0.52", "special_dividend": "0.62"}
    action = desk.applied(ActionDetails("special_dividend", terms, ex, ["EVN"]), EVN_ISIN)
    contract = desk.contract("EVN 2026-06-19 C 21.47 v1", ex)
    operator.open("positions_exercise_add")
    _, said = operator.complete(contract=contract, quantity=10, holder=desk.account("A"), writer=desk.account("B"))
    assert "+1020 EVN AG, -21899.40 at the strike" in said[0]

    operator.open("corpactions_corporateaction_correct", action)
    operator.complete(closing_price="25,10", reason="The close was mistyped.")
    correction = CorporateAction.objects.latest("pk")
    operator.open("corpactions_corporateaction_submit", correction)
    operator.complete()
    page = approver.open("corpactions_corporateaction_approve", correction)
    assert ("+10 EVN AG" in page, "-10 EVN AG" in page) == (True, True)
    approver.complete(tick_all=True)

    terms = desk.series(ex)["EVN 2026-06-19 C 21.45 v1"]
    assert (terms.contract, terms.contract_size, desk.positions(ex)) == (contract, 103, {str(terms): (20, 0)})
    differences = Exercise.objects.exclude(amends=None).order_by("account__code")
    assert [str(each.strike_amount) for each in differences] == ["-194.10", "194.10"]
    assert [each.deliveries.get().shares for each in differences] == [10, -10]
    assert Delivery.objects.filter(exercise__account__code="A").aggregate(all=Sum("shares")) == {"all": 1030}
    desk.hold(ex, {str(terms): 20})  # the right file loads
    assert verifies()


def test_an_exercise_shows_its_day_and_price_first_and_keeps_the_day(hochtief, operator):
    sides = {"contract": hochtief.contract(CALL, CUM), "holder": hochtief.account("A")}
    operator.open("positions_exercise_add")
    before = everything()
    operator.click(quantity=7, **sides)
    assert "Say whether they include this exercise" in operator.page.text
    operator.click(in_positions="not-included", **sides)
    assert "This is booked on 2015-05-06" in page_text(operator.page)
    assert "+700 Hochtief AG, -44800.00 at the strike" in operator.page.text
    assert everything() == before

    operator.click(quantity=8, **sides)  # another quantity needs another look
    assert not Exercise.objects.exists()
    hochtief.end_of_day(CUM)
    operator.click(**sides)
    assert list(Exercise.objects.values_list("business_date", "quantity")) == [(CUM, 8)]


def test_an_exercise_that_the_days_file_includes_leaves_the_position(hochtief, operator):
    hochtief.end_of_day(CUM)
    hochtief.hold(EX, {CALL: 15, JUNE: 10})
    operator.open("positions_exercise_add")
    operator.complete(
        contract=hochtief.contract(CALL, EX), holder=hochtief.account("A"), quantity=5, in_positions="included"
    )
    assert (hochtief.positions(EX)[CALL], hochtief.cash(EX)) == ((15, 0), [("strike", "-32000.00")])
    operator.open("positions_exercise_add")
    operator.click(
        contract=hochtief.contract(CALL, EX), holder=hochtief.account("A"), quantity=5, in_positions="included"
    )
    assert "is already booked on this day" in operator.page.text


def test_positions_that_are_not_loaded_cannot_include_an_exercise(hochtief, operator):
    hochtief.end_of_day(CUM)
    operator.open("positions_exercise_add")
    operator.click(
        contract=hochtief.contract(CALL, EX), holder=hochtief.account("A"), quantity=5, in_positions="included"
    )
    assert "have not been loaded, so they cannot be net of it" in operator.page.text


def test_an_exercise_at_an_implausible_price_goes_to_a_second_person(hochtief, applied, operator):
    call = hochtief.contract("HOT 2015-06-19 C 63.81 v1", EX)
    operator.open("positions_exercise_add")
    typed = {"contract": call, "holder": hochtief.account("A"), "quantity": 10, "reference_price": "6700"}
    operator.click(**typed)
    assert "6700.00" in operator.page.text
    assert operator.click(**typed)[0] == BookChange.objects.get().get_absolute_url()
    assert not Exercise.objects.exists()


@pytest.mark.parametrize(("proposer", "decider"), [("de", "en"), ("en", "de")])
def test_a_change_is_the_same_in_either_language(hochtief, applied, operator, approver, proposer, decider):
    call = hochtief.contract("HOT 2015-06-19 C 63.81 v1", EX)
    [side] = exercise(hochtief.operator, EX, call, 7, holder=hochtief.account("A"), reference_price=Decimal(67))
    operator.client.cookies["django_language"], approver.client.cookies["django_language"] = proposer, decider
    operator.open("corpactions_bookchange_add_exercise_correction")
    operator.complete(exercise=side, quantity=5, reason="It was five.")
    change = BookChange.objects.get()
    assert change.summary == f"Exercise of 7 × {call} for A on 2015-05-07: the quantity is 5 in place of 7."
    approver.open("corpactions_bookchange_approve", change)
    assert approver.click()  # with nothing to acknowledge


def test_a_doubtful_price_leads_to_its_confirmation_or_replacement(hochtief, operator, approver):
    hochtief.end_of_day(CUM)
    operator.open("series_settlementprice_add")
    _, said = operator.complete(contract=hochtief.contract(JUNE, EX), price="6690")
    assert "second person" in said[1]
    hochtief.end_of_day(EX)
    assert hochtief.total_cash() == 0
    assert Doubt.objects.get().get_absolute_url() in approver.open("index")

    operator.follow(link(operator.open("series_doubt_change", Doubt.objects.get()), "Replace it"))
    operator.complete(price="66.90")
    assert str(hochtief.total_cash()) == "587.50"  # 10 × 100 × (66.90 − 66.3125)


def test_a_close_that_no_action_waits_for_is_confirmed_blind(hochtief, operator, approver):
    operator.open("series_closingprice_add")
    operator.complete(underlying=Underlying.objects.get(), price="68.77")
    close = ClosingPrice.objects.latest("pk")
    assert "Replaced" in operator.open("series_closingprice_changelist")
    assert "68.77" not in approver.follow(link(approver.open("series_closingprice_change", close), "Confirm it"))
    assert approver.click(price="68.67") is None
    assert "68.77" not in approver.page.text
    assert approver.click(price="68,77")


def test_the_home_pages_upload_is_for_the_day_that_is_missing(hochtief, operator):
    hochtief.end_of_day(may(8))
    operator.follow(link(operator.open("index"), "Upload the file"))
    page, _ = operator.complete(file=b"product,expiry,settlement_price\nHOTF,2015-06-19,66.5")
    assert "2015-05-07" in operator.follow(page)
    operator.open("corpactions_upload_load", Upload.objects.get())
    operator.complete()
    assert SettlementPrice.objects.latest("pk").business_date == EX


def test_a_position_for_a_day_ahead_is_asked_about(hochtief, operator):
    typed = {"account": hochtief.account("A"), "contract": hochtief.contract(CALL, CUM), "long": 21}
    operator.open("positions_position_add")
    assert operator.click(day="2015-06-06", **typed) is None
    assert "is after the business date 2015-05-06" in operator.page.text
    assert operator.click(day=CUM, **typed)


@pytest.mark.parametrize(
    ("typed", "question"),
    [
        ({"strike": "640"}, "The strike 640.00 is far from"),
        ({"strike": "6,40"}, "The strike 6.40 is far from"),
        ({"expiry": "2015-06-16"}, "standard expiry is 2015-06-19"),
        ({"expiry": "2051-06-16"}, "many years ahead"),
        ({"contract_size": "1000"}, "the standard size of HOT is 100"),
        ({}, None),
        ({"expiry": "2015-05-22"}, None),
        ({"expiry": "2015-06-16", "flexible": "on"}, None),
    ],
)
def test_a_series_that_looks_mistyped_is_asked_about(hochtief, operator, typed, question):
    usual = {"product": Product.objects.get(code="HOT"), "expiry": "2015-06-19", "call_put": "C", "strike": "72"}
    operator.open("series_contract_add")
    if question:
        assert operator.click(**usual | typed) is None
        assert question in operator.page.text
    assert operator.click(**usual | typed)


def test_a_series_is_withdrawn_from_its_page(hochtief, operator, approver):
    put = Contract.objects.get(call_put="P")
    operator.follow(link(operator.open("series_contract_change", put), "Withdraw it"))
    operator.complete(reason="Mistyped.")
    approver.open("corpactions_bookchange_approve", change := BookChange.objects.get())
    approver.complete()
    assert "Withdrawn by" in operator.open("series_contract_change", put)
    why = operator.open("series_seriesversion_why", put.versions.latest("pk"))
    assert (f">{change}</a>" in why, "Mistyped." in why) == (True, True)


def test_a_post_about_another_share_is_asked_about_and_can_be_withdrawn(hochtief, applied, operator, approver):
    operator.open("corpactions_resultpost_add", action=applied.pk)
    assert operator.click(file=f"ISIN {EVN_ISIN}\nR-factor: 0.5".encode()) is None
    assert EVN_ISIN in operator.page.context["form"].shown.questions[0]
    page, _ = operator.click()
    assert "differs from the book" in operator.open("index")

    operator.follow(link(operator.follow(page), "Withdraw part 1"))
    operator.complete(reason="It is about EVN.")
    approver.open("corpactions_bookchange_approve", BookChange.objects.get())
    approver.complete()
    assert (ResultPost.objects.get().withdrawal is not None, "differs from" in operator.open("index")) == (True, False)
