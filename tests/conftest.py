import logging
import os
import shutil
from functools import partial

import pytest
from django.db import connection
from hypothesis import HealthCheck, settings

from backoffice.celery import app
from tests import worker
from tests.desk import Desk
from tests.support import drop_triggers, require_service

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

HAS_SERVICES = bool(os.environ.get("REDIS_URL")) and connection.vendor == "postgresql"


@pytest.fixture(scope="session")
def real_worker(django_db_setup):
    require_service(HAS_SERVICES, "PostgreSQL and Redis")
    with worker.running_worker():
        yield


def _send_and_wait(send, *args):
    send(*args)
    worker.wait_until_idle()


@pytest.fixture
def book(transactional_db, request, monkeypatch):
    """An empty book with real commits. With services, every task goes to the worker and is waited for."""
    if HAS_SERVICES and "eager" not in request.fixturenames:
        request.getfixturevalue("real_worker")
        for name, task in app.tasks.items():
            if name.startswith("corpactions."):
                monkeypatch.setattr(task, "delay", partial(_send_and_wait, task.delay))
    yield
    drop_triggers()  # the tables are about to be emptied, after which they are installed again


@pytest.fixture
def eager():
    """Run tasks in this process, for tests whose settings or patches a worker would not see."""
    before, app.conf.CELERY_TASK_ALWAYS_EAGER = app.conf.task_always_eager, True
    yield
    app.conf.CELERY_TASK_ALWAYS_EAGER = before


@pytest.fixture(autouse=True)
def no_swallowed_errors(request, caplog):
    """A failing task is logged and not raised, by design. A test must not pass over it."""
    yield
    errors = [record.getMessage() for record in caplog.get_records("call") if record.levelno >= logging.ERROR]
    assert bool(errors) == bool(request.node.get_closest_marker("logs_an_error")), errors


@pytest.fixture
def desk(book):
    return Desk()


@pytest.fixture
def listed(desk):
    """Hochtief's products and series, before any position."""
    desk.list_hochtief()
    return desk


@pytest.fixture
def hochtief(listed):
    """The evening of 6 May 2015, with all of the day's files loaded."""
    listed.load_last_cum_day()
    return listed


@pytest.fixture
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    require_service(path, "Chromium")
    return path
