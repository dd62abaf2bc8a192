"""Each kind of book change, on the made-up Hochtief book. The figures were worked out apart from the code."""

from datetime import date
from decimal import Decimal

import pytest

from backoffice.audit.records import save_record
from backoffice.audit.trail import operation
from backoffice.errors import Refusal
from backoffice.signin.roles import Role
from backoffice.ways_out import ways_out
from corpactions.changes import approval as changes
from corpactions.changes.exercises import ExerciseBooking, ExerciseCorrection
from corpactions.changes.positions import PositionChange, StatementWithdrawal
from corpactions.changes.prices import ClosingPriceChange, SettlementPriceChange
from corpactions.changes.result_posts import ResultPostWithdrawal
from corpactions.changes.series import DeliveryChange, ExpiryChange, SeriesWithdrawal, TermsChange
from corpactions.controls.reconciliation import ReconciliationStatus, enter_post
from corpactions.models import CorporateAction
from corpactions.workflow import approval
from corpactions.workflow.corrections import apply_late
from corpactions.workflow.drafting import ActionDetails
from positions.exercise import exercise
from positions.models import CashEntry, Exercise, Order
from positions.statements import confirm_positions
from series.models import ClosedDay, ShareProgress, Underlying
from tests.books import built_once
from tests.corpactions.adjustment import test_whole_shares as whole
from tests.corpactions.adjustment.test_takeover import approve
from tests.corpactions.adjustment.test_whole_shares import rtl  # noqa: F401  (a fixture)
from tests.corpactions.workflow.test_reversals import verifies
from tests.desk import ADJUSTED_CALL, CALL, CUM, EX, JUNE, SEPTEMBER, everything, may
from tests.support import refused

pytestmark = [pytest.mark.long, pytest.mark.both_databases]


@built_once(on="applied_alone")
def two_days_on(desk):
    """Five calls were exercised on the ex-date. HOTF settled at 66.50, and at 67.00 on the day after."""
    sides = {"holder": desk.account("A"), "writer": desk.account("B")}
    exercise(desk.operator, EX, desk.contract(ADJUSTED_CALL, EX), 5, reference_price=Decimal(67), **sides)
    for day, price in ((EX, "66.5"), (may(8), "67")):
        desk.settle(day, {JUNE: price})
        desk.end_of_day(day)
    desk.order("1", ADJUSTED_CALL)


def way_out(step):
    with pytest.raises(Refusal) as refusal:
        step()
    return ways_out(*refusal.value.sentences)[0].url.removeprefix("/admin/corpactions/bookchange/add/")


def test_it_takes_two_people_and_shows_its_effect_first(two_days_on):
    desk, both = two_days_on, two_days_on.person("both", Role.OPERATOR, Role.APPROVER)
    change = ExerciseCorrection(Exercise.objects.earliest("pk"), 0)
    proposal = changes.propose_change(both, change, "Booked twice.")
    before = everything()
    assert changes.BOOK_CHANGES.rehearse(proposal).effect == [
        [
            ["A"],
            ["+31900.17 EUR"],
            ["-500 Hochtief AG"],
            [f"{ADJUSTED_CALL} from 2015-05-07: 20 long, 0 short in place of 15 long, 0 short"],
        ],
        [
            ["B"],
            ["-31900.17 EUR"],
            ["+500 Hochtief AG"],
            [f"{ADJUSTED_CALL} from 2015-05-07: 0 long, 20 short in place of 0 long, 15 short"],
        ],
    ]
    assert everything() == before
    with refused("already waits for its approval, as BC-"):
        changes.propose_change(desk.operator, change, "Again.")
    with refused("another person must approve it"):
        changes.approve(both, proposal)

    changes.approve(desk.approver, proposal)
    assert desk.positions(may(11))[ADJUSTED_CALL] == (20, 0)
    assert [
        (each.quantity, each.delivery_date) for each in Exercise.objects.filter(account__code="A").order_by("pk")
    ] == [
        (5, may(11)),
        (-5, may(13)),
    ]
    with refused("would change neither the shares nor the cash"):
        desk.changed(change)
    assert verifies()


