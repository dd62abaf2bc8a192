"""Hochtief hands out half an EVN share for each of its own. All of it is made up."""

from decimal import Decimal

import pytest

from backoffice.audit.trail import history
from corpactions.controls.verification import verify
from corpactions.workflow import approval
from corpactions.workflow.drafting import ActionDetails
from positions.exercise import exercise
from positions.models import Order
from series.baskets import baskets_on
from series.identities import find_share
from series.models import Product
from tests.books import built_once
from tests.corpactions.outputs.reading import get, page_text
from tests.desk import CALL, CUM, EVN_ISIN, EX, HOT_ISIN, JUNE, everything, may
from tests.support import command, refused

pytestmark = pytest.mark.side_path

PNE_ISIN, EVN_CALL = "DE000A0JBPG2", "EVN 2015-06-19 C 20.00 v0"
SPIN_OFF = ActionDetails("spin_off", {"method": "basket", "components": {EVN_ISIN: "0.5"}}, EX, ["HOT", "HOTF"])


@built_once(on="hochtief")
def desk_with_evn(desk):
    desk.add_products(EVN_ISIN, "EVN AG", EVN="option")
    desk.add_products(PNE_ISIN, "PNE AG", PNE="option")
    desk.list_series(EVN_CALL)


@built_once(on="desk_with_evn")
def spun_off(desk):
    desk.order("1", CALL)
    desk.applied(SPIN_OFF)


def basket(day, code="HOT"):
    found = baskets_on(day).get(Product.objects.get(code=code).pk)
    return found and found.pairs_on(day)


def on_evn(desk, kind, terms, **changes):
    """An action on EVN with the ex-date 8 May."""
    desk.hold(EX, {EVN_CALL: 1})
    desk.close_at(EX, "20", EVN_ISIN)
    price = Decimal(20) if kind in ("split", "special_dividend", "share_exchange") else None
    return desk.approved(ActionDetails(kind, terms, may(8), ["EVN"], indicative_price=price), EVN_ISIN, **changes)


def exercised(desk, day, quantity, **prices):
    by_share = {find_share({"hot": HOT_ISIN, "evn": EVN_ISIN}[name]): Decimal(price) for name, price in prices.items()}
    [done] = exercise(
        desk.operator, day, desk.contract(CALL, day), quantity, holder=desk.account("A"), basket_prices=by_share
    )
    return done.delivered, str(done.strike_amount), str(done.fraction_amount)


def test_terms_stay_and_the_deliverable_becomes_the_package(spun_off):
    assert spun_off.series(EX).keys() == spun_off.series(CUM).keys()
    assert {terms.contract_size for terms in spun_off.series(EX).values()} == {100}
    assert (basket(CUM), basket(EX), basket(EX, "HOTF")) == (None, *[{EVN_ISIN: "0.5", HOT_ISIN: "1"}] * 2)
    assert (spun_off.status("HOTF"), Order.objects.live_on(EX).count()) == ("active", 0)
    assert exercised(spun_off, EX, 3) == ("+300 Hochtief AG, +150 EVN AG", "-19200.00", "0.00")

    spun_off.settle(EX, {JUNE: "66.5"})
    spun_off.end_of_day(EX)
    assert spun_off.cash(EX)[-1] == ("variation_margin", "187.50")  # the previous price is not adjusted
    assert spun_off.load("products", spun_off.export("products", EX)).unchanged == 4


def test_each_fraction_is_paid_at_its_own_price(desk_with_evn):
    desk_with_evn.applied(SPIN_OFF, terms={"method": "basket", "components": {EVN_ISIN: "0.067746"}, "cash": "0.10"})
    with refused("pays a fraction of a share of EVN AG in cash, and there is no closing price"):
        exercised(desk_with_evn, EX, 2)
    # 2 × (0.7746 × 20 + 100 × 0.10) = 50.984
    assert exercised(desk_with_evn, EX, 2, evn="20") == ("+200 Hochtief AG, +12 EVN AG", "-12800.00", "50.98")


