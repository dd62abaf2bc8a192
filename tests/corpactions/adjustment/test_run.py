from decimal import Decimal

import pytest
from django.db import IntegrityError, connection, transaction
from django.test.utils import CaptureQueriesContext
from hypothesis import given, settings, strategies as st

from backoffice.signin.roles import Role
from corpactions import tasks
from corpactions.adjustment import report, run
from corpactions.models import Adjustment
from positions.exercise import exercise
from positions.models import Order
from positions.statements import confirm_positions
from series.closing_prices import CloseEntry, Source, close_on, confirm_close, record_closes
from series.days import close_days
from series.models import SeriesVersion, Underlying
from tests.books import built_once
from tests.desk import (
    ADJUSTED_CALL,
    CALL,
    CUM,
    DIVIDENDS,
    EVN_ISIN,
    EX,
    HOCHTIEF,
    JUNE,
    SEPTEMBER,
    everything,
    may,
)
from tests.support import command, refused


def test_it_does_not_run_before_the_close_of_the_last_cum_day(hochtief, approved):
    tasks.advance_share.delay(approved.underlying_id)
    run.run_action(approved)
    assert hochtief.run(approved).state == "scheduled"


def test_it_waits_says_what_for_and_runs_when_the_last_input_arrives(listed):
    action = listed.approved()
    listed.end_of_day(CUM)
    assert listed.run(action).message.splitlines() == [
        "Waiting for the closing price of Hochtief AG for 2015-05-06.",
        "Waiting for the positions in Hochtief AG for 2015-05-06.",
    ]
    listed.close_at(CUM, "68.00")
    assert listed.run(action).message == "Waiting for the positions in Hochtief AG for 2015-05-06."
    listed.hold(CUM, {JUNE: 10})
    assert listed.run(action).message == "Waiting for the settlement price for 2015-05-06 of HOTF 2015-06-19."
    listed.settle(CUM, {JUNE: "66.3125"})
    assert listed.run(action).state == "applied"


def test_yesterdays_positions_and_prices_are_no_substitute(listed):
    listed.hold(may(5), {CALL: 1})
    action = listed.approved()
    listed.end_of_day(CUM)
    assert listed.run(action).message.count("for 2015-05-06") == 2


def test_a_waiting_share_is_held_and_no_other(listed):
    listed.add_products(EVN_ISIN, "EVN AG", EVNF="stock_future")
    listed.list_series("EVNF 2015-06-19")
    listed.hold(CUM, {CALL: 20, JUNE: 10, "EVNF 2015-06-19": 1})
    listed.settle(CUM, {JUNE: "66.3125", "EVNF 2015-06-19": "10"})
    action = listed.approved()
    listed.end_of_day(CUM)

    call = listed.contract(CALL, CUM)
    for attempt in (
        lambda: listed.hold(EX, {JUNE: 11}),
        lambda: listed.settle(EX, {JUNE: "66.5"}),
        lambda: listed.close_at(EX, "66.5"),
        lambda: listed.order("1", JUNE),
        lambda: listed.list_series("HOTF 2015-12-18"),
        lambda: exercise(listed.operator, EX, call, 1, holder=listed.account("A")),
    ):
        with refused(f"Hochtief AG is held from 2015-05-07 until {action} is applied or cancelled"):
            attempt()

    tally = listed.hold(EX, {JUNE: 11, "EVNF 2015-06-19": 2}, skip_held=True)
    assert (tally.changed, tally.warnings[0][:21]) == (2, "2 rows were left out.")
    listed.settle(EX, {"EVNF 2015-06-19": "10.25"})
    listed.end_of_day(EX)
    assert listed.cash(EX) == [("variation_margin", "25.00")]


def test_a_late_run_uses_the_last_cum_days_book_and_catches_up(listed):
    listed.list_series("HOT 2015-05-08 C 64.00 v0", "HOT 2015-05-06 C 64.00 v0")
    listed.hold(CUM, {"HOT 2015-05-08 C 64.00 v0": 3, JUNE: 10})
    listed.settle(CUM, {JUNE: "66.3125"})
    action = listed.approved()
    listed.end_of_day(may(11))

    listed.close_at(CUM, "68.00")
    assert listed.run(action).state == "applied"
    assert listed.positions(EX) == {"HOT 2015-05-08 C 63.81 v1": (3, 0), JUNE: (10, 0)}
    assert listed.contract("HOT 2015-05-06 C 64.00 v0", CUM).versions.count() == 1
    listed.settle(may(8), {JUNE: "66.0000"})
    assert listed.cash(may(8)) == []  # the ex-date's margin comes first
    listed.settle(EX, {JUNE: "66.5000"})
    assert listed.cash(EX) + listed.cash(may(8)) == [("variation_margin", "388.67"), ("variation_margin", "-501.51")]
    assert listed.positions(may(8)) == {JUNE: (10, 0)}


