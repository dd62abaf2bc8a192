"""Undoing an action after other things have happened. The events are made up."""

from decimal import Decimal

import pytest

from corpactions.files.kinds import FILE_KINDS
from corpactions.workflow import approval
from positions.statements import confirm_positions
from series.baskets import baskets_on
from series.identities import find_share
from series.models import Product
from tests.books import built_once
from tests.corpactions.adjustment import test_whole_shares as whole
from tests.corpactions.adjustment.test_baskets import PNE_ISIN, SPIN_OFF
from tests.corpactions.adjustment.test_identities import EXCHANGE
from tests.corpactions.adjustment.test_takeover import approve
from tests.corpactions.adjustment.test_whole_shares import rtl  # noqa: F401  (a fixture)
from tests.corpactions.workflow.test_corrections import CORRECTED_CALL, TWO_EUROS
from tests.corpactions.workflow.test_reversals import THIRDS, verifies
from tests.desk import ADJUSTED_CALL, CALL, EVN_ISIN, EX, HOT_ISIN, JUNE, may

pytestmark = [pytest.mark.long, pytest.mark.both_databases]

FAR, HOTG = "HOT 2015-06-19 C 72.00 v0", {"HOTF": "HOTG"}
INTO_PNE = {**EXCHANGE.terms, "new_isin": PNE_ISIN}


@built_once(on="hochtief")
def three(desk):
    desk.add_products(EVN_ISIN, "EVN AG", EVN="option")
    desk.add_products(PNE_ISIN, "PNE AG", PNE="option")


def split(desk, isin, code, last_cum_date, ex_date):
    confirm_positions(desk.operator, find_share(isin), last_cum_date)
    desk.close_at(last_cum_date, "30", isin)
    return desk.applied(THIRDS, isin, ex_date=ex_date, products=[code], indicative_price=Decimal(30))


def split_next_day(desk, holdings):
    desk.hold(EX, {ADJUSTED_CALL: 20, JUNE: 10, **holdings})
    desk.settle(EX, {JUNE: "66.5"})
    desk.close_at(EX, "67")
    return desk.applied(THIRDS, ex_date=may(8))


def test_another_shares_later_change_to_the_same_basket_is_applied_again(three):
    three.applied(SPIN_OFF, terms={"method": "basket", "components": {EVN_ISIN: "0.5", PNE_ISIN: "0.2"}})
    first, second = split(three, EVN_ISIN, "EVN", EX, may(8)), split(three, PNE_ISIN, "PNE", may(8), may(11))
    three.reversed(first)
    assert second.corrections.get().status == "applied"
    # EVN's half share is no longer split, and PNE's fifth still is: 0.2 / 0.33333333 = 0.600000006.
    weights = baskets_on(may(11)).popitem()[1].pairs_on(may(11))
    assert weights == {EVN_ISIN: "0.5", HOT_ISIN: "1", PNE_ISIN: "0.60000001"}
    assert verifies()


def test_another_acquirer_brings_its_own_later_actions_and_needs_its_own_successor(three):
    action = three.applied(EXCHANGE, successor_codes=HOTG)
    three.list_successor(EX)
    later = split(three, PNE_ISIN, "PNE", EX, may(8))
    correction = three.correction(action, terms=INTO_PNE)
    assert f"{later} on PNE AG, with the ex-date 2015-05-08, is undone and applied again" in str(
        approval.review(correction)
    )
    three.reversed(later)
    approve(three, correction)
    assert three.status("HOTG") == "retired"
    three.list_successor(may(8))
    assert (three.status("HOTG"), Product.objects.get(code="HOTG").underlying.isin) == ("active", PNE_ISIN)
    assert verifies()


@pytest.mark.parametrize(
    "change", [{"terms": {**THIRDS.terms, "new_contract_size": "500"}}, {"successor_codes": {"HOTF": "HOTH"}}]
)
def test_a_successor_goes_if_the_correction_calls_for_another(hochtief, change):
    action = hochtief.applied(THIRDS, terms={**THIRDS.terms, "new_contract_size": "300"}, successor_codes=HOTG)
    hochtief.list_successor(EX)
    hochtief.corrected(action, **change)
    assert (hochtief.status("HOTF"), hochtief.status("HOTG")) == ("run_off", "retired")


