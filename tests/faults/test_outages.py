"""Redis and PostgreSQL go away and come back. Nobody restarts anything else."""

import json
import signal
from contextlib import ExitStack
from urllib.error import HTTPError

import pytest
from django.db import connection
from knox.models import AuthToken

from backoffice.runtime.serving import THREADS
from corpactions.models import Adjustment
from tests.faults.book import CUM, FIRST
from tests.faults.clients import Reader, meanwhile
from tests.faults.services import PATIENCE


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
    worker.wait_until(lambda: "The database cannot be used" in worker.output(), "the worker to miss its database")
    cluster.beat()
    cluster.postgres.start()
    connection.close()
    ends_as(FIRST.adjusted(), had_outage=True)
    assert FIRST.run_states().count("applied") == 1
    assert "Traceback" not in worker.output()


def test_the_liveness_check_answers_while_the_database_is_busy_or_away_and_all_else_says_so(site, cluster, sign_in):
    operator, reader = sign_in("operator"), Reader(site.address, site.token, FIRST)
    with ExitStack() as stack:
        with cluster.before_reading(AuthToken) as barrier:
            waiting = [stack.enter_context(meanwhile(reader.ask)) for _ in range(THREADS + 2)]
            barrier.wait(THREADS)
            assert operator.open("/health/live/") == '{"status": "ok"}'
        assert {each.result() for each in waiting} == {FIRST.untouched().sizes}

    cluster.postgres.stop()
    end_of_day = cluster.start("end_of_day")
    with pytest.raises(HTTPError, match="503") as api:
        reader.ask()
    assert json.load(api.value)["detail"].startswith("The database does not answer.")
    with pytest.raises(HTTPError, match="503") as page:
        operator.open("/admin/")
    assert "<p>The database does not answer." in page.value.read().decode()
    assert operator.open("/health/live/") == '{"status": "ok"}'
    assert end_of_day.popen.wait(PATIENCE) == 1
    [line] = end_of_day.output().splitlines()
    assert line.startswith("The database cannot be used: connection")
    cluster.postgres.start()
    assert "Made-up 1 AG" in operator.open("/admin/")
