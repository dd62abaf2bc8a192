"""Reversals of made-up events. The book must then read as it would have without the action."""

from dataclasses import replace
from decimal import Decimal

import pytest
from django.db import IntegrityError
from django.utils import timezone

from backoffice.models import as_known_at
from backoffice.signin.roles import Role
from corpactions.adjustment.undo import AdjustmentUndo
from corpactions.models import Reversal, SuccessorListing
from corpactions.workflow import approval, reversals
from corpactions.workflow.drafting import ActionDetails
from positions.exercise import exercise
from positions.models import CashEntry, Order
from series.closing_prices import close_on
from series.days import known_at_close
from series.identities import find_share
from series.models import Product, Underlying
from tests.common_books import NEW_ISIN, RENAME
from tests.corpactions.adjustment import test_whole_shares as whole
from tests.corpactions.adjustment.test_baskets import SPIN_OFF
from tests.corpactions.adjustment.test_identities import EXCHANGE
from tests.corpactions.adjustment.test_takeover import FAIR_VALUES, OFFER, approve
from tests.corpactions.adjustment.test_whole_shares import rtl  # noqa: F401  (a fixture)
from tests.desk import ADJUSTED_CALL, CALL, CUM, EVN_ISIN, EX, FLEX, HOCHTIEF, JUNE, SEPTEMBER, everything, may
from tests.support import command, refused

pytestmark = pytest.mark.side_path

THIRDS = ActionDetails("split", {"old_shares": "1", "new_shares": "3"}, EX, ["HOT", "HOTF"])


def book_on(desk, day):
    return {kind: desk.export(kind, day) for kind in ("products", "series", "positions")}


def verifies():
    return "Verified" in command("verify_audit")[0]


@pytest.mark.parametrize("particulars", [HOCHTIEF, THIRDS, SPIN_OFF, RENAME, EXCHANGE], ids=lambda each: each.kind)
def test_the_book_returns_exactly_and_by_further_rows_only(hochtief, particulars):
    """After the split, dividing by R would make 63.99 of the strike of 64.00."""
    hochtief.add_products(EVN_ISIN, "EVN AG", EVN="option")
    without = book_on(hochtief, may(8))
    action = hochtief.applied(particulars)
    adjusted, rows, moment = book_on(hochtief, may(8)), everything(), timezone.now()
    assert adjusted != without

    hochtief.reversed(action)
    assert (action.status, book_on(hochtief, may(8))) == ("reversed", without)
    for table in ("series.SeriesVersion", "series.ProductStatus", "series.Contract", "backoffice.AuditEntry"):
        assert everything()[table][: len(rows[table])] == rows[table]
    with as_known_at(moment):
        assert book_on(hochtief, may(8))["series"] == adjusted["series"]
    assert verifies()

    # Nothing is left that would keep the same event from being entered again.
    hochtief.applied(particulars)
    assert book_on(hochtief, may(8))["products"] == adjusted["products"]
    assert verifies()


def test_margin_is_booked_again_on_the_old_terms_and_orders_stay_deleted(hochtief):
    hochtief.order("1", CALL)
    action = hochtief.applied()
    hochtief.order("2", ADJUSTED_CALL)
    hochtief.settle(EX, {JUNE: "66.5000"})
    hochtief.end_of_day(EX)
    hochtief.reversed(action)

    # 10 × 100 × (66.5 − 66.3125) = 187.50 was due, and 388.67 had been paid.
    assert hochtief.cash(EX) == [("variation_margin", "388.67"), ("margin_correction", "-201.17")]
    assert hochtief.cash(EX, "B")[-1] == ("margin_correction", "201.17")
    assert [order.reference for order in AdjustmentUndo(action).deleted_orders.order_by("pk")] == ["1", "2"]
    assert [[order.reference for order in Order.objects.live_on(day)] for day in (EX, may(8))] == [["2"], []]
    assert hochtief.series(may(8))[SEPTEMBER].trading_state == "active"
    with as_known_at(known_at_close(EX)):
        assert (ADJUSTED_CALL in hochtief.series(EX), hochtief.status("HOTF", EX)) == (True, "run_off")
    with refused("HOT 2015-06-19 C 63.81 v1 became 64.00 v0 on 2015-05-07"):
        hochtief.hold(may(8), {ADJUSTED_CALL: 20})
    hochtief.list_series("HOTF 2015-12-18")
    assert verifies()