def test_an_exercise_gets_another_quantity_and_price_and_a_missed_one_is_booked(two_days_on):
    desk, share = two_days_on, Underlying.objects.get()
    desk.changed(ExerciseCorrection(Exercise.objects.latest("pk"), 3, {share: Decimal(68)}))
    # 300 shares cost 19,143.00, and 3 × 0.3026 × (68 − 63.81) = 3.80. Booked were 31,905.00 and 4.83.
    assert desk.cash(EX)[-2:] == [("strike", "12762.00"), ("fraction", "-1.03")]

    late = ExerciseBooking(CUM, desk.contract(CALL, CUM), 2, desk.account("A"))
    assert way_out(lambda: exercise(desk.operator, CUM, late.contract, 2, holder=late.holder)).startswith("exercise/")
    desk.changed(late)
    assert (desk.cash(CUM), desk.positions(may(11))[ADJUSTED_CALL]) == ([("strike", "-12800.00")], (15, 0))


def test_a_past_settlement_price_moves_two_days_margin(two_days_on):
    desk, future = two_days_on, two_days_on.contract(JUNE, EX)
    assert way_out(lambda: desk.settle(EX, {JUNE: "66"})) == f"settlement_price/?day={EX}&contract={future.pk}&price=66"
    change = desk.changed(SettlementPriceChange(future, EX, Decimal(66)))
    corrections = CashEntry.objects.filter(kind="margin_correction", account__code="A").order_by("pk")
    # 10 × 100.3026 × 0.50. Rounded, the first day goes from 388.67 to −112.84, and the second from 501.51 to 1,003.03.
    assert [(each.business_date, str(each.amount), each.value_date, each.cause) for each in corrections] == [
        (EX, "-501.51", may(11), change.reference),
        (may(8), "501.52", may(11), change.reference),
    ]
    assert CorporateAction.objects.count() == 1


def test_a_price_of_the_last_cum_day_is_one_change_and_leaves_the_orders(rtl):  # noqa: F811
    rtl.hold(whole.CUM, {whole.CALL: 10})
    rtl.settle(whole.CUM, {whole.CALL: "9.16"})
    action = rtl.applied(whole.RTL, whole.ISIN)
    rtl.order("1", "RGS 2026-06-19 C 27.92 v1")
    rtl.changed(SettlementPriceChange(rtl.contract(whole.CALL, whole.CUM), whole.CUM, Decimal("6.19")))
    # 10 × price × (115 × 0.87237480 − 100)
    assert [amount for _, amount in rtl.cash(whole.EX)] == ["-29.60", "29.60", "-20.00"]
    assert (action.corrections.get().status, Order.objects.undeleted().count()) == ("applied", 1)
    assert verifies()


def test_the_close_behind_r_is_corrected_and_a_retirement_stands(two_days_on):
    desk, share = two_days_on, Underlying.objects.get()
    desk.hold(may(11), {ADJUSTED_CALL: 15, JUNE: 0})
    desk.settle(may(11), {JUNE: "67"})
    desk.end_of_day(may(14))
    assert way_out(lambda: desk.close_at(CUM, "62")).startswith("closing_price/")
    desk.changed(ClosingPriceChange(share, CUM, Decimal(62)))
    # R = 60.10 / 60.30 = 0.99668325
    assert desk.positions(may(15)) == {"HOT 2015-06-19 C 63.79 v1": (15, 0)}
    assert [desk.status("HOTF", may(day)) for day in (11, 12, 13)] == ["run_off", "retired", "retired"]
    assert desk.series(EX)[SEPTEMBER].suspended
    with refused("became 63.79 v1 on 2015-05-07, because CA-1 was corrected or reversed"):
        desk.hold(may(15), {ADJUSTED_CALL: 15})


