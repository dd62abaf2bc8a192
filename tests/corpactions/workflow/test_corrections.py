"""Corrections of made-up events. The figures were worked out apart from the code."""

from decimal import Decimal

import pytest

from corpactions.adjustment import correction_run, report
from corpactions.models import Revocation
from corpactions.workflow import approval
from corpactions.workflow.corrections import change_price, draft_correction
from positions.exercise import exercise
from positions.models import CashEntry, Delivery
from series.closing_prices import close_on
from series.models import Hold, Product, Underlying
from tests.common_books import RENAMING
from tests.corpactions.adjustment import test_whole_shares as whole
from tests.corpactions.adjustment.test_takeover import FAIR_VALUES, OFFER, approve
from tests.corpactions.adjustment.test_whole_shares import rtl  # noqa: F401  (a fixture)
from tests.corpactions.workflow.test_reversals import THIRDS, book_on, verifies
from tests.desk import ADJUSTED_CALL, CALL, CUM, DIVIDENDS, EX, JUNE, SEPTEMBER, everything, may
from tests.support import refused

pytestmark = pytest.mark.side_path

# R = 64.30 / 66.30 = 0.96983409, so 64.00 becomes 62.07 and 100 becomes 103.1104.
TWO_EUROS, CORRECTED_CALL = {**DIVIDENDS, "special_dividend": "2.00"}, "HOT 2015-06-19 C 62.07 v1"


def test_new_terms_apply_to_the_old_contracts_and_margin_follows(hochtief, applied):
    hochtief.list_successor(EX)
    hochtief.hold(EX, {ADJUSTED_CALL: 20, CALL: 2, JUNE: 10, "HOTG 2015-06-19": 1})
    hochtief.settle(EX, {JUNE: "66.5000"})
    hochtief.end_of_day(EX)

    correction = hochtief.correction(applied, terms=TWO_EUROS)
    untouched = everything()
    with correction_run.correction_dry_run(correction):
        preview = report.preview(correction, Decimal("68.00"))
    assert {str(change.new.before.key): str(change.new.key) for change in preview.series}[CALL] == CORRECTED_CALL
    assert (everything(), Hold.objects.exists()) == (untouched, False)
    with refused("There is no preview"):  # on the book as it stands, it would adjust a second time
        report.preview(correction, Decimal("68.00"))

    approval.approve(hochtief.approver, correction, correction.revision)
    applied.refresh_from_db()
    assert (applied.status, hochtief.run(correction).state) == ("corrected", "applied")
    series = hochtief.series(may(8))
    assert (series[CORRECTED_CALL].contract_size, series[JUNE].adjusted_price) == (
        Decimal("103.1104"),
        Decimal("64.3121"),
    )
    assert hochtief.positions(may(8)) == {
        CORRECTED_CALL: (20, 0),
        CALL: (2, 0),
        JUNE: (10, 0),
        "HOTG 2015-06-19": (1, 0),
    }
    # The new series now lie around 64.30, not 66.10.
    new = {key for key, terms in series.items() if terms.contract.listed_date == EX and terms.strike}
    assert new == {f"HOT 2015-06-19 {side} {strike}.00 v0" for side in "CP" for strike in range(58, 71, 2)} | {
        "HOT 2015-06-19 C 0.01 v0 LEPO"
    }
    assert (hochtief.status("HOTF"), hochtief.status("HOTG"), series[SEPTEMBER].suspended) == (
        "run_off",
        "active",
        True,
    )
    # 10 × 103.1104 × (66.5 − 64.3121) = 2,255.95 is due, and 388.67 had been paid.
    assert hochtief.cash(EX) == [("variation_margin", "388.67"), ("margin_correction", "1867.28")]
    assert verifies()


@pytest.mark.long
@pytest.mark.both_databases
def test_a_new_price_is_confirmed_by_the_approval_and_the_chain_can_be_reversed(hochtief):
    without, action = book_on(hochtief, may(8)), hochtief.applied()
    first = hochtief.corrected(action, "69.00")
    close = close_on(Underlying.objects.get(), CUM)
    assert (str(first.adjustment.r_factor), close.price) == ("0.99702823", 69)  # 67.10 / 67.30
    assert (close.entered_by.username, close.confirmation.confirmed_by.username) == ("operator", "approver")
    with refused(f"{action} is corrected, so it cannot be corrected"):
        hochtief.correction(action, "70.00")

    second = hochtief.corrected(first, "68.00", terms=TWO_EUROS)
    assert CORRECTED_CALL in hochtief.series(EX)
    hochtief.reversed(second)
    assert book_on(hochtief, may(8)) == without
    # Even when it is too late for a new action, a reversed one can come back as a correction.
    hochtief.hold(EX, {CALL: 25, JUNE: 10})
    hochtief.corrected(second, terms=DIVIDENDS)
    assert hochtief.positions(EX)[ADJUSTED_CALL] == (25, 0)
    assert verifies()


