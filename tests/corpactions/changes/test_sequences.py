"""Book changes that meet other steps of the same day or the same action. A is long 20 calls on the last cum day."""

from datetime import date
from decimal import Decimal

import pytest

from backoffice.errors import Refusal
from backoffice.message import warning_key
from corpactions.changes import approval as changes
from corpactions.changes.exercises import ExerciseCorrection
from corpactions.changes.positions import PositionChange, StatementWithdrawal
from corpactions.changes.prices import ClosingPriceChange, SettlementPriceChange
from corpactions.changes.series import ExpiryChange, SeriesWithdrawal, TermsChange
from corpactions.models import CorporateAction
from corpactions.workflow import approval
from positions.exercise import DoubtfulExercise, exercise
from positions.holdings import PositionEntry, set_position
from positions.models import CashEntry
from series.closing_prices import close_on
from series.lookup import SeriesRef
from series.models import Underlying
from tests.books import built_once
from tests.corpactions.adjustment import test_whole_shares as whole
from tests.corpactions.adjustment.test_whole_shares import rtl  # noqa: F401  (a fixture)
from tests.corpactions.changes.test_kinds import way_out
from tests.corpactions.workflow.test_reversals import verifies
from tests.desk import ADJUSTED_CALL, CALL, CUM, EX, JUNE, may

pytestmark = [pytest.mark.long, pytest.mark.both_databases]


@built_once(on="hochtief")
def next_morning(desk):
    desk.end_of_day(CUM)


def exercised(desk, quantity, **options):
    return exercise(desk.operator, EX, desk.contract(CALL, CUM), quantity, holder=desk.account("A"), **options)[0]


def typed(desk, long):
    set_position(desk.operator, EX, PositionEntry("A", SeriesRef.to(desk.contract(CALL, CUM), EX), long, 0))


def held(desk):
    return desk.positions(EX)[CALL][0]


def warnings(desk, change):
    return changes.BOOK_CHANGES.review(changes.propose_change(desk.operator, change, "A slip."))


@pytest.mark.parametrize("is_typed", [False, True])
def test_withdrawn_positions_leave_the_day_before_less_its_exercises(next_morning, is_typed):
    desk, withdrawal = next_morning, StatementWithdrawal(Underlying.objects.get(), EX)
    typed(desk, 200) if is_typed else desk.hold(EX, {CALL: 200, JUNE: 10})
    side = exercised(desk, 5)
    desk.changed(withdrawal)
    assert held(desk) == 15
    with pytest.raises(Refusal, match="Nothing was stated"):
        desk.changed(withdrawal)
    desk.changed(ExerciseCorrection(side, 0))
    assert held(desk) == 20


@pytest.mark.parametrize(("gross", "is_net_first"), [(20, True), (30, True), (20, False), (30, False)])
def test_cancelling_gives_back_what_a_later_file_deducted(next_morning, gross, is_net_first):
    desk = next_morning
    side = None if is_net_first else exercised(desk, 5)
    desk.hold(EX, {CALL: 15, JUNE: 10})
    side = side or exercised(desk, 5, is_in_positions=True)
    desk.hold(EX, {CALL: gross, JUNE: 10}, includes_exercises=False)
    assert held(desk) == gross - 5
    desk.changed(ExerciseCorrection(side, 0))
    assert held(desk) == gross


def test_cancelling_leaves_a_position_that_was_stated_net(next_morning):
    desk = next_morning
    desk.hold(EX, {CALL: 15, JUNE: 10})
    included = exercised(desk, 5, is_in_positions=True)
    exercised(desk, 2)
    desk.changed(ExerciseCorrection(included, 0))
    assert held(desk) == 13


def test_a_typed_position_stands_beneath_its_exercise_when_earlier_days_change(next_morning):
    desk = next_morning
    typed(desk, 30)
    side = exercised(desk, 5)
    for long in (22, 24):
        desk.changed(PositionChange(desk.account("A"), side.contract, CUM, long, 0))
        assert (desk.positions(CUM)[CALL][0], held(desk)) == (long, 25)
    desk.changed(ExerciseCorrection(side, 0))
    assert held(desk) == 30


def test_the_day_before_limits_all_the_exercises_that_a_file_includes(next_morning):
    desk = next_morning
    desk.hold(EX, {CALL: 10, JUNE: 10})
    side = exercised(desk, 12, is_in_positions=True)
    with pytest.raises(DoubtfulExercise, match="A held only 20 on the day before, not 24"):
        exercised(desk, 12, is_in_positions=True)
    assert warnings(desk, ExerciseCorrection(side, 20)) == []
    [warning] = warnings(desk, ExerciseCorrection(side, 5000))
    assert "A held only 20 on the day before, not 5000" in warning


