from datetime import date
from decimal import Decimal

import pytest

from backoffice.audit.trail import history
from backoffice.signin.roles import Role
from corpactions.runoff import successors
from corpactions.workflow import approval
from positions.models import Order
from positions.statements import confirm_positions
from series.models import Product
from tests.books import built_once
from tests.desk import ADJUSTED_CALL, CALL, CUM, EVN_ISIN, EX, HOT_ISIN, JUNE, SEPTEMBER, everything, may
from tests.support import refused


def trade(desk, day, futures):
    desk.hold(day, {ADJUSTED_CALL: 20, JUNE: futures})
    desk.settle(day, {JUNE: "66.5"})
    desk.end_of_day(day)


def test_it_is_not_retired_while_anyone_holds_it(hochtief, applied):
    hochtief.list_successor(EX)
    trade(hochtief, EX, futures=1)
    assert hochtief.status("HOTF") == "run_off"
    trade(hochtief, may(8), futures=0)
    assert (hochtief.status("HOTF", may(8)), hochtief.status("HOTF", may(11))) == ("run_off", "retired")
    with refused("HOTF is retired"):
        hochtief.hold(may(11), {JUNE: 1})
    with refused("HOTF was retired on 2015-05-11"):
        hochtief.list_series("HOTF 2015-06-19 flex")


def test_it_is_not_retired_without_a_successor(hochtief, applied):
    trade(hochtief, EX, futures=0)
    successors.propose(hochtief.operator, Product.objects.get(code="HOTF"), "HOTG", may(8))  # not approved
    trade(hochtief, may(8), futures=0)
    assert hochtief.status("HOTF") == "run_off"
    assert not Product.objects.filter(code="HOTG").exists()


def test_with_the_switches_off_it_neither_suspends_nor_waits(hochtief):
    hochtief.applied(suspend_empty_months=False, wait_for_successor=False)
    hochtief.order("1", SEPTEMBER)
    trade(hochtief, EX, futures=0)
    assert hochtief.status("HOTF") == "retired"
    assert Order.objects.get().deletion.cause == "retirement"


def test_a_day_without_positions_proves_nothing(hochtief, applied):
    hochtief.list_successor(may(8))
    trade(hochtief, EX, futures=0)
    hochtief.end_of_day(may(11))
    assert hochtief.status("HOTF") == "run_off"
    confirm_positions(hochtief.operator, applied.underlying, may(11))
    assert (hochtief.status("HOTF", may(11)), hochtief.status("HOTF", may(12))) == ("run_off", "retired")


def test_a_file_that_omits_a_holder_retires_nothing(hochtief, applied_alone):
    hochtief.load("positions", "account,product,expiry,long,short\nA,HOTF,2015-06-19,0,0", EX)
    hochtief.end_of_day(EX)
    assert hochtief.status("HOTF") == "run_off"


def test_a_corrected_file_cannot_fill_a_product_that_was_retired_on_it(hochtief, applied_alone):
    trade(hochtief, EX, futures=0)
    with refused("HOTF is retired"):
        hochtief.hold(EX, {JUNE: 10})


def test_catching_up_does_not_retire_what_is_held_later(hochtief, applied_alone):
    hochtief.hold(EX, {JUNE: 0})
    hochtief.hold(may(8), {JUNE: 3})
    hochtief.end_of_day(may(8))
    assert (hochtief.status("HOTF"), hochtief.series(may(11))[JUNE].trading_state) == ("run_off", "active")


def test_expiry_of_the_last_month_retires_it(listed):
    listed.list_series("HOTF 2015-05-08")
    listed.hold(CUM, {CALL: 1, "HOTF 2015-05-08": 2})
    listed.settle(CUM, {"HOTF 2015-05-08": "66.3125"})
    listed.close_at(CUM, "68.00")
    listed.applied(wait_for_successor=False)
    for day in (EX, may(8)):
        listed.hold(day, {"HOTF 2015-05-08": 2})
        listed.settle(day, {"HOTF 2015-05-08": "66.5"})
        assert listed.status("HOTF") == "run_off"
        listed.end_of_day(day)
    assert listed.status("HOTF") == "retired"