def test_a_position_holds_until_it_is_next_stated_and_brings_a_product_back(two_days_on):
    desk, future = two_days_on, two_days_on.contract(JUNE, EX)
    desk.hold(may(11), {ADJUSTED_CALL: 15, JUNE: 0})
    desk.settle(may(11), {JUNE: "67"})
    desk.end_of_day(may(12))
    assert way_out(lambda: desk.hold(may(13), {JUNE: 10})).startswith("position/")

    desk.changed(PositionChange(desk.account("A"), future, EX, 4, 0))
    assert [desk.positions(may(day)).get(JUNE) for day in (6, 7, 8, 11)] == [(10, 0), (4, 0), (4, 0), None]
    assert desk.cash(may(8)) == [("variation_margin", "501.51"), ("margin_correction", "-300.90")]  # 200.61 is due
    assert desk.status("HOTF") == "retired"

    desk.changed(PositionChange(desk.account("A"), future, may(11), 4, 0))
    assert (desk.status("HOTF"), desk.series(may(13))[JUNE].suspended) == ("run_off", False)
    assert "waits for the settlement price of HOTF 2015-06-19 for 2015-05-12" in ShareProgress.objects.get().waiting_for


def test_positions_that_were_dated_ahead_are_withdrawn(hochtief):
    share, ahead = Underlying.objects.get(), date(2015, 6, 8)
    hochtief.hold(ahead, {CALL: 7, JUNE: 10})
    assert way_out(lambda: hochtief.hold(EX, {CALL: 21})) == f"statement/?underlying={share.pk}&day={ahead}"
    hochtief.changed(StatementWithdrawal(share, ahead))
    assert hochtief.positions(ahead) == hochtief.positions(CUM)

    confirm_positions(hochtief.operator, share, ahead)
    action = hochtief.draft()
    way = way_out(lambda: approval.submit(hochtief.operator, action, action.revision))
    assert way == f"statement/?underlying={share.pk}&day={ahead}"
    hochtief.changed(StatementWithdrawal(share, ahead))
    approve(hochtief, approval.submit(hochtief.operator, action, action.revision))
    hochtief.end_of_day(CUM)
    assert hochtief.run(action).state == "applied"


def test_a_series_is_withdrawn_only_if_nobody_held_it_and_its_strike_can_be_corrected(two_days_on):
    desk = two_days_on
    call, put = (desk.contract(key, CUM) for key in (CALL, "HOT 2015-06-19 P 68.00 v0"))
    assert way_out(lambda: desk.changed(SeriesWithdrawal(call))).startswith("exercise_correction/")
    desk.changed(SeriesWithdrawal(put))
    assert not [key for day in (CUM, EX) for key, terms in desk.series(day).items() if terms.contract == put]

    desk.changed(TermsChange(call, strike=Decimal(46)))
    assert desk.positions(EX)["HOT 2015-06-19 C 45.86 v1"] == (15, 0)  # 46 × 0.99698341
    # 500 × (63.81 − 45.86), and 5 × 0.3026 × (67 − 45.86) = 31.98 in place of 4.83
    assert desk.cash(EX)[-2:] == [("strike", "8975.00"), ("fraction", "27.15")]
    assert verifies()


def test_the_shares_delivered_are_corrected_past_a_later_action_and_outlast_a_correction(two_days_on):
    desk, call = two_days_on, two_days_on.contract(ADJUSTED_CALL, EX)
    desk.hold(may(11), {ADJUSTED_CALL: 15, JUNE: 10})
    desk.settle(may(11), {JUNE: "67"})
    desk.close_at(may(11), "67")
    desk.applied(ActionDetails("split", {"old_shares": "1", "new_shares": "2"}, may(12), ["HOT", "HOTF"]))
    table = "product,expiry,call_put,strike,version,deliverable_shares\nHOT,2015-06-19,C,63.81,1,99"
    assert way_out(lambda: desk.load("series", table, EX)).startswith("delivery/")

    desk.changed(DeliveryChange(call, EX, 99))
    # 5 shares fewer cost 5 × 63.81 less, and 5 × 1.3026 × (67 − 63.81) = 20.78 is paid in place of 4.83.
    assert desk.cash(EX)[-2:] == [("strike", "319.05"), ("fraction", "15.95")]
    desk.changed(ClosingPriceChange(Underlying.objects.get(), CUM, Decimal("68.0001")))  # the same size
    call = desk.contract(CALL, CUM)
    assert [call.terms_on(day).deliverable_shares for day in (CUM, EX, may(12))] == [100, 99, 200]
    assert verifies()