def test_an_action_entered_after_its_day_runs_at_its_approval(hochtief):
    hochtief.end_of_day(CUM)
    assert hochtief.run(hochtief.approved()).state == "applied"


def test_it_is_too_late_once_margin_was_booked_under_the_old_terms(hochtief):
    hochtief.settle(EX, {JUNE: "66.5"})
    hochtief.end_of_day(EX)
    with refused("too late for the ex-date 2015-05-07", "margin for 2015-05-07"):
        hochtief.submitted()
    assert hochtief.settle(may(8), {JUNE: "66.5"}).added == 1  # and that draft holds nothing


def test_actions_on_one_share_run_in_order_of_ex_date(hochtief):
    first, second = hochtief.submitted(), hochtief.approved(ex_date=may(8))
    hochtief.end_of_day(EX)
    run.run_action(second)
    assert hochtief.run(second).message == f"Waiting for {first}, which has an earlier ex-date."
    hochtief.approve_submitted(first)
    hochtief.hold(EX, {ADJUSTED_CALL: 20, JUNE: 10})
    hochtief.settle(EX, {JUNE: "66.5000"})
    hochtief.close_at(EX, "68.00")
    # 63.81 × 0.99698341 = 63.6175…, and 100.3026 / 0.99698341 = 100.60608…
    assert hochtief.series(may(8))["HOT 2015-06-19 C 63.62 v2"].contract_size == Decimal("100.6061")
    assert second.products.get(code="HOTF").statuses.filter(status="run_off").count() == 1


def test_two_actions_of_one_day_build_on_each_other(hochtief, approved):
    hochtief.applied(acknowledged=True)
    june = hochtief.series(EX)[JUNE]
    assert (june.contract_size, june.adjusted_price) == (Decimal("100.6061"), Decimal("65.9131"))  # 66.1125 × R
    assert SeriesVersion.objects.filter(effective_date=EX, previous=None).count() == 15
    assert "Actions recomputed: 2" in command("verify_audit")[0]


@built_once(on="listed")
def due(desk):
    """It waits for the closing price alone."""
    desk.hold(CUM, {CALL: 1})
    action = desk.approved()
    desk.end_of_day(CUM)
    return action


