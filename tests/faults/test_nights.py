"""Many shares in one night, and many nights for one share."""

from contextlib import contextmanager

import pytest
from django.db import connection

from backoffice.models import AuditEntry
from corpactions import tasks
from corpactions.models import Adjustment, CorporateAction
from corpactions.workflow.drafting import ActionDetails
from series.days import business_date
from tests.faults.book import CUM, EX, FIRST, SECOND_DAY, THIRD_DAY, NamedDesk, Share
from tests.support import command

OTHERS = [Share(number) for number in range(2, 21)]
FAILURE = "Nothing was changed. The server's log has the IntegrityError."


@contextmanager
def database_refusing(action):
    """The run fails late, with its versions and payments already written."""
    table, is_this = Adjustment._meta.db_table, f"action_id = {action.pk}"
    start, end = {
        "postgresql": (
            f"ALTER TABLE {table} ADD CONSTRAINT fault CHECK (NOT {is_this})",
            f"ALTER TABLE {table} DROP CONSTRAINT fault",
        ),
        "sqlite": (
            f"CREATE TRIGGER fault BEFORE INSERT ON {table} WHEN NEW.{is_this} BEGIN SELECT RAISE(ABORT, 'fault'); END",
            "DROP TRIGGER fault",
        ),
    }[connection.vendor]
    connection.cursor().execute(start)
    try:
        yield
    finally:
        connection.cursor().execute(end)


def check_only_the_first_has_failed():
    assert [share.look() for share in OTHERS] == [share.adjusted() for share in OTHERS]
    assert (FIRST.look(), FIRST.run_states()) == (FIRST.untouched(), ["scheduled", "failed"])
    assert FIRST.action.run.message == FAILURE


def test_one_of_twenty_actions_fails(cluster, staff, ends_as):
    staff.stock(*OTHERS)
    cluster.redis.client.flushall()  # so that the failing action is the first in the queue
    staff.make_due(FIRST, *OTHERS)
    applied = CorporateAction.objects.filter(status="applied")
    with database_refusing(FIRST.action):
        cluster.worker(concurrency=2)
        cluster.wait_for(lambda: applied.count() == 19 and "failed" in FIRST.run_states(), "the other nineteen")
        check_only_the_first_has_failed()
    cluster.beat()
    ends_as(FIRST.adjusted(), runs=20, had_outage=True)


@pytest.mark.logs_an_error
@pytest.mark.long
def test_one_of_twenty_actions_fails_without_workers(book):
    staff = NamedDesk()
    staff.stock(FIRST, *OTHERS)
    for share in (FIRST, *OTHERS):
        staff.approve(share.action)
    with database_refusing(FIRST.action):
        staff.end_of_day(CUM)
        check_only_the_first_has_failed()
    staff.end_of_day(EX)
    assert FIRST.look() == FIRST.adjusted()
    assert "Actions recomputed: 20." in command("verify_audit")[0]


def test_two_workers_run_two_shares_at_the_same_time(cluster, staff, ends_as):
    staff.stock(other := OTHERS[0])
    cluster.redis.client.flushall()  # one task for each share, and so for each worker
    staff.make_due(FIRST, other)
    with cluster.before_committing() as barrier:
        cluster.worker(), cluster.worker()
        assert barrier.wait(sessions=2)[Adjustment] == 2
    ends_as(FIRST.adjusted(), runs=2)
    assert other.look() == other.adjusted()


def test_workers_that_race_over_missed_days_take_one_share_through_them_in_order(cluster, staff, ends_as):
    staff.apply_here(FIRST)
    # Files go on arriving, but nobody closes a day.
    for day, future, price in ((EX, 10, "66.5000"), (SECOND_DAY, 4, "66.0000")):
        staff.hold(day, {FIRST.adjusted_call: 20, FIRST.future: future})
        staff.settle(day, {FIRST.adjusted_call: "3.00", FIRST.future: price})
        staff.close_at(day, "66.00", FIRST.isin)
    split = ActionDetails("split", {"old_shares": "1", "new_shares": "2"}, THIRD_DAY, [FIRST.option, FIRST.futures])
    staff.approved(split, FIRST.isin, acknowledged=True)
    known = AuditEntry.objects.count()
    assert business_date() == EX

    cluster.redis.client.flushall()
    tasks.end_of_day()
    for _ in range(3):
        tasks.advance_share.delay(FIRST.pk)
    with cluster.before_locking(FIRST) as barrier:
        cluster.worker(concurrency=2), cluster.worker(concurrency=2)
        barrier.wait(sessions=4)
    cluster.wait_for(lambda: Adjustment.objects.count() == 2, "the split")
    staff.settle(THIRD_DAY, {FIRST.future: "33.1000"})
    cluster.wait_for(lambda: staff.cash(THIRD_DAY), "the last day's margin")
    ends_as(FIRST.adjusted(), runs=2)

    steps = AuditEntry.objects.filter(sequence__gt=known, event__in=["booked", "corrected", "applied"])
    assert [entry.subject for entry in steps.order_by("sequence")] == [
        f"variation margin in {FIRST.name} for {EX}",
        f"variation margin in {FIRST.name} for {SECOND_DAY}",
        "CA-2",
        f"variation margin in {FIRST.name} for {THIRD_DAY}",
    ]
    assert [staff.cash(day)[-1] for day in (EX, SECOND_DAY, THIRD_DAY)] == [
        ("variation_margin", "388.67"),  # (66.5 − 66.1125) × 100.3026 × 10
        ("variation_margin", "-501.51"),  # (66 − 66.5) × 100.3026 × 10
        ("variation_margin", "80.24"),  # (33.1 − 33) × 200.6052 × 4
    ]