def test_payments_are_offset_and_made_anew(rtl):  # noqa: F811
    rtl.hold(whole.CUM, {whole.CALL: 10})
    rtl.settle(whole.CUM, {whole.CALL: "6.19"})
    action = rtl.applied(whole.RTL, whole.ISIN)
    rtl.corrected(action, terms={**whole.TERMS, "special_dividend": "4.50"})
    # R = 32.64 / 37.14 = 0.87883683 and the size is 114: 10 × 6.19 × (114 × R − 100) = 11.60.
    assert rtl.series(whole.EX)["RGS 2026-06-19 C 28.12 v1"].contract_size == 114
    assert [amount for _, amount in rtl.cash(whole.EX)] == ["-20.00", "20.00", "-11.60"]
    assert sum(entry.amount for entry in CashEntry.objects.all()) == 0
    assert verifies()


def test_a_takeover_is_paid_again_at_other_fair_values(hochtief):
    action = hochtief.submitted(OFFER)
    hochtief.figures(action, "fair_value", FAIR_VALUES)
    approve(hochtief, action)
    hochtief.end_of_day(EX)
    correction = hochtief.correction(action)
    assert approval.review(correction) == [f"The terms and the price are the same as those of {action}."]
    hochtief.figures(correction, "fair_value", {CALL: "6.50"})
    approve(hochtief, correction)
    # 20 × 100 × 6.50, and the other two as before
    assert sum(Decimal(amount) for _, amount in hochtief.cash(EX)) == 13000 + Decimal("2849.36") + Decimal("3687.50")
    assert (hochtief.positions(EX), hochtief.status("HOT")) == ({}, "retired")
    assert verifies()


def test_a_wrong_code_is_put_right(hochtief, renamed):
    action = renamed
    hochtief.corrected(action, terms={**RENAMING, "new_product_codes": {"HOT": "TIEF", "HOTF": "TIFF"}})
    assert sorted(Product.objects.values_list("code", flat=True)) == ["TIEF", "TIFF"]
    assert (CALL in hochtief.series(CUM), CALL.replace("HOT", "TIEF") in hochtief.series(EX)) == (True, True)
    assert verifies()


def test_a_correction_goes_past_a_position_in_a_new_series_and_an_exercise(hochtief, applied):
    far = "HOT 2015-06-19 C 72.00 v0"
    correction = hochtief.correction(applied, terms=TWO_EUROS)
    with refused(f"{correction} is already under way"):
        draft_correction(hochtief.operator, applied, "Again.")
    with refused("A correction keeps the ex-date 2015-05-07"):
        hochtief.edit(correction, ex_date=may(8))

    hochtief.hold(EX, {ADJUSTED_CALL: 20, far: 1, JUNE: 10})
    call = hochtief.contract(ADJUSTED_CALL, EX)
    exercise(hochtief.operator, EX, call, 5, holder=hochtief.account("A"), reference_price=Decimal(67))
    assert correction_run.correction_blockers(correction) == []
    with refused(f"These stay listed, since they have been held: {far}."):
        approval.approve(hochtief.approver, correction, correction.revision)
    assert not Revocation.objects.exists()

    approve(hochtief, correction)
    assert hochtief.positions(EX) == {CORRECTED_CALL: (15, 0), far: (1, 0), JUNE: (10, 0)}
    # Due are 5 × 103 shares for 31,966.05, and 5 × 0.1104 × (67 − 62.07) = 2.72. Booked were 500, 31,905.00 and 4.83.
    assert hochtief.cash(EX)[2:] == [("strike", "-61.05"), ("fraction", "-2.11")]
    assert [each.shares for each in Delivery.objects.order_by("pk")] == [500, 15]
    assert verifies()


def test_a_run_that_must_wait_undoes_nothing_meanwhile(rtl):  # noqa: F811
    """A split by two needs no settlement price, and the correction to three for two does."""
    rtl.load("series", "product,expiry,call_put,strike,contract_size\nRGS,2026-06-19,P,30,101")
    rtl.hold(whole.CUM, {"RGS 2026-06-19 P 30.00 v0": 1})
    halves = {"old_shares": "1", "new_shares": "2"}
    action = rtl.applied(
        THIRDS, whole.ISIN, terms=halves, ex_date=whole.EX, products=["RGS", "RGSF"], indicative_price=Decimal(38)
    )
    adjusted, correction = book_on(rtl, whole.EX), rtl.correction(action, terms={"old_shares": "2", "new_shares": "3"})
    approval.approve(rtl.approver, correction, correction.revision)
    assert "Waiting for the settlement price" in rtl.run(correction).message
    assert (book_on(rtl, whole.EX), Revocation.objects.exists()) == (adjusted, False)
    rtl.settle(whole.CUM, {"RGS 2026-06-19 P 30.00 v0": "1.00"})
    assert rtl.series(whole.EX)["RGS 2026-06-19 P 20.00 v1"].contract_size == 151  # 101 / 0.66666667 = 151.4999…


def test_another_price_voids_what_the_approver_saw(hochtief, applied):
    correction = hochtief.correction(applied, "69.00")
    changed = change_price(hochtief.operator, correction, Decimal("69.10"))
    approval.submit(hochtief.operator, changed, changed.revision)
    with refused("was changed after you opened it"):
        approval.approve(hochtief.approver, correction, correction.revision)
    with refused("The closing price must be more than zero"):
        change_price(hochtief.operator, correction, Decimal(0))