@pytest.mark.parametrize(
    ("kind", "terms", "parts"),
    [
        ("split", {"old_shares": "1", "new_shares": "4"}, {EVN_ISIN: "2"}),
        ("special_dividend", {"special_dividend": "2", "regular_dividend": "0"}, {EVN_ISIN: "0.55555556"}),
        ("share_exchange", {"old_shares": "2", "new_shares": "1", "new_isin": PNE_ISIN}, {PNE_ISIN: "0.25"}),
        ("share_exchange", {"old_shares": "2", "new_shares": "1", "new_isin": HOT_ISIN}, {HOT_ISIN: "1.25"}),
        ("spin_off", {"method": "basket", "components": {PNE_ISIN: "0.1"}}, {EVN_ISIN: "0.5", PNE_ISIN: "0.05"}),
        ("identifier_change", {"new_isin": "DE0008402215"}, {"DE0008402215": "0.5"}),
    ],
)
def test_a_later_action_on_a_component_changes_its_weight(spun_off, kind, terms, parts):
    on_evn(spun_off, kind, terms)
    spun_off.end_of_day(EX)
    assert (basket(EX), basket(may(8))) == ({EVN_ISIN: "0.5", HOT_ISIN: "1"}, {HOT_ISIN: "1", **parts})
    assert spun_off.series(may(8))[CALL].contract_size == 100
    assert "Actions recomputed: 2" in command("verify_audit")[0]


def test_a_component_that_is_bought_for_cash_becomes_cash(spun_off):
    action = on_evn(spun_off, "cash_takeover", {"offer_price": "24"})
    spun_off.figures(action, "fair_value", {EVN_CALL: "4"})
    spun_off.approve_submitted(action)
    spun_off.end_of_day(EX)
    assert (basket(may(8)), spun_off.status("HOT")) == ({HOT_ISIN: "1", "cash": "12.00"}, "active")
    assert exercised(spun_off, may(8), 1) == ("+100 Hochtief AG", "-6400.00", "1200.00")


def test_an_action_on_the_parent_changes_its_weight_too(spun_off):
    spun_off.hold(EX, {CALL: 20})
    spun_off.close_at(EX, "68")
    spun_off.applied(ActionDetails("split", {"old_shares": "1", "new_shares": "2"}, may(8), ["HOT", "HOTF"]))
    assert basket(may(8)) == {EVN_ISIN: "0.5", HOT_ISIN: "2"}
    assert spun_off.series(may(8)).keys() == spun_off.series(CUM).keys()


def test_a_component_needs_no_products_of_its_own_and_its_isin_is_fixed(hochtief):
    bare = "product,type,underlying_isin,underlying_name,currency\n,,{},EVN AG,{}"
    hochtief.load("products", bare.format(EVN_ISIN, "EUR"))
    hochtief.applied(SPIN_OFF)
    with refused("The currency of EVN AG is EUR and cannot change"):
        hochtief.load("products", bare.replace(",currency", ",underlying_currency").format(EVN_ISIN, "USD"))
    assert f",{EVN_ISIN},EVN AG,EUR," in hochtief.export("products", EX)
    hochtief.close_at(EX, "20", EVN_ISIN)
    split = ActionDetails("split", {"old_shares": "1", "new_shares": "4"}, may(8), [], indicative_price=Decimal(20))
    hochtief.applied(split, EVN_ISIN)
    assert basket(may(8)) == {EVN_ISIN: "2", HOT_ISIN: "1"}


def test_an_action_before_a_baskets_later_change_is_too_late(spun_off):
    on_evn(spun_off, "split", {"old_shares": "1", "new_shares": "4"})
    spun_off.end_of_day(EX)
    with refused("too late", "new terms for 2015-05-08"):
        spun_off.submitted(ActionDetails("split", {"old_shares": "1", "new_shares": "2"}, EX, ["HOT", "HOTF"]))


