"""Figures that wait for a second person. Prices and positions are made up."""

from decimal import Decimal

import pytest

from backoffice.audit.records import save_record
from backoffice.audit.trail import operation
from backoffice.signin.roles import Role
from corpactions.adjustment.inputs import closing_state
from positions.exercise import DoubtfulExercise, exercise
from positions.models import Account
from series.closing_prices import CloseEntry, record_closes
from series.doubts import confirm_figures
from series.models import Doubt, ShareProgress
from tests.corpactions.adjustment import test_whole_shares as whole
from tests.corpactions.adjustment.test_whole_shares import rtl  # noqa: F401  (a fixture)
from tests.corpactions.workflow.test_reversals import THIRDS, verifies
from tests.desk import ADJUSTED_CALL, CALL, CUM, EVN_ISIN, EX, FLEX, HOT_ISIN, JUNE, everything, may
from tests.support import command, refused

PUT = "HOT 2015-06-19 P 68.00 v0"


def test_a_future_in_cents_holds_back_only_its_own_share_until_it_is_replaced(hochtief, tmp_path):
    evn = "EVNF 2015-06-19"
    hochtief.add_products(EVN_ISIN, "EVN AG", EVNF="stock_future")
    hochtief.list_series(evn)
    hochtief.hold(CUM, {evn: 1})
    hochtief.settle(CUM, {evn: "10"})
    file = tmp_path / "prices.csv"
    file.write_text("product,expiry,settlement_price\nHOTF,2015-06-19,6690\nEVNF,2015-06-19,10.5")
    said = (
        "A second person must confirm the settlement price 6690.00 of HOTF 2015-06-19 for 2015-05-07, because it is far"
    )
    before = everything()
    assert said in command("load", "prices", file, "--date", EX, "--dry-run")[1]
    assert everything() == before
    for _ in range(2):  # also when the same file comes again
        assert said in command("load", "prices", file, "--date", EX)[1]

    hochtief.end_of_day(EX)
    assert hochtief.cash(EX) == [("variation_margin", "50.00")]
    assert said in ShareProgress.objects.get(underlying__isin=HOT_ISIN).waiting_for
    assert hochtief.settle(EX, {JUNE: "66.90"}).held == []
    assert (hochtief.cash(EX)[1], Doubt.objects.open().count()) == (("variation_margin", "587.50"), 0)
    assert verifies()


def test_a_real_jump_is_booked_once_another_person_confirms_it(hochtief):
    both = hochtief.operator = hochtief.person("both", Role.OPERATOR, Role.APPROVER)
    hochtief.settle(EX, {JUNE: "16.3125"})
    hochtief.end_of_day(EX)
    doubt = Doubt.objects.get()
    with refused("so another person must confirm it"):
        confirm_figures(both, doubt.underlying, [doubt])
    confirm_figures(hochtief.approver, doubt.underlying, [doubt])
    assert hochtief.cash(EX) == [("variation_margin", "-50000.00")]
    assert hochtief.settle(may(8), {JUNE: "16"}).held == []


def test_an_option_price_after_the_approval_keeps_the_run_waiting(rtl):  # noqa: F811
    rtl.hold(whole.CUM, {whole.CALL: 10})
    rtl.settle(whole.CUM, {whole.CALL: "6.19"})
    action = rtl.approved(whole.RTL, whole.ISIN)
    rtl.settle(whole.CUM, {whole.CALL: "619000"})
    rtl.end_of_day(whole.CUM)
    assert "because it is more than the share's price of 37.90" in rtl.run(action).message
    rtl.settle(whole.CUM, {whole.CALL: "6.19"})
    assert rtl.cash(whole.EX) == [("equalisation", "-20.00")]


def test_which_settlement_prices_are_held(hochtief):
    hochtief.settle(CUM, {CALL: "4.80", PUT: "0.40"})
    hochtief.end_of_day(CUM)
    hochtief.close_at(EX, "67.00")
    for key, price, why in [
        (JUNE, "65.10", None),
        (JUNE, "76.30", "it moved from 66.3125 while the share went from 68.00 to 67.00"),
        (CALL, "0.048", "it is far from the previous price of 4.80"),
        (CALL, "480", "it is more than the share's price of 67.00"),
        (PUT, "2.80", None),  # seven times as much, but no more than the share has moved
        (PUT, "40", "it is far from the previous price of 0.40"),
        (PUT, "80", "a put cannot be worth more than its strike"),
    ]:
        held = hochtief.settle(EX, {key: price}).held
        assert [each.partition("because ")[2] for each in held] == ([f"{why}."] if why else []), (key, price)


def test_an_adjustment_in_between_is_allowed_for(hochtief):
    hochtief.applied(THIRDS)
    assert hochtief.close_at(EX, "22.50").held + hochtief.settle(EX, {JUNE: "22.20"}).held == []
    assert hochtief.settle(EX, {JUNE: "66.5"}).held


def test_one_person_cannot_walk_a_price_up_in_small_steps(hochtief):
    hochtief.end_of_day(CUM)
    held = [bool(hochtief.settle(may(day), {JUNE: price}).held) for day, price in ((7, 95), (8, 130), (11, 180))]
    assert held == [False, False, True]


