"""ISIN, name and code changes, share exchanges and new standard sizes. The events are made up."""

from decimal import Decimal

import pytest

from corpactions.changes.positions import PositionChange
from corpactions.changes.series import TermsChange
from corpactions.controls.verification import verify
from corpactions.files.kinds import FILE_KINDS
from corpactions.workflow import approval
from corpactions.workflow.drafting import ActionDetails
from positions.exercise import exercise
from positions.models import Order
from series.models import ClosedDay, Product, Underlying
from tests.common_books import NEW_ISIN, RENAME, RENAMING
from tests.corpactions.api.test_basics import api, by_key  # noqa: F401  (a fixture)
from tests.desk import CALL, CUM, EVN_ISIN, EX, FLEX, HOT_ISIN, JUNE, everything, may
from tests.support import command, refused

pytestmark = pytest.mark.side_path

EVN_JUNE = "EVNF 2015-06-19"
EXCHANGE = ActionDetails(
    "share_exchange", {"old_shares": "1", "new_shares": "4", "new_isin": EVN_ISIN}, EX, ["HOT", "HOTF"]
)


def test_a_change_of_identifiers_touches_no_terms_and_the_past_reads_as_it_did(hochtief):
    hochtief.order("1", CALL)
    exports = {kind: hochtief.export(kind, CUM) for kind in FILE_KINDS}
    hochtief.applied(RENAME)
    assert hochtief.positions(EX) == {
        CALL.replace("HOT", "TIF"): (20, 0),
        FLEX.replace("HOT", "TIF"): (4, 0),
        "TIFF 2015-06-19": (10, 0),
    }
    assert (Underlying.objects.get().name, Order.objects.live_on(EX).count(), hochtief.status("TIFF")) == (
        "Tiefbau SE",
        1,
        "active",
    )
    assert {kind: hochtief.export(kind, CUM) for kind in FILE_KINDS} == exports

    before = everything()
    for kind, text in exports.items():
        hochtief.load(kind, text, CUM)
    assert everything() == before
    hochtief.settle(EX, {"TIFF 2015-06-19": "66.5"})
    hochtief.end_of_day(EX)
    assert hochtief.cash(EX) == [("variation_margin", "187.50")]
    assert "Actions recomputed: 1" in command("verify_audit")[0]


def test_an_identifier_on_the_wrong_side_of_the_change_is_explained(hochtief):
    products = hochtief.export("products", CUM)
    hochtief.applied(RENAME)
    for attempt, sentence in (
        (lambda: hochtief.hold(EX, {CALL: 20}), "HOT became TIF on 2015-05-07"),
        (lambda: hochtief.settle(CUM, {"TIFF 2015-09-18": "1"}), "TIFF was still called HOTF on 2015-05-06"),
        (lambda: hochtief.close_at(EX, "68"), f"{HOT_ISIN} became {NEW_ISIN} on 2015-05-07"),
        (lambda: hochtief.load("products", products), "HOT became TIF on 2015-05-07"),
        (lambda: hochtief.add_products(HOT_ISIN, "Old", NEW="option"), "was the ISIN of Tiefbau SE"),
    ):
        with refused(sentence):
            attempt()


def test_a_code_that_was_given_up_can_be_taken_again(hochtief, renamed):
    hochtief.load(
        "products", f"product,type,underlying_isin,status,status_date\nHOTF,stock_future,{NEW_ISIN},active,{EX}"
    )
    hochtief.list_series(JUNE)
    assert hochtief.contract(JUNE, CUM) == hochtief.contract("TIFF 2015-06-19", EX) != hochtief.contract(JUNE, EX)
    assert hochtief.hold(CUM, {CALL: 20, FLEX: 4, JUNE: 10}).unchanged == 6