def test_a_close_that_a_fraction_was_paid_on_is_corrected_under_four_eyes(hochtief, applied):
    hochtief.close_at(EX, "69")
    exercised(hochtief, 20)
    assert way_out(lambda: hochtief.close_at(EX, "66")).startswith("closing_price/")
    hochtief.changed(ClosingPriceChange(applied.underlying, EX, Decimal(66)))
    # 20 × 0.3026 × (69 − 63.81) was paid, and 20 × 0.3026 × (66 − 63.81) = 13.25 is due.
    assert [amount for kind, amount in hochtief.cash(EX) if kind == "fraction"] == ["31.41", "-18.16"]


def test_margin_that_a_change_books_first_is_not_due_in_the_past(listed):
    listed.hold(CUM, {CALL: 20})
    for day, price in ((CUM, "66"), (EX, "67"), (may(8), "67")):
        listed.settle(day, {JUNE: price})
        listed.end_of_day(day)
    change = listed.changed(PositionChange(listed.account("A"), listed.contract(JUNE, CUM), CUM, 10, 0))
    paid = CashEntry.objects.get(business_date=EX)
    assert (paid.amount, paid.value_date, paid.cause) == (1000, may(11), change.reference)


def test_a_corrected_close_is_compared_with_the_one_that_it_replaces(rtl):  # noqa: F811
    rtl.hold(whole.CUM, {whole.CALL: 10})
    rtl.settle(whole.CUM, {whole.CALL: "6.19"})
    correction = rtl.correction(rtl.applied(whole.RTL, whole.ISIN), "379")
    assert any("900.0% away from the replaced close of 37.90" in each for each in approval.review(correction))


def test_unlikely_terms_are_a_warning_and_likely_ones_are_not(hochtief):
    call = hochtief.contract(CALL, CUM)
    unlikely = [
        TermsChange(call, strike=Decimal(6400)),
        TermsChange(call, contract_size=Decimal(10000)),
        ExpiryChange(call, date(2051, 6, 16)),
    ]
    for change in unlikely:
        assert [warning_key(each).partition("(")[0] for each in warnings(hochtief, change)] == ["unlikely_series"]
    for change in (TermsChange(call, strike=Decimal(66)), ExpiryChange(call, date(2015, 7, 17))):
        assert warnings(hochtief, change) == []


def test_a_whole_expiry_day_moves_with_the_series_that_an_action_listed(hochtief, applied):
    before = {key.replace("2015-06-19", "2015-06-18") for key in hochtief.series(EX)}
    hochtief.changed(ExpiryChange(hochtief.contract(JUNE, EX), date(2015, 6, 18), whole_day=True))
    assert set(hochtief.series(EX)) == before
    assert hochtief.positions(EX) == {
        "HOT 2015-06-18 C 63.81 v1": (20, 0),
        "HOT 2015-06-18 C 62.9371 v1 flex": (4, 0),
        "HOTF 2015-06-18": (10, 0),
    }
    assert verifies()


def test_a_withdrawn_new_series_stays_withdrawn_when_its_action_is_applied_again(hochtief, applied):
    new = "HOT 2015-06-19 C 68.00 v0"
    hochtief.changed(SeriesWithdrawal(hochtief.contract(new, EX)))
    hochtief.changed(SettlementPriceChange(hochtief.contract(JUNE, CUM), CUM, Decimal(67)))
    assert (new in hochtief.series(EX), ADJUSTED_CALL in hochtief.series(EX)) == (False, True)
    assert verifies()


def test_a_reversal_takes_back_a_corrections_close_though_it_was_applied_again(hochtief, applied):
    hochtief.corrected(applied, "70")
    hochtief.changed(SettlementPriceChange(hochtief.contract(JUNE, CUM), CUM, Decimal(67)))
    hochtief.reversed(CorporateAction.objects.get(status="applied"))
    assert close_on(applied.underlying, CUM).price == 68


def test_a_reversal_leaves_a_close_that_a_book_change_has_put_right(hochtief, applied):
    hochtief.changed(ClosingPriceChange(applied.underlying, CUM, Decimal(67)))
    hochtief.reversed(CorporateAction.objects.get(status="applied"))
    assert close_on(applied.underlying, CUM).price == 67