def test_equalisation_payments_are_offset_when_the_reversal_is_made(rtl):  # noqa: F811
    rtl.hold(whole.CUM, {whole.CALL: 100_000})
    rtl.settle(whole.CUM, {whole.CALL: "6.19"})
    action = rtl.applied(whole.RTL, whole.ISIN)
    rtl.end_of_day(whole.EX.replace(month=5, day=5))
    rtl.reversed(action)
    assert rtl.cash(whole.EX) == [("equalisation", "-200000.14"), ("equalisation", "200000.14")]
    assert {str(entry.value_date) for entry in CashEntry.objects.exclude(offsets=None)} == {"2026-05-07"}
    assert verifies()


def test_a_takeover_gives_the_positions_back(hochtief):
    held, action = hochtief.positions(CUM), hochtief.submitted(OFFER)
    hochtief.figures(action, "fair_value", FAIR_VALUES)
    approve(hochtief, action)
    hochtief.end_of_day(EX)
    with refused("HOTF was not wound down by the end of day"):
        hochtief.reinstated("HOTF", CUM)
    hochtief.reversed(action)
    assert (hochtief.positions(EX), hochtief.status("HOT"), hochtief.status("HOTF")) == (held, "active", "active")
    assert sum(Decimal(amount) for _, amount in hochtief.cash(EX)) == 0
    hochtief.settle(EX, {JUNE: "66.5000"})
    assert hochtief.cash(EX)[-1] == ("variation_margin", "187.50")
    assert verifies()


def test_a_successor_is_withdrawn_and_can_be_listed_again(hochtief, applied):
    hochtief.list_successor(EX)
    hochtief.hold(EX, {ADJUSTED_CALL: 20, JUNE: 10, "HOTG 2015-06-19": 3})
    with refused("A holds HOTG 2015-06-19, which would be withdrawn", "B holds HOTG 2015-06-19"):
        hochtief.reversed(applied)

    hochtief.settle(EX, {JUNE: "66.5", "HOTG 2015-06-19": "66.5"})
    hochtief.end_of_day(EX)
    hochtief.hold(may(8), {ADJUSTED_CALL: 20, JUNE: 10, "HOTG 2015-06-19": 0})
    hochtief.settle(may(8), {JUNE: "66.5", "HOTG 2015-06-19": "66.0"})
    hochtief.reversed(applied)
    hochtief.end_of_day(may(8))
    assert ("variation_margin", "-150.00") in hochtief.cash(may(8))  # HOTG's last: 3 × 100 × −0.5
    assert [hochtief.status("HOTG", day) for day in (may(8), may(11))] == ["active", "retired"]
    assert not [key for key in hochtief.series(may(11)) if "HOTG" in key]
    assert SuccessorListing.objects.get().status == "withdrawn"
    with refused("HOTF is not in run-off on 2015-05-12"):
        hochtief.list_successor(may(12))

    hochtief.hold(may(11), {CALL: 20, JUNE: 10})
    hochtief.settle(may(11), {JUNE: "66.5"})
    hochtief.close_at(may(11), "68.00")
    hochtief.applied(ex_date=may(12))
    hochtief.list_successor(may(12))
    assert [key for key in hochtief.series(may(12)) if "HOTG" in key] == ["HOTG 2015-06-19", "HOTG 2015-09-18"]
    assert (Product.objects.get(code="HOTG").predecessor.code, hochtief.status("HOTG")) == ("HOTF", "active")
    assert verifies()


def test_what_stands_in_the_way_is_named_even_if_it_comes_after_the_proposal(hochtief, applied):
    reversal = reversals.propose_reversal(hochtief.operator, applied, "Revoked.")
    hochtief.hold(EX, {ADJUSTED_CALL: 20, CALL: 2, JUNE: 10})
    before = everything()
    with refused(f"A holds {CALL}, which would be withdrawn"):
        reversals.approve(hochtief.approver, reversal)
    assert everything()["series.SeriesVersion"] == before["series.SeriesVersion"]
    assert Reversal.objects.get().status == "submitted"