def test_a_basket_that_has_lost_its_own_share_is_ended_by_naming_it_in_a_takeover(spun_off):
    takeover = ActionDetails(
        "cash_takeover", {"offer_price": "60", "interest_rate_percent": "0"}, may(8), ["HOT", "HOTF"]
    )
    spun_off.hold(EX, {CALL: 20})
    spun_off.applied(takeover)
    assert (basket(may(8)), spun_off.status("HOT")) == ({EVN_ISIN: "0.5", "cash": "60.00"}, "active")
    spun_off.hold(may(8), {CALL: 20})
    action = spun_off.submitted(takeover, ex_date=may(11))
    spun_off.figures(action, "fair_value", {CALL: "6"})
    spun_off.approve_submitted(action)
    spun_off.end_of_day(may(8))
    assert (spun_off.cash(may(11)), spun_off.status("HOT")) == ([("close_out", "12000.00")], "retired")
    assert "Actions recomputed: 3" in command("verify_audit")[0]


def circular(desk, action):
    return page_text(get(desk.approver.user, "corpactions_corporateaction_circular_en", action.pk))


def test_the_circular_announces_the_close_out_of_a_basket_that_has_lost_its_own_share(spun_off):
    takeover = ActionDetails("cash_takeover", {"offer_price": "60"}, may(8), ["HOT", "HOTF"])
    spun_off.hold(EX, {CALL: 20})
    spun_off.applied(takeover)
    spun_off.hold(may(8), {CALL: 20})
    action = spun_off.submitted(takeover, ex_date=may(11))
    spun_off.figures(action, "fair_value", {CALL: "6"})
    spun_off.approve_submitted(action)
    before = circular(spun_off, action)
    spun_off.end_of_day(may(8))
    assert (spun_off.status("HOT"), spun_off.status("HOTF")) == ("retired", "retired")
    for text in (before, circular(spun_off, action)):
        assert "Trading in HOT, HOTF ends on 8 May 2015." in text
        assert "stay as they are" not in text


def test_a_waiting_action_on_a_component_holds_the_baskets_share(spun_off):
    action = spun_off.draft(ActionDetails("bonus_issue", {"held": "1", "offered": "1"}, may(8), ["EVN"]), EVN_ISIN)
    spun_off.end_of_day(EX)
    with refused(f"Hochtief AG is held from 2015-05-08 until {action}"):
        exercised(spun_off, may(8), 1)
    approval.cancel(spun_off.operator, action, "Not for us.")
    assert exercised(spun_off, may(8), 1)[0] == "+100 Hochtief AG, +50 EVN AG"


def test_an_action_that_was_approved_before_the_basket_existed_is_reopened(desk_with_evn):
    later = desk_with_evn.approved(
        ActionDetails("bonus_issue", {"held": "1", "offered": "1"}, may(8), ["EVN"]), EVN_ISIN
    )
    desk_with_evn.applied(SPIN_OFF)
    desk_with_evn.end_of_day(EX)
    later.refresh_from_db()
    assert later.status == "draft"
    assert find_share(HOT_ISIN).holds.get().cause == later.reference
    assert (history(later).last().after["revision"], verify().findings) == (2, [])


@pytest.mark.parametrize(
    ("isin", "sentence"),
    [
        ("DE0008402215", "No share in the book has the ISIN"),
        (HOT_ISIN, "is the ISIN of Hochtief AG itself"),
        ("CH0012221716", "is quoted in CHF"),
    ],
)
def test_a_component_must_be_another_share_of_the_book_in_the_same_currency(hochtief, isin, sentence):
    hochtief.add_products("CH0012221716", "ABB Ltd", "CHF", ABBN="option")
    before = everything()
    with refused(sentence):
        hochtief.draft(SPIN_OFF, terms={"method": "basket", "components": {isin: "1"}})
    assert everything() == before