@pytest.mark.parametrize("by_correction", [False, True])
def test_a_corrected_close_revalues_the_fractions_of_that_day(hochtief, by_correction):
    table = "product,expiry,call_put,strike,deliverable_shares\nHOT,2015-06-19,C,64,99"
    hochtief.load("series", table, CUM)
    exercise(hochtief.operator, CUM, hochtief.contract(CALL, CUM), 2, holder=hochtief.account("A"))
    action = hochtief.applied()
    if by_correction:
        hochtief.corrected(action, "69")
    else:
        hochtief.changed(ClosingPriceChange(action.underlying, CUM, Decimal(69)))
    fractions = [amount for kind, amount in hochtief.cash(CUM) if kind == "fraction"]
    assert fractions == ["8.00", "2.00"]  # 2 × (68 − 64), and 2 × (69 − 68) more


def test_a_future_on_a_closed_third_friday_is_listed_with_a_warning(listed):
    assert listed.load("series", "product,expiry\nHOTF,2019-04-19").warnings == [
        "Contracts of HOTF expire on 2019-04-19, which is Good Friday. Move their expiry if it is really 2019-04-18."
    ]


def test_an_expiry_on_a_closed_day_is_refused_and_can_be_moved(listed):
    with refused("The expiry 2015-05-09 is not an exchange day: it is a Saturday"):
        listed.list_series("HOTF 2015-05-09")
    weekly = "HOTF 2015-05-08"
    listed.list_series(weekly)
    listed.hold(CUM, {weekly: 2})
    for day, price in ((CUM, "66"), (EX, "67.5")):
        listed.settle(day, {weekly: price})
    with operation(listed.operator) as op:
        save_record(op, ClosedDay(date=may(8), reason="Outage"))
    listed.end_of_day(may(11))
    [way] = ways_out(ShareProgress.objects.get().waiting_for)
    assert "/expiry/" in way.url

    listed.changed(ExpiryChange(listed.contract(weekly, CUM), EX))
    assert (listed.total_cash(), listed.positions(EX), listed.positions(CUM)) == (300, {}, {"HOTF 2015-05-07": (2, 0)})
    assert ShareProgress.objects.get().waiting_for == ""
    assert verifies()


def test_a_result_post_is_withdrawn_with_its_breaks(hochtief, applied):
    post = enter_post(hochtief.operator, applied, b"R-factor: 0.5")
    hochtief.changed(ResultPostWithdrawal(post))
    assert ReconciliationStatus.of(applied).headline[0] == "warn"
    enter_post(hochtief.operator, applied, b"R-factor: 0.99698341")
    assert ReconciliationStatus.of(applied).headline[0] == "good"


def test_an_action_that_was_missed_is_applied_late(hochtief):
    hochtief.settle(EX, {JUNE: "66.5"})
    hochtief.end_of_day(EX)
    action = hochtief.draft()
    assert way_out(lambda: approval.submit(hochtief.operator, action, action.revision)).endswith("/late/")
    action = apply_late(hochtief.operator, action, "The notice was overlooked.")
    approve(hochtief, approval.submit(hochtief.operator, action, action.revision))
    assert hochtief.cash(EX) == [("variation_margin", "187.50"), ("margin_correction", "201.17")]  # 388.67 is due
    assert (hochtief.positions(EX)[ADJUSTED_CALL], hochtief.series(EX)[SEPTEMBER].suspended) == ((20, 0), True)
    assert verifies()