def test_published_amounts_lapse_with_a_new_price(rtl):  # noqa: F811
    rtl.hold(whole.CUM, {whole.CALL: 10})
    rtl.settle(whole.CUM, {whole.CALL: "6.19"})
    action = rtl.submitted(whole.RTL, whole.ISIN)
    rtl.figures(action, "equalisation", {whole.CALL: "2.00"})
    approve(rtl, action)
    rtl.end_of_day(whole.CUM)
    correction = rtl.correction(action, "37.00")
    assert "have lapsed" in approval.review(correction)[0]
    approve(rtl, correction)
    # R = 31.50 / 36.24 = 0.86920530, and 10 × 6.19 × (115 × R − 100) = −2.56, which the long receives.
    assert [amount for _, amount in rtl.cash(whole.EX)] == ["-20.00", "20.00", "2.56"]
    assert verifies()


def test_a_correction_adds_a_product_whose_later_adjustment_was_reversed(hochtief):
    action = hochtief.applied(products=["HOT"], successor_codes={}, acknowledged=True)
    hochtief.reversed(split_next_day(hochtief, {}))
    hochtief.corrected(action, products=["HOT", "HOTF"])
    assert {hochtief.series(day)[JUNE].contract_size for day in (EX, may(8))} == {Decimal("100.3026")}
    assert verifies()


def test_a_later_action_comes_back_on_top_of_the_correction(hochtief, applied):
    later = split_next_day(hochtief, {FAR: 1})
    hochtief.end_of_day(may(8))
    hochtief.corrected(applied, terms=TWO_EUROS)
    series = hochtief.series(may(11))
    # 62.07 / 3 = 20.69, and 103.1104 / 0.33333333 = 309.3312
    assert series["HOT 2015-06-19 C 20.69 v2"].contract_size == Decimal("309.3312")
    # The correction would not have listed the strikes of 72. The call was held, so it stays and is split.
    assert ["HOT 2015-06-19 C 24.00 v1" in series, "HOT 2015-06-19 P 24.00 v1" in series] == [True, False]
    again = later.corrections.get()
    assert (again.status, again.prepared_by.username, again.approved_by.username) == ("applied", "operator", "approver")
    assert verifies()


def test_every_day_exports_and_no_key_is_left_to_two_contracts(listed):
    freed = "HOT 2015-06-19 C 50.00 v0"
    listed.list_series(freed)
    listed.load_last_cum_day()
    old, action = listed.contract(freed, may(6)), listed.applied()
    listed.list_series(freed)
    listed.order("9", CALL)
    listed.load("open-interest", "product,expiry,call_put,strike,version,open_interest\nHOT,2015-06-19,C,72,0,5", EX)
    listed.end_of_day(EX)
    listed.reversed(action)
    exports = {kind: listed.export(kind, EX) for kind in FILE_KINDS}
    assert [exports[kind].count("\n") for kind in ("orders", "open-interest")] == [1, 1]
    listed.hold(may(8), {freed: 1, CALL: 20, JUNE: 10})
    assert old.positions.count() == 2


def test_a_correction_does_not_list_what_was_listed_meanwhile(hochtief, applied):
    action, low = applied, "HOT 2015-06-19 C 58.00 v0"
    hochtief.end_of_day(EX)
    hochtief.list_series(low)
    hochtief.corrected(action, terms=TWO_EUROS)
    hochtief.hold(may(8), {low: 1, CORRECTED_CALL: 20, JUNE: 10})
    assert hochtief.positions(may(8))[low] == (1, 0)


def test_a_reversed_action_comes_back_without_touching_anothers_successor(hochtief, applied):
    action = hochtief.reversed(applied)
    hochtief.applied(THIRDS, successor_codes=HOTG)
    hochtief.list_successor(EX)
    hochtief.corrected(action)
    assert (hochtief.status("HOTF"), hochtief.status("HOTG")) == ("run_off", "active")


def test_corrections_neither_block_nor_undo_a_reinstatement(hochtief, applied_alone):
    second = split_next_day(hochtief, {})
    hochtief.hold(may(8), {"HOT 2015-06-19 C 21.27 v2": 20, JUNE: 0})
    hochtief.settle(may(8), {JUNE: "22"})
    hochtief.end_of_day(may(8))
    second = hochtief.corrected(second, terms={"old_shares": "1", "new_shares": "2"})
    assert hochtief.status("HOTF") == "retired"
    hochtief.reinstated("HOTF", may(8))
    hochtief.reversed(second)
    hochtief.corrected(applied_alone, terms=TWO_EUROS)
    assert hochtief.status("HOTF") == "run_off"