def test_the_past_can_be_changed_although_another_share_has_taken_a_freed_code(hochtief, renamed):
    action = renamed
    header = "product,type,underlying_isin,underlying_name,currency,status,status_date"
    hochtief.load("products", f"{header}\nHOTF,stock_future,{EVN_ISIN},EVN AG,EUR,active,{EX}")
    hochtief.list_series(JUNE)
    hochtief.settle(EX, {"TIFF 2015-06-19": "66.5"})
    hochtief.end_of_day(EX)
    ours, theirs = hochtief.contract(JUNE, CUM), hochtief.contract(JUNE, EX)

    correction = hochtief.corrected(action, terms={**RENAMING, "new_name": "Tiefbau AG"})
    with refused("The old code HOTF of TIFF now belongs to another product"):
        hochtief.reversed(correction)
    hochtief.changed(PositionChange(hochtief.account("A"), ours, CUM, 12, 0))
    assert hochtief.total_cash() == Decimal("225.00")  # 12 × 100 × (66.5 − 66.3125)
    hochtief.changed(TermsChange(ours, contract_size=Decimal(200)))
    assert hochtief.total_cash() == Decimal("450.00")
    found = [hochtief.contract(*each) for each in [(JUNE, CUM), ("TIFF 2015-06-19", EX), (JUNE, EX), (JUNE, may(8))]]
    assert found == [ours, ours, theirs, theirs]
    assert set(Product.objects.values_list("code", flat=True)) == {"TIF", "TIFF", "HOTF"}
    assert verify().findings == []


def test_a_code_that_a_later_action_has_freed_again_is_not_given_to_two_products(hochtief, renamed):
    first = renamed
    hochtief.load("products", f"product,type,underlying_isin,status,status_date\nHOT,option,{NEW_ISIN},active,{EX}")
    hochtief.hold(EX, {"TIFF 2015-06-19": 10}, is_confirmed=True)
    hochtief.settle(EX, {"TIFF 2015-06-19": "66.5"})
    renaming = ActionDetails("identifier_change", {"new_product_codes": {"HOT": "HOTZ"}}, may(8), ["HOT"])
    hochtief.applied(renaming, isin=NEW_ISIN, acknowledged=True)
    with refused("The old code HOT of TIF now belongs to another product"):
        hochtief.reversed(first)
    hochtief.corrected(first, terms={**RENAMING, "new_name": "Tiefbau AG"})
    with refused("The old code HOT of TIF now belongs to another product"):
        hochtief.corrected(first.corrections.get(), terms={**RENAMING, "new_product_codes": {"HOTF": "TIFF"}})
    assert set(Product.objects.values_list("code", flat=True)) == {"TIF", "TIFF", "HOTZ"}


def test_the_api_resolves_old_identifiers_for_their_dates(renamed, api):  # noqa: F811
    then, now = api("products/HOT/?as_of=2015-05-06"), api("products/TIF/")
    assert [(each["underlying_isin"], each["underlying_name"]) for each in (then, now)] == [
        (HOT_ISIN, "Hochtief AG"),
        (NEW_ISIN, "Tiefbau SE"),
    ]
    assert api("products/HOT/", 404) == {"detail": "HOT became TIF on 2015-05-07."}
    assert CALL in by_key(api(f"series/?product=HOT&underlying={HOT_ISIN}&as_of=2015-05-06"))
    [action] = api("actions/?product=HOT")["results"]
    assert (action["underlying_isin"], action["products"], action["r_factor"]) == (HOT_ISIN, ["HOT", "HOTF"], None)


def test_a_split_with_new_identifiers_and_a_new_standard_size(hochtief):
    terms = {"old_shares": "1", "new_shares": "2", "new_contract_size": "50", **RENAMING}
    hochtief.applied(ActionDetails("split", terms, EX, ["HOT", "HOTF"], {"HOTF": "TIFG"}))
    series = hochtief.series(EX)
    assert [series[f"TIF 2015-06-19 C {key}"].contract_size for key in ("32.00 v1", "34.00 v0")] == [200, 50]
    option = Product.objects.get(code="TIF")
    assert (option.on(CUM).contract_size, option.contract_size) == (100, 50)
    with refused("TIFG is kept for the successor of TIFF"):
        hochtief.add_products(NEW_ISIN, "Tiefbau SE", TIFG="stock_future")
    assert hochtief.list_successor(may(8), "TIFF", "TIFG").contract_size == 50
    assert "Actions recomputed: 1" in command("verify_audit")[0]


