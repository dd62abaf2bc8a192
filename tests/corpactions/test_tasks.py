import io
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime
from threading import Barrier

import pytest
from django.db import connection
from django.utils import timezone

from backoffice.celery import app
from backoffice.errors import Refusal
from backoffice.signin.roles import Role
from backoffice.tables import Notation
from corpactions import end_of_day, tasks
from corpactions.controls.verification import verify_audit
from corpactions.files import uploads
from corpactions.mail.sending import send_mail
from corpactions.models import Adjustment
from corpactions.workflow import approval
from positions.models import CashEntry
from series.days import business_date, close_days
from series.files.kind import Load
from series.models import BusinessDay, ShareProgress
from tests import worker
from tests.desk import CUM, EVN_ISIN, EX, HOT_ISIN, JUNE, may
from tests.support import command, refused


def together(*jobs):
    """Run the jobs at the same moment on connections of their own. Returns results and refusals."""
    start = Barrier(len(jobs))

    def run(job):
        start.wait()
        try:
            return job()
        except Refusal as refusal:
            return refusal
        finally:
            connection.close()

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(run, jobs))


@pytest.fixture
def clock(monkeypatch):
    return lambda *utc: monkeypatch.setattr(timezone, "now", lambda: datetime(*utc, tzinfo=UTC))


def test_beat_runs_the_end_of_day_at_eight_in_frankfurt_on_weekdays():
    entry = app.conf.beat_schedule["end-of-day"]
    schedule = entry["schedule"]
    assert (schedule.hour, schedule.minute, schedule.day_of_week) == ({20}, {0}, {1, 2, 3, 4, 5})
    assert str(app.timezone) == "Europe/Berlin"
    scheduled = {task.name for task in (tasks.end_of_day, tasks.sweep, tasks.poll_inbox, send_mail, verify_audit)}
    scheduled.add("corpactions.tasks.fetch_reference_data")
    scheduled.add(tasks.tell_clients.name)
    assert {entry["task"] for entry in app.conf.beat_schedule.values()} == scheduled


@pytest.mark.parametrize(
    ("utc", "expected"),
    [
        ((2015, 5, 6, 17, 59), CUM),  # 19:59 in summer
        ((2015, 5, 6, 18, 0), EX),
        ((2015, 5, 7, 6, 0), EX),
        ((2015, 5, 10, 12, 0), may(11)),  # missed days are caught up, and Sunday is none
    ],
)
def test_the_scheduled_task_closes_the_days_whose_time_has_come(hochtief, clock, utc, expected):
    clock(*utc)
    tasks.end_of_day()
    tasks.end_of_day()
    assert business_date() == expected


def test_the_scheduled_task_leaves_a_book_without_a_business_date_alone(listed):
    tasks.sweep()
    assert not BusinessDay.objects.exists()


def test_only_past_exchange_days_can_be_closed(hochtief):
    with refused("it is a Saturday"):
        hochtief.end_of_day(may(9))
    with refused("is in the future"):
        hochtief.end_of_day(date(2150, 5, 6))
    with refused("The book begins on 2015-05-06"):
        hochtief.end_of_day(may(5))


def test_the_sweep_makes_up_for_a_lost_task(hochtief, clock):
    action = hochtief.approved()
    close_days(hochtief.operator, CUM)  # without queueing anything
    clock(2015, 5, 7, 6, 0)
    tasks.sweep()
    assert hochtief.run(action).state == "applied"


def test_a_sweep_that_closes_a_day_queues_each_share_once(hochtief, clock, monkeypatch):
    action, queued = hochtief.approved(), []
    monkeypatch.setattr(tasks.advance_share, "delay", queued.append)
    clock(2015, 5, 7, 6, 0)
    tasks.sweep()
    assert (business_date(), queued) == (EX, [action.underlying_id])


@pytest.mark.logs_an_error
def test_a_broker_that_is_down_is_tried_once_and_undoes_nothing(hochtief, monkeypatch):
    hochtief.add_products(EVN_ISIN, "EVN AG", EVN="option")
    action, tries = hochtief.submitted(), []

    def down(share_id):
        tries.append(share_id)
        raise ConnectionError

    monkeypatch.setattr(tasks.advance_share, "delay", down)
    approval.approve(hochtief.approver, action, action.revision)
    tries.clear()
    assert (hochtief.end_of_day(CUM), hochtief.run(action).state) == ([CUM], "scheduled")
    assert (end_of_day.unfinished_shares().count(), len(tries)) == (2, 1)


@pytest.mark.logs_an_error
def test_an_error_in_one_share_shows_on_its_progress_and_stops_no_other(hochtief, monkeypatch):
    hochtief.add_products(EVN_ISIN, "EVN AG", EVN="option")
    progress = ShareProgress.objects.order_by("pk").values_list("closed_date", "waiting_for")
    with monkeypatch.context() as patch:
        patch.setattr(end_of_day, "suspend_and_retire", lambda op, share, *days: 1 / (share.isin != HOT_ISIN))
        hochtief.end_of_day(CUM)
    failure = "The end of day of Hochtief AG failed.\nThe server's log has the ZeroDivisionError."
    assert list(progress.all()) == [(None, failure), (CUM, "")]

    hochtief.end_of_day(CUM)
    assert list(progress.all()) == [(CUM, ""), (CUM, "")]


def test_the_end_of_day_picks_up_a_file_whose_check_was_cut_short(hochtief):
    """Without beat there is no sweep."""
    file = io.BytesIO(f"isin,closing_price\n{HOT_ISIN},68.10".encode())
    upload = uploads.store_upload(hochtief.operator, "closing-prices", file, "closes.csv", Load(CUM), Notation())
    hochtief.end_of_day(CUM)
    upload.refresh_from_db()
    assert upload.status == "ready"


def test_racing_tasks_apply_and_margin_once(hochtief):
    hochtief.settle(EX, {JUNE: "66.5"})
    action = hochtief.approved()
    close_days(hochtief.operator, EX)
    together(*[lambda: end_of_day.advance_share(action.underlying)] * 4)
    assert (Adjustment.objects.count(), CashEntry.objects.count()) == (1, 2)
    assert hochtief.cash(EX) == [("variation_margin", "388.67")]
    assert "Verified" in command("verify_audit")[0]


def test_of_two_approvers_at_once_one_is_refused(hochtief):
    action, approvers = hochtief.submitted(), [hochtief.approver, hochtief.person("second", Role.APPROVER)]
    results = together(*(lambda actor=actor: approval.approve(actor, action, action.revision) for actor in approvers))
    assert sorted(isinstance(result, Refusal) for result in results) == [False, True]


def test_two_ends_of_day_at_once_close_the_day_once(hochtief):
    assert sorted(together(*[lambda: close_days(hochtief.operator, CUM)] * 2)) == [[], [CUM]]


@pytest.mark.worker
def test_a_worker_applies_an_action_that_is_delivered_three_times(real_worker, hochtief):
    action = hochtief.approved()
    close_days(hochtief.operator, CUM)
    for _ in range(3):
        app.send_task(tasks.advance_share.name, [action.underlying_id])
    worker.wait_until_idle()
    assert [line["state"] for line in hochtief.run(action).log] == ["scheduled", "applied"]