def test_a_clearing_member_retires_only_on_the_markets_zero(hochtief, settings):
    settings.CLEARING_MEMBER = True
    hochtief.applied(wait_for_successor=False)
    trade(hochtief, EX, futures=0)
    hochtief.load("open-interest", "product,open_interest\nHOTF,40", EX)
    assert (hochtief.status("HOTF"), hochtief.series(may(8))[SEPTEMBER].trading_state) == ("run_off", "active")
    hochtief.load("open-interest", "product,open_interest\nHOTF,0", may(8))
    trade(hochtief, may(8), futures=0)
    assert hochtief.status("HOTF") == "retired"


@built_once(on="hochtief")
def applied_beside_evn(desk):
    desk.add_products(EVN_ISIN, "EVN AG", EVNF="stock_future")
    return desk.applied()


class TestSuccessor:
    def test_it_can_be_approved_ahead_and_start_on_the_ex_date(self, hochtief):
        hochtief.list_series("HOTF 2015-07-03 flex")
        hochtief.approved()
        hochtief.list_successor(EX)
        assert not Product.objects.filter(code="HOTG").exists()
        hochtief.end_of_day(CUM)
        assert {key for key in hochtief.series(EX) if "HOTG" in key} == {"HOTG 2015-06-19", "HOTG 2015-09-18"}

    def test_it_lapses_if_the_product_is_not_adjusted(self, hochtief, approved):
        listing = hochtief.list_successor(EX)
        approval.cancel(hochtief.operator, approved, "Withdrawn.")
        hochtief.end_of_day(CUM)
        listing.refresh_from_db()
        assert listing.status == "cancelled"
        assert "HOTF is not in run-off" in history(listing).last().reason

    def test_its_code_cannot_be_added_as_an_ordinary_product(self, hochtief, applied):
        with refused("HOTG is kept for the successor of HOTF"):
            hochtief.add_products(HOT_ISIN, "Hochtief AG", HOTG="stock_future")

    def test_it_needs_a_second_person(self, hochtief, applied):
        both = hochtief.person("both", Role.OPERATOR, Role.APPROVER)
        listing = successors.propose(both, Product.objects.get(code="HOTF"), "hotg", may(11))
        with refused("another person must approve it"):
            successors.approve(both, listing)
        successors.reject(hochtief.approver, listing, "The date is wrong.")
        assert hochtief.list_successor(may(12)).status == "approved"

    @pytest.mark.parametrize(
        ("old", "code", "day", "sentence"),
        [
            ("HOTF", "EVNF", may(11), "successor code EVNF is in use by a product on EVN AG"),
            ("HOTF", "HOTG", may(10), "it is a Sunday"),
            ("HOTF", "HOTG", CUM, "cannot start before 2015-05-07"),
            ("HOTF", "HOT G", may(11), "is not a product code"),
            ("HOT", "HOTG", may(11), "HOT is an option"),
            ("EVNF", "EVNG", may(11), "EVNF is not in run-off"),
        ],
    )
    def test_bad_input(self, hochtief, applied_beside_evn, old, code, day, sentence):
        before = everything()
        with refused(sentence):
            hochtief.list_successor(day, old, code)
        assert everything() == before

    def test_a_later_action_adjusts_both_and_gives_no_second_successor(self, hochtief, applied):
        hochtief.list_successor(EX)
        hochtief.hold(EX, {JUNE: 10, "HOTG 2015-06-19": 1})
        hochtief.settle(EX, {JUNE: "66.5", "HOTG 2015-06-19": "66.5"})
        hochtief.close_at(EX, "68.00")
        hochtief.applied(ex_date=may(8), products=["HOT", "HOTF", "HOTG"], successor_codes={"HOTG": "HOTH"})
        sizes = [hochtief.series(may(8))[f"{code} 2015-06-19"].contract_size for code in ("HOTF", "HOTG")]
        assert sizes == [Decimal("100.6061"), Decimal("100.3026")]
        with refused("HOTF already has a successor, HOTG"):
            hochtief.list_successor(date(2015, 6, 1), "HOTF", "HOTI")
        assert hochtief.list_successor(date(2015, 6, 1), "HOTG", "HOTH").status == "approved"