@pytest.mark.parametrize(
    ("terms", "sentence"),
    [
        ({"new_isin": EVN_ISIN}, "already belongs to EVN AG"),
        ({"new_isin": HOT_ISIN}, "already belongs to Hochtief AG"),
        ({"new_product_codes": {"HOT": "EVNF"}}, "The new product code EVNF is in use"),
        ({"new_product_codes": {"EVNF": "X"}}, "not one of this action's products"),
    ],
)
def test_new_identifiers_must_be_free(hochtief, terms, sentence):
    hochtief.add_products(EVN_ISIN, "EVN AG", EVNF="stock_future")
    before = everything()
    with refused(sentence):
        hochtief.draft(RENAME, terms=terms)
    assert everything() == before


class TestShareExchange:
    @pytest.fixture
    def both(self, hochtief):
        hochtief.add_products(EVN_ISIN, "EVN AG", EVNF="stock_future")
        hochtief.list_series(EVN_JUNE)
        return hochtief

    def test_the_products_move_to_the_acquirer(self, both):
        both.applied(EXCHANGE)
        option = Product.objects.get(code="HOT")
        assert [option.on(day).underlying.isin for day in (CUM, EX)] == [HOT_ISIN, EVN_ISIN]

        call = both.contract("HOT 2015-06-19 C 16.00 v1", EX)
        assert exercise(both.operator, EX, call, 1, holder=both.account("A"))[0].delivered == "+400 EVN AG"
        both.settle(EX, {JUNE: "17"})
        both.end_of_day(EX)
        assert both.cash(EX)[1:] == [("variation_margin", "1687.60")]  # (17 − 16.5781) × 400 × 10, and only once
        assert "Actions recomputed: 1" in command("verify_audit")[0]

    def test_the_acquirers_late_file_for_the_last_cum_day_does_not_close_them(self, both):
        both.applied(EXCHANGE)
        assert both.hold(CUM, {EVN_JUNE: 1}).closed == 0
        assert len(both.positions(EX)) == 4

    def test_margin_starts_from_the_last_cum_day_even_if_the_acquirers_market_was_closed(self, both):
        Underlying.objects.filter(isin=EVN_ISIN).update(home_market="XWBO")
        ClosedDay.objects.create(date=CUM, market="XWBO", reason="Made up")
        both.applied(EXCHANGE)
        both.settle(EX, {JUNE: "17"})
        both.end_of_day(EX)
        assert both.cash(EX) == [("variation_margin", "1687.60")]

    def test_an_action_on_the_old_share_no_longer_reaches_them(self, both):
        stale = both.draft(ex_date=may(8))
        both.applied(EXCHANGE)
        with refused("HOT is a product on EVN AG, not on Hochtief AG"):
            approval.submit(both.operator, stale, stale.revision)

    def test_a_later_action_on_the_acquirer_adjusts_them(self, both):
        both.applied(EXCHANGE)
        both.hold(EX, {"HOT 2015-06-19 C 16.00 v1": 20, JUNE: 0})
        both.close_at(EX, "17", EVN_ISIN)
        bonus = ActionDetails(
            "bonus_issue", {"held": "1", "offered": "1"}, may(8), ["HOT", "HOTF", "EVNF"], indicative_price=Decimal(17)
        )
        both.applied(bonus, EVN_ISIN)
        assert both.series(may(8))["HOT 2015-06-19 C 8.00 v2"].contract_size == 800

    def test_the_acquirer_waits_with_the_action_and_must_be_named(self, both):
        draft = both.draft(EXCHANGE, terms={"old_shares": "1", "new_shares": "4"})
        with refused("The acquirer's ISIN (new_isin) is missing"):
            approval.submit(both.operator, draft, draft.revision)
        both.edit(draft, terms=EXCHANGE.terms)
        with refused("EVN AG is held from 2015-05-07"):
            both.settle(EX, {EVN_JUNE: "17"})
