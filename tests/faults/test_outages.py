"""Redis and PostgreSQL go away and come back. Nobody restarts anything else."""

import signal

import pytest
from django.db import connection

from corpactions.models import Adjustment
from tests.faults.book import CUM, FIRST


def test_redis_is_down_at_the_approval(cluster, staff, sign_in, ends_as):
    staff.end_of_day(CUM)
    approve = sign_in("approver").step("approve", FIRST.action)
    cluster.worker(), cluster.beat()
    cluster.wait_for(lambda: FIRST.progress().waiting_for, "the worker to find the action unapproved")
    cluster.redis.crash()
    assert "Approved CA-1." in approve()
    assert FIRST.run_states() == ["scheduled"]
    cluster.redis.start()
    ends_as(FIRST.adjusted(), had_outage=True)


def test_redis_hangs_at_the_approval(cluster, staff, sign_in, ends_as):
    """It takes connections and never answers, which is worse than being down."""
    staff.end_of_day(CUM)
    approve = sign_in("approver").step("approve", FIRST.action)
    cluster.redis.process.popen.send_signal(signal.SIGSTOP)
    try:
        assert "Approved CA-1." in approve()
    finally:
        cluster.redis.process.popen.send_signal(signal.SIGCONT)
    cluster.worker(), cluster.beat()
    ends_as(FIRST.adjusted())


def test_redis_is_emptied_with_tasks_queued(cluster, staff, ends_as):
    staff.approve(FIRST.action)
    with cluster.before_locking(FIRST) as barrier:
        cluster.worker()
        barrier.wait()  # the worker is busy with the approval's task, which has no day to close yet
        staff.end_of_day(CUM)
        assert cluster.queued()
        cluster.redis.client.flushall()
    cluster.beat()
    ends_as(FIRST.adjusted())


@pytest.mark.parametrize("how", ["stop", "crash"])
def test_postgresql_is_restarted_in_the_middle_of_a_run(cluster, staff, ends_as, how):
    staff.make_due(FIRST)
    with cluster.before_committing() as barrier:
        worker = cluster.worker()
        assert Adjustment in barrier.wait()
        getattr(cluster.postgres, how)()
    worker.wait_until(lambda: "OperationalError" in worker.output(), "the worker to miss its database")
    cluster.beat()
    cluster.postgres.start()
    connection.close()
    ends_as(FIRST.adjusted(), had_outage=True)
    assert FIRST.run_states().count("applied") == 1