def test_a_reversal_goes_past_an_exercise_and_a_later_action(hochtief, applied):
    hochtief.hold(EX, {ADJUSTED_CALL: 20, JUNE: 10})
    call, sides = (
        hochtief.contract(ADJUSTED_CALL, EX),
        {"holder": hochtief.account("A"), "writer": hochtief.account("B")},
    )
    exercise(hochtief.operator, EX, call, 5, reference_price=Decimal(67), **sides)
    hochtief.settle(EX, {JUNE: "66.5"})
    hochtief.close_at(EX, "67.00")
    hochtief.applied(THIRDS, ex_date=may(8))
    hochtief.reversed(applied)
    assert hochtief.positions(may(8)) == {"HOT 2015-06-19 C 21.33 v1": (15, 0), JUNE: (10, 0)}
    # 500 shares at 64.00 and no fraction, and a margin of 10 × 100 × (66.5 − 66.3125).
    assert (hochtief.total_cash(), hochtief.total_cash("B")) == (Decimal("-31812.50"), Decimal("31812.50"))
    assert verifies()


def test_reversing_a_correction_brings_the_earlier_close_back_and_says_what_it_leaves(hochtief, applied):
    correction = hochtief.correction(applied, "680.00")
    assert "Check the corrected closing price 680.00, because it is 908.9% away" in approval.review(correction)[0]
    approve(hochtief, correction)
    reversal = reversals.propose_reversal(hochtief.operator, correction, "A slip.")
    left, restored = reversals.REVERSALS.review(reversal)
    assert ("are left unadjusted" in left, restored) == (True, "The closing price for 2015-05-06 is 68.00 again.")
    reversals.approve(hochtief.approver, reversal)
    close = close_on(applied.underlying, CUM)
    assert (close.price, close.is_confirmed) == (68, True)


def test_a_chain_is_undone_from_its_end(hochtief):
    without = book_on(hochtief, may(11))
    first = hochtief.applied(RENAME)
    hochtief.load("positions", hochtief.export("positions", EX), EX)
    renamed_again = {"new_isin": EVN_ISIN, "new_product_codes": {"TIF": "TOF"}}
    second = hochtief.applied(RENAME, NEW_ISIN, terms=renamed_again, ex_date=may(8), products=["TIF", "TIFF"])
    hochtief.reversed(second)
    assert Product.objects.get(code="TIF").underlying.isin == NEW_ISIN
    hochtief.reversed(first)
    assert book_on(hochtief, may(11)) == without
    assert {Underlying.objects.get().on(may(day)).name for day in (6, 7, 8)} == {"Hochtief AG"}
    assert FLEX in hochtief.series(EX)
    with refused("No share in the book has the ISIN"):
        find_share(NEW_ISIN)


def test_the_second_action_of_a_day_is_undone_and_the_first_stands(hochtief, applied):
    once = book_on(hochtief, may(8))
    second = hochtief.approved(replace(THIRDS, skip_without_open_interest=False), acknowledged=True)
    hochtief.reversed(second)
    assert book_on(hochtief, may(8)) == once
    hochtief.settle(EX, {JUNE: "66.5000"})
    hochtief.end_of_day(EX)
    assert hochtief.cash(EX) == [("variation_margin", "388.67")]
    assert verifies()


def test_it_takes_two_people_a_reason_and_an_applied_action(hochtief):
    both, action = hochtief.person("both", Role.OPERATOR, Role.APPROVER), hochtief.approved()
    with refused(f"{action} is approved, so it cannot be reversed"):
        reversals.propose_reversal(both, action, "Revoked.")
    hochtief.end_of_day(CUM)
    with refused("Give a reason"):
        reversals.propose_reversal(both, action, " ")
    with refused("approver has no role that may reverse actions"):
        reversals.propose_reversal(hochtief.approver, action, "Revoked.")
    reversal = reversals.propose_reversal(both, action, "Revoked.")
    with refused("waits for its approval"):
        reversals.propose_reversal(hochtief.operator, action, "Revoked.")
    with refused("another person must approve it"):
        reversals.approve(both, reversal)
    with refused("operator has no role that may approve"):
        reversals.approve(hochtief.operator, reversal)
    with pytest.raises(IntegrityError):
        Reversal.objects.update(approved_by=both.user)
    reversals.reject(hochtief.approver, reversal, "The exchange has not confirmed it.")
    with refused(f"The reversal of {action} is rejected, so it cannot be approved"):
        reversals.approve(hochtief.approver, reversal)
    assert ADJUSTED_CALL in hochtief.series(EX)
    hochtief.reversed(action)
    with refused(f"{action} is reversed, so it cannot be reversed"):
        hochtief.reversed(action)
