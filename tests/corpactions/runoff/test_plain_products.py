"""Hochtief hands out half an EVN share for each of its own, and is listed anew. All of it is made up."""

import pytest

from corpactions.changes.positions import PositionChange
from corpactions.controls.verification import verify
from corpactions.models import SuccessorListing
from corpactions.runoff import successors
from corpactions.workflow.drafting import ActionDetails
from series.baskets import baskets_on
from series.models import Product, ShareProgress
from tests.books import built_once
from tests.clerk import Clerk
from tests.corpactions.outputs.reading import get, page_text
from tests.desk import CALL, CUM, EVN_ISIN, EX, HOT_ISIN, JUNE, may
from tests.support import refused

pytestmark = pytest.mark.side_path

TERMS = {"method": "basket", "components": {EVN_ISIN: "0.5"}}
SPIN_OFF = ActionDetails("spin_off", TERMS, EX, ["HOT", "HOTF"], {"HOT": "HOTN", "HOTF": "HOTG"})


@built_once(on="listed")
def before_the_spin_off(desk):
    desk.add_products(EVN_ISIN, "EVN AG", EVN="option")
    header = "product,type,underlying_isin,exercise_style,settlement,strikes_either_side,price_decimals"
    desk.load("products", f"{header}\nHOT,option,{HOT_ISIN},european,cash,1,3")
    desk.list_series(*(f"HOT 2015-09-18 P {strike} v0" for strike in ("60.00", "61.50", "63.00", "64.50")))
    desk.load_last_cum_day()


@built_once(on="before_the_spin_off")
def listed_anew(desk):
    action = desk.applied(SPIN_OFF)
    desk.list_successor(may(8), "HOT", "HOTN")
    desk.list_successor(may(8))
    desk.settle(EX, {JUNE: "66.5"})
    desk.close_at(EX, "62.40")
    desk.end_of_day(EX)
    return action


def keys(desk, day, code):
    return {key.removeprefix(f"{code} ") for key in desk.series(day) if key.startswith(f"{code} ")}


def on_the_share(kind, terms, *codes):
    return ActionDetails(kind, terms, may(11), ["HOT", "HOTF", "HOTN", "HOTG"], dict(codes), False)


def test_plain_products_trade_from_the_day_after_the_ex_date(desk, listed_anew):
    # June's two strikes tell no step, so it has the table's 2.00. September has its own 1.50.
    strikes = {"2015-06-19": ["60.00", "62.00", "64.00"], "2015-09-18": ["61.50", "63.00", "64.50"]}
    wanted = {f"{expiry} {side} {each} v0" for expiry in strikes for each in strikes[expiry] for side in "CP"}
    assert keys(desk, may(8), "HOTN") == wanted | {"2015-06-19 C 0.01 v0 LEPO"}
    assert (keys(desk, may(8), "HOTG"), keys(desk, EX, "HOTN")) == ({"2015-06-19", "2015-09-18"}, set())
    new = Product.objects.get(code="HOTN")
    assert (new.exercise_style, new.settlement, new.price_decimals, new.contract_size) == ("european", "cash", 3, 100)
    assert {basket.product.code for basket in baskets_on(may(8)).values()} == {"HOT", "HOTF"}

    desk.hold(may(8), {CALL: 0, JUNE: 0}, is_confirmed=True)
    desk.settle(may(8), {JUNE: "66.5"})
    desk.end_of_day(may(11))
    assert [desk.status(code) for code in ("HOT", "HOTF", "HOTN", "HOTG")] == ["active"] * 4
    assert verify().findings == []


def test_the_desk_is_led_from_the_action_to_the_listing(before_the_spin_off):
    desk, clerk = before_the_spin_off, Clerk(before_the_spin_off.operator.user)
    with refused("HOT is an option. It gets new series, not a successor."):
        desk.list_successor(may(8), "HOT", "HOTN")
    action = desk.approved(SPIN_OFF)
    for old, code in SPIN_OFF.successor_codes.items():
        with refused(f"{code} can start only after 2015-05-07, the ex-date of {action}."):
            desk.list_successor(EX, old, code)
    desk.list_successor(may(8))
    desk.end_of_day(CUM)

    with refused("HOTN is kept for the successor of HOT"):
        desk.add_products(HOT_ISIN, "Hochtief AG", HOTN="option")
    assert "Products to list anew" in clerk.open("index")
    assert "List HOTN" in clerk.page.text
    assert "List HOTN" in clerk.open("corpactions_corporateaction_change", action)
    assert "List a successor" in clerk.open("series_product_change", Product.objects.get(code="HOT"))
    clerk.open("corpactions_successorlisting_add", predecessor=Product.objects.get(code="HOT").pk)
    clerk.complete()
    successors.approve(desk.approver, SuccessorListing.objects.get(code="HOTN", first_trading_date=may(8)))
    circular = page_text(get(desk.approver.user, "corpactions_corporateaction_circular_en", action.pk))
    assert "HOT goes on trading. A product on the share alone is listed beside it" in circular
    assert "The first trading day of HOTN is" in circular

    # The last cum close still includes the EVN shares, so it cannot place the strikes.
    desk.settle(EX, {JUNE: "66.5"})
    desk.end_of_day(EX)
    progress = ShareProgress.objects.get(underlying__isin=HOT_ISIN)
    assert (progress.closed_date, desk.status("HOTG")) == (EX, "active")
    assert (
        progress.waiting_for == "The strikes of HOTN wait for a confirmed closing price of Hochtief AG for 2015-05-07."
    )
    desk.close_at(EX, "62.40")
    assert len(keys(desk, may(8), "HOTN")) == 13
    assert ShareProgress.objects.get(underlying__isin=HOT_ISIN).waiting_for == ""
    assert "Products to list anew" not in clerk.open("index")