class TestTheCloseThatGoesIntoR:
    def test_one_person_cannot_move_it_far_from_the_approved_price(self, hochtief, approved):
        hochtief.close_at(may(5), "62")
        assert "away from the approved price of 68.00" in hochtief.close_at(CUM, "56").held[0]

        colleague = hochtief.person("colleague", Role.OPERATOR)
        record_closes(colleague, may(5), [CloseEntry(approved.underlying, Decimal(61))])
        assert hochtief.close_at(CUM, "56.50").held == []

    def test_nor_supply_the_only_two_prices(self, desk):
        desk.add_products(HOT_ISIN, "Hochtief AG", HOT="option", HOTF="stock_future")
        action = desk.approved()
        desk.close_at(may(5), "20")
        desk.close_at(CUM, "20")
        assert closing_state(action).doubt == "nobody else has seen a price of this share"

    def test_a_setting_asks_for_a_second_source(self, hochtief, approved, settings):
        settings.CONFIRM_EVERY_CLOSE = True
        closes = f"isin,closing_price\n{HOT_ISIN},68.00"
        for vendor in ("Vendor A", "vendor a"):
            assert "no second source agrees" in hochtief.load("closing-prices", closes, CUM, vendor=vendor).held[0]
        hochtief.end_of_day(CUM)
        assert hochtief.run(approved).state == "waiting"
        hochtief.load("closing-prices", closes, CUM, vendor="Vendor B")
        assert hochtief.run(approved).state == "applied"


def test_a_quantity_with_zeros_too_many_holds_the_run_and_the_margin(hochtief, approved):
    assert "the largest position in the product so far was 10" in hochtief.hold(CUM, {CALL: 20, JUNE: 1000}).held[0]
    hochtief.end_of_day(CUM)
    assert "confirm the position of 1000 that A has in HOTF 2015-06-19" in hochtief.run(approved).message
    hochtief.confirm_doubts()
    assert hochtief.run(approved).state == "applied"


def test_a_reference_price_in_cents_books_nothing(hochtief, applied):
    before, call = everything(), hochtief.contract(ADJUSTED_CALL, EX)
    with pytest.raises(DoubtfulExercise, match=r"6700\.00 of Hochtief AG needs a second person"):
        exercise(hochtief.operator, EX, call, 10, holder=hochtief.account("A"), reference_price=Decimal(6700))
    assert everything() == before


def test_the_user_says_whether_the_days_file_includes_an_exercise(hochtief):
    call, holder = hochtief.contract(CALL, EX), hochtief.account("A")
    hochtief.hold(EX, {CALL: 15})
    exercise(hochtief.operator, EX, call, 5, holder=holder, is_in_positions=True)
    assert (hochtief.positions(EX)[CALL], hochtief.cash(EX)) == ((15, 0), [("strike", "-32000.00")])
    with pytest.raises(DoubtfulExercise, match="A held only 20 on the day before, not 55"):
        exercise(hochtief.operator, EX, call, 50, holder=holder, is_in_positions=True)

    exercise(hochtief.operator, EX, call, 2, holder=holder)
    hochtief.hold(EX, {CALL: 15}, includes_exercises=True)
    assert hochtief.positions(EX)[CALL] == (15, 0)
    hochtief.hold(EX, {CALL: 20}, includes_exercises=False)
    assert (hochtief.positions(EX)[CALL], hochtief.positions(EX, "B")[CALL]) == ((13, 0), (0, 20))


def test_a_renamed_account_is_known_by_its_old_code(hochtief):
    account = hochtief.account("A")
    account.code = "A-NEW"
    with operation(hochtief.operator) as op:
        save_record(op, account)
    assert "The account A is now called A-NEW" in hochtief.hold(EX, {CALL: 21}).warnings[0]
    assert (Account.objects.count(), hochtief.positions(EX, "A-NEW")) == (2, {CALL: (21, 0)})


def test_a_retired_product_takes_no_prices(hochtief, applied_alone):
    hochtief.hold(EX, {ADJUSTED_CALL: 20, JUNE: 0})
    hochtief.settle(EX, {JUNE: "66.5"})
    hochtief.end_of_day(EX)
    summary = hochtief.settle(may(8), {JUNE: "66", ADJUSTED_CALL: "4"})
    assert (summary.added, summary.warnings) == (1, ["HOTF is retired, so its prices were left out."])


def test_a_large_position_is_judged_by_the_record_of_its_whole_product(hochtief):
    """The call was held 20 times. The flexible option of the same product sets the record."""
    hochtief.hold(CUM, {CALL: 20, FLEX: 150, JUNE: 10})
    assert hochtief.hold(EX, {CALL: 1499, FLEX: 150, JUNE: 10}).held == []
    hochtief.hold(EX, {CALL: 20, FLEX: 150, JUNE: 10})
    assert "product so far was 150" in hochtief.hold(EX, {CALL: 1500, FLEX: 150, JUNE: 10}).held[0]