class TestClosingPrice:
    def type_in(self, actor, price, day=CUM):
        share = Underlying.objects.get()
        record_closes(actor, day, [CloseEntry(share, Decimal(price))], how=Source.TYPED)
        return close_on(share, day)

    def test_a_typed_price_needs_a_second_person(self, listed, due):
        both = listed.person("both", Role.OPERATOR, Role.APPROVER)
        close = self.type_in(both, "68.00")
        assert "because it was typed" in listed.run(due).message
        with refused("another person must confirm it"):
            confirm_close(both, close)
        with refused("has no role that may confirm"):
            confirm_close(listed.operator, close)
        confirm_close(listed.approver, close)
        assert listed.run(due).state == "applied"

    @pytest.mark.parametrize(
        ("price", "state"), [("74.14", "applied"), ("74.15", "waiting"), ("60.66", "applied"), ("60.65", "waiting")]
    )
    def test_a_loaded_price_may_be_ten_percent_from_the_previous_close(self, listed, due, price, state):
        listed.close_at(CUM, price)  # 67.40 ± 6.74
        assert listed.run(due).state == state

    def test_a_far_price_is_explained_and_can_be_replaced(self, listed, due):
        listed.close_at(CUM, "680.00")
        assert "908.9% away from the previous close of 67.40" in listed.run(due).message
        wrong = close_on(due.underlying, CUM)
        listed.close_at(CUM, "68.00")
        assert str(Adjustment.objects.get().r_factor) == "0.99698341"
        with refused("has been replaced"):
            confirm_close(listed.approver, wrong)

    def test_an_unconfirmed_previous_close_vouches_for_nothing(self, listed, due):
        self.type_in(listed.operator, "679.00", may(5))
        listed.close_at(CUM, "680.00")
        assert listed.run(due).state == "waiting"

    def test_a_close_that_is_loaded_afterwards_vouches_for_nothing(self, listed, due):
        listed.close_at(CUM, "58.00")
        listed.close_at(may(5), "57.00")
        assert "away from the previous close of 67.40" in listed.run(due).message

    def test_nor_does_one_that_was_itself_a_jump(self, listed, due):
        listed.close_at(may(5), "57.00")
        listed.close_at(CUM, "58.00")
        assert "previous close of 57.00 was itself a jump" in listed.run(due).message

    def test_a_run_of_closes_in_cents_does_not_vouch_for_itself(self, listed):
        listed.hold(may(11), {CALL: 1})
        action = listed.approved(ex_date=may(12))
        for day in (6, 7, 8, 11):
            listed.close_at(may(day), "6800")
        listed.end_of_day(may(11))
        assert "far from the previous close of 67.40" in listed.run(action).message

    def test_a_run_of_small_steps_is_caught_by_the_approved_price(self, listed):
        listed.hold(may(11), {CALL: 1})
        action = listed.approved(ex_date=may(12))
        for day, price in ((6, "73"), (7, "79"), (8, "85"), (11, "92")):
            listed.close_at(may(day), price)
        listed.end_of_day(may(11))
        assert "away from the approved price of 67.40" in listed.run(action).message

    def test_a_confirmation_does_not_carry_over_to_a_replacement(self, listed):
        listed.hold(CUM, {CALL: 1})
        action = listed.approved()
        confirm_close(listed.approver, self.type_in(listed.operator, "68.00"))
        listed.close_at(CUM, "69.00")
        listed.end_of_day(CUM)
        assert "it replaces a confirmed price" in listed.run(action).message

    @pytest.mark.parametrize(("indicative", "state"), [(None, "waiting"), (Decimal(25), "applied")])
    def test_a_first_close_is_compared_with_the_approved_indicative_price(self, desk, indicative, state):
        desk.add_products(EVN_ISIN, "EVN AG", EVN="option")
        action = desk.approved(HOCHTIEF, EVN_ISIN, products=["EVN"], successor_codes={}, indicative_price=indicative)
        confirm_positions(desk.operator, action.underlying, CUM)
        desk.close_at(CUM, "25.10", EVN_ISIN)
        desk.end_of_day(CUM)
        assert desk.run(action).state == state

    def test_a_price_below_the_dividends_fails_the_run_and_changes_nothing(self, listed, due):
        confirm_close(listed.approver, self.type_in(listed.operator, "1.90"))
        assert (listed.run(due).state, SeriesVersion.objects.exclude(cause="").count()) == ("failed", 0)
        assert "at or above the share price" in due.run.message

    def test_the_price_is_final_once_it_was_used(self, listed, due):
        listed.close_at(CUM, "68.00")
        with refused("is final"):
            listed.close_at(CUM, "68.10")


class TestOpenInterest:
    def close(self, desk, holdings):
        desk.hold(CUM, holdings)
        desk.close_at(CUM, "68.00")

    def test_a_product_without_any_is_left_alone(self, listed):
        listed.order("1", JUNE)
        self.close(listed, {CALL: 1})
        action = listed.approved(skip_without_open_interest=True)
        reasons = [(line.code, line.why_skipped) for line in report.preview(action, Decimal(68)).products]
        assert reasons == [("HOT", None), ("HOTF", "it has no open interest")]
        listed.end_of_day(CUM)
        assert (listed.series(EX)[JUNE].contract_size, listed.status("HOTF")) == (100, "active")
        assert Order.objects.live_on(EX).count() == 1
        with refused("HOTF is not in run-off"):
            listed.list_successor(may(11))

    def test_a_skipped_option_gets_no_new_series(self, listed):
        listed.settle(CUM, {JUNE: "0"})
        listed.confirm_doubts()
        self.close(listed, {JUNE: 1})
        listed.applied(skip_without_open_interest=True)
        assert listed.series(EX).keys() == listed.series(CUM).keys()
        assert listed.series(EX)[JUNE].adjusted_price == 0

    def test_without_the_switch_it_is_adjusted_all_the_same(self, listed):
        self.close(listed, {CALL: 1})
        listed.applied()
        assert (listed.series(EX)[SEPTEMBER].contract_size, listed.status("HOTF")) == (Decimal("100.3026"), "run_off")

    def test_it_is_gross(self, listed):
        listed.load("positions", "account,product,expiry,long,short\nA,HOTF,2015-06-19,7,7", CUM)
        listed.settle(CUM, {JUNE: "66.3125"})
        listed.close_at(CUM, "68.00")
        assert listed.applied(skip_without_open_interest=True).adjustment.products["HOTF"]["open_interest"] == 7

    def test_what_expires_on_the_last_cum_day_does_not_count(self, listed):
        listed.list_series("HOTF 2015-05-06")
        self.close(listed, {"HOTF 2015-05-06": 5})
        assert listed.applied(skip_without_open_interest=True).adjustment.outcomes["HOTF"] == "no_open_interest"

    @pytest.mark.parametrize(("market", "outcome"), [(0, "no_open_interest"), (250, "adjusted")])
    def test_a_clearing_member_needs_the_markets_figure(self, listed, settings, market, outcome):
        settings.CLEARING_MEMBER = True
        self.close(listed, {CALL: 1})
        action = listed.approved(skip_without_open_interest=True)
        listed.end_of_day(CUM)
        assert listed.run(action).message == "Waiting for the market's open interest in HOTF for 2015-05-06."
        listed.load("open-interest", "product,expiry,open_interest\nHOTF,2015-06-19,0", CUM)
        assert listed.run(action).state == "waiting"  # September is still unknown
        listed.load("open-interest", f"product,expiry,open_interest\nHOTF,2015-09-18,{market}", CUM)
        assert Adjustment.objects.get().outcomes == {"HOT": "adjusted", "HOTF": outcome}