def test_a_product_that_stays_plain_gets_no_successor(before_the_spin_off):
    desk = before_the_spin_off
    desk.hold(CUM, {CALL: 0, "HOT 2015-06-19 C 63.1275 v0 flex": 0, JUNE: 10}, is_confirmed=True)
    desk.approved(SPIN_OFF)
    listing = desk.list_successor(may(8), "HOT", "HOTN")
    desk.end_of_day(EX)
    listing.refresh_from_db()
    assert listing.status == "cancelled"


def test_a_correction_keeps_them_and_a_reversal_withdraws_them(desk, listed_anew):
    before = keys(desk, may(8), "HOTN")
    correction = desk.corrected(listed_anew, terms={**TERMS, "components": {EVN_ISIN: "0.4"}})
    assert (keys(desk, may(8), "HOTN"), desk.status("HOTG")) == (before, "active")

    held = "HOTN 2015-06-19 C 62.00 v0"
    desk.hold(may(8), {CALL: 20, JUNE: 10, held: 1}, is_confirmed=True)
    with refused(f"holds {held}, which would be withdrawn"):
        desk.reversed(correction)
    desk.hold(may(8), {CALL: 20, JUNE: 10, held: 0}, is_confirmed=True)
    desk.reversed(correction)
    assert [desk.status(code) for code in ("HOT", "HOTF", "HOTN", "HOTG")] == ["active", "active", "retired", "retired"]
    assert keys(desk, may(8), "HOTN") | keys(desk, may(8), "HOTG") == set()
    assert verify().findings == []


def test_a_correction_with_another_code_frees_the_place(desk, listed_anew):
    desk.corrected(listed_anew, successor_codes={"HOT": "HOTP", "HOTF": "HOTG"})
    assert (desk.status("HOTN"), desk.status("HOTG")) == ("retired", "active")
    desk.list_successor(may(8), "HOT", "HOTP")
    assert len(keys(desk, may(8), "HOTP")) == 13


def test_undoing_a_later_run_off_of_the_basket_leaves_its_plain_product(desk, listed_anew):
    desk.hold(may(8), {CALL: 20, JUNE: 10}, is_confirmed=True)
    desk.settle(may(8), {JUNE: "66.5"})
    desk.close_at(may(8), "62.40")
    terms = {"special_dividend": "1", "regular_dividend": "0", "r_factors": {"HOTF": "0.99"}}
    later = desk.applied(on_the_share("special_dividend", terms), acknowledged=True)
    assert desk.status("HOTF") == "run_off"
    desk.reversed(later)
    assert (desk.status("HOTF"), desk.status("HOTG")) == ("active", "active")


def test_a_second_spin_off_lists_only_the_plain_products_anew(desk, listed_anew):
    desk.hold(may(8), {CALL: 20, JUNE: 10}, is_confirmed=True)
    second = desk.applied(on_the_share("spin_off", TERMS), acknowledged=True)
    assert {each.code for each in Product.objects.filter(pk__in=second.adjustment.listed_anew)} == {"HOTN", "HOTG"}


def test_the_plain_product_can_take_the_code_that_the_basket_gives_up(before_the_spin_off):
    desk, renaming = before_the_spin_off, {**TERMS, "new_product_codes": {"HOT": "HOTB"}}
    with refused("The successor code HOT is in use"):
        desk.draft(SPIN_OFF, successor_codes={"HOT": "HOT"})
    action = desk.approved(SPIN_OFF, terms=renaming, successor_codes={"HOT": "HOT"})
    desk.list_successor(may(8), "HOT", "HOT")
    desk.end_of_day(CUM)
    desk.settle(EX, {JUNE: "66.5"})
    desk.close_at(EX, "62.40")
    desk.end_of_day(EX)
    plain, basket = keys(desk, may(8), "HOT"), keys(desk, CUM, "HOT")
    assert (len(plain), keys(desk, may(8), "HOTB")) == (13, basket)

    desk.changed(PositionChange(desk.account("A"), desk.contract(CALL, CUM), CUM, 21, 0))
    correction = desk.corrected(action, terms={**renaming, "components": {EVN_ISIN: "0.4"}})
    assert [keys(desk, *each) for each in [(CUM, "HOT"), (may(8), "HOTB"), (may(8), "HOT")]] == [basket, basket, plain]
    desk.hold(may(8), {"HOT 2015-06-19 C 62.00 v0": 0, CALL.replace("HOT", "HOTB"): 20}, is_confirmed=True)

    desk.reversed(correction)
    assert (keys(desk, may(8), "HOT"), desk.status("HOT"), desk.status("HOTX1")) == (basket, "active", "retired")
    assert verify().findings == []
