"""Workers that are killed, and tasks that come twice."""

import os
import signal
from pathlib import Path

from backoffice.database.locks import Lock
from backoffice.models import AuditEntry
from corpactions import tasks
from corpactions.models import Adjustment, Run
from positions.models import CashEntry, OrderDeletion
from series.models import BusinessDay, ProductStatus, SeriesVersion, Suspension
from tests.faults.book import CUM, EX, FIRST, SECOND_DAY, THIRD_DAY


def test_a_worker_killed_at_every_point_of_a_run(cluster, staff, reader, ends_as):
    staff.make_due(FIRST)
    points = [  # where it is stopped, and what it has written by then
        (cluster.before_locking(FIRST), set()),
        (cluster.before_writing(CashEntry), {SeriesVersion}),
        (cluster.before_writing(Adjustment), {SeriesVersion, CashEntry, OrderDeletion}),
        (cluster.before_writing(Run), {Adjustment, ProductStatus}),
        (cluster.before_committing(), {Adjustment, ProductStatus, Run}),
    ]
    for point, written in points:
        with point as barrier:
            worker = cluster.worker()
            assert written <= set(barrier.wait())
            assert reader.sees(FIRST.untouched())
            worker.kill()
        assert reader.sees(FIRST.untouched())
        tasks.sweep()

    # And once more after the commit, with the rest of the share's end of day still to do.
    with cluster.before_writing(Suspension) as barrier:
        worker = cluster.worker()
        barrier.wait()
        worker.kill()
    assert reader.sees(FIRST.adjusted())

    cluster.worker(), cluster.beat()
    cluster.wait_for(Suspension.objects.exists, "the empty month to be suspended")
    ends_as(FIRST.adjusted())
    assert (FIRST.run_states(), Suspension.objects.count()) == (["scheduled", "applied"], 1)


def test_a_run_whose_process_is_killed_is_left_to_the_sweep(cluster, staff, ends_as):
    """So ends a run that takes too much memory. If its task came back at once, each sweep would add an endless one."""
    staff.make_due(FIRST)
    with cluster.before_committing() as barrier:
        parent = cluster.worker().popen.pid
        barrier.wait()
        for child in Path(f"/proc/{parent}/task/{parent}/children").read_text().split():
            os.kill(int(child), signal.SIGKILL)
        cluster.wait_for(lambda: not cluster.redis.client.exists("celery", "unacked"), "the task to be given up")
    cluster.beat()
    ends_as(FIRST.adjusted(), had_outage=True)


def test_two_workers_with_the_same_task_twice_each(cluster, staff, ends_as):
    staff.make_due(FIRST)
    for _ in range(3):
        tasks.advance_share.delay(FIRST.pk)
    with cluster.before_locking(FIRST) as barrier:
        cluster.worker(concurrency=2), cluster.worker(concurrency=2)
        barrier.wait(sessions=4)
    ends_as(FIRST.adjusted())
    assert (FIRST.run_states(), Suspension.objects.count()) == (["scheduled", "applied"], 1)


def test_a_second_delivery_that_arrives_during_the_run(cluster, staff, ends_as):
    staff.enter_late(FIRST)
    tasks.advance_share.delay(FIRST.pk)
    with cluster.before_committing() as barrier:
        cluster.worker(concurrency=2)
        assert barrier.wait(sessions=2)[Adjustment] == 1
    ends_as(FIRST.adjusted())
    assert FIRST.run_states() == ["scheduled", "applied"]


def test_two_beats_close_each_day_once(cluster, staff, ends_as):
    staff.approve(FIRST.action)
    with cluster.before_taking(Lock.BUSINESS_DATE) as barrier:
        beats = cluster.beat(), cluster.beat()
        cluster.worker(concurrency=2)
        for beat in beats:
            beat.wait_until(lambda beat=beat: "sweep" in beat.output(), "each beat to queue a sweep")
        barrier.wait(sessions=2)
    ends_as(FIRST.adjusted())
    closed = list(AuditEntry.objects.filter(event="closed").order_by("sequence").values_list("subject", flat=True))
    assert closed == [str(day) for day in BusinessDay.objects.filter(is_open=False).order_by("date")]
    assert closed[:4] == [f"business day {day}" for day in (CUM, EX, SECOND_DAY, THIRD_DAY)]