@pytest.mark.logs_an_error
def test_a_crash_at_the_last_step_writes_nothing_and_the_sweep_tries_again(hochtief, monkeypatch):
    hochtief.order("1", CALL)
    action = hochtief.approved()
    before = everything()
    with monkeypatch.context() as patch:
        patch.setattr(run, "set_action_status", lambda *args: 1 / 0)
        hochtief.end_of_day(CUM)
    changed = {table for table, rows in everything().items() if rows != before[table]}
    of_the_day = {"series.BusinessDay", "series.ShareProgress", "corpactions.FeedRow", "corpactions.Journal"}
    assert changed == {"backoffice.AuditEntry", "backoffice.Batch", "corpactions.Run", *of_the_day}
    batches = everything()["backoffice.Batch"][len(before["backoffice.Batch"]) :]
    assert [row["table"] for row in batches] == ["corpactions.journal"]
    news = everything()["corpactions.FeedRow"][len(before["corpactions.FeedRow"]) :]
    assert {row["type"] for row in news} == {"business_day", "journal"}
    assert hochtief.run(action).state == "failed"

    monkeypatch.setattr(tasks, "latest_day_to_close", lambda now: CUM)
    tasks.sweep()
    assert hochtief.run(action).state == "applied"


def test_the_database_allows_one_application_and_one_next_version(applied):
    for row in (Adjustment.objects.get(), SeriesVersion.objects.exclude(previous=None).first()):
        row.pk = None
        with pytest.raises(IntegrityError):
            row.save(force_insert=True)


def test_the_number_of_queries_does_not_grow_with_the_series(listed):
    def queries_for(strikes):
        with transaction.atomic():
            keys = [f"HOT 2015-06-19 P {strike}.00 v0" for strike in strikes]
            listed.list_series(*keys)
            listed.hold(CUM, dict.fromkeys(keys, 1))
            listed.close_at(CUM, "68.00")
            action = listed.approved()
            close_days(listed.operator, CUM)
            with CaptureQueriesContext(connection) as queries:
                run.run_action(action)
            assert listed.run(action).state == "applied"
            transaction.set_rollback(True)
        return len(queries)

    assert queries_for(range(100, 102)) == queries_for(range(100, 700))


@pytest.mark.both_databases
@pytest.mark.long
def test_a_second_delivery_of_the_task_changes_nothing(listed):
    @settings(max_examples=15)
    @given(
        special=st.decimals("0.01", "15", places=2),
        calls=st.integers(0, 50),
        futures=st.integers(0, 50),
        switches=st.tuples(st.booleans(), st.booleans(), st.booleans()),
        has_price=st.booleans(),
        days=st.sampled_from([CUM, EX, may(11)]),
    )
    def check(special, calls, futures, switches, has_price, days):
        with transaction.atomic():
            listed.hold(CUM, {CALL: calls, JUNE: futures})
            listed.settle(CUM, {JUNE: "66.3125"})
            listed.settle(EX, {JUNE: "66.5000"})
            if has_price:
                listed.close_at(CUM, "68.00")
            names = ("skip_without_open_interest", "suspend_empty_months", "wait_for_successor")
            terms = {**DIVIDENDS, "special_dividend": str(special)}
            action = listed.approved(terms=terms, acknowledged=True, **dict(zip(names, switches, strict=True)))
            close_days(listed.operator, days)

            tasks.advance_share.delay(action.underlying_id)
            once = everything()
            assert listed.run(action).state == ("applied" if has_price else "waiting")
            tasks.advance_share.delay(action.underlying_id)
            run.run_action(action)
            assert everything() == once
            transaction.set_rollback(True)

    check()
