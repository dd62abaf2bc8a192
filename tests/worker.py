"""A real Celery worker on the test database, and a way to wait for it."""

import logging
import os
import subprocess
import sys
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from uuid import uuid4

import pytest
import redis
from celery.signals import task_failure, task_postrun, worker_process_init
from django.db import connection

from backoffice.celery import app

QUEUE = os.environ.get("CORPACTIONS_TEST_QUEUE")
FAILURES, FINISHED = f"{QUEUE}-failures", f"{QUEUE}-finished"


def broker():
    return redis.Redis.from_url(os.environ["REDIS_URL"], socket_timeout=None)


@app.task(name="tests.barrier")
def barrier(key):
    broker().rpush(key, broker().get(FINISHED) or 0)


def report_failure(exception, **kwargs):
    broker().rpush(FAILURES, repr(exception))


class ErrorReporter(logging.Handler):
    """Tasks log what goes wrong and carry on. A test must not pass over it."""

    def emit(self, record):
        broker().rpush(FAILURES, self.format(record))


def report_errors(**kwargs):
    logging.getLogger("corpactions").addHandler(ErrorReporter(logging.ERROR))


def count_task(task, **kwargs):
    if task.name != barrier.name:
        broker().incr(FINISHED)


if "CORPACTIONS_TEST_DATABASE" in os.environ:
    task_failure.connect(report_failure)
    task_postrun.connect(count_task)
    worker_process_init.connect(report_errors)


def wait_until_idle():
    """Tasks queue further tasks. The worker takes them in order, so it is idle once none ran between two barriers."""
    counts = []
    while len(counts) < 2 or counts[-1] != counts[-2]:
        key = f"{QUEUE}-{uuid4().hex}"
        app.send_task(barrier.name, [key])
        answer = broker().blpop([key], timeout=120)
        assert answer, "the worker does not answer"
        counts.append(answer[1])
    failure = broker().lpop(FAILURES)
    assert failure is None, failure


def _send_and_wait(send, *args):
    send(*args)
    wait_until_idle()


@contextmanager
def tasks_are_queued():
    app.conf.CELERY_TASK_ALWAYS_EAGER = False
    try:
        yield
    finally:
        app.conf.CELERY_TASK_ALWAYS_EAGER = True


@contextmanager
def tasks_are_waited_for():
    with tasks_are_queued(), pytest.MonkeyPatch.context() as patch:
        assert not app.conf.task_always_eager
        for name, task in app.tasks.items():
            if name.startswith("corpactions."):
                patch.setattr(task, "delay", partial(_send_and_wait, task.delay))
        yield


@contextmanager
def running_worker():
    process = subprocess.Popen(
        [sys.executable, "-m", "celery", "-A", "backoffice", "worker", "--concurrency=1", "--include=tests.worker"],
        cwd=Path(__file__).parent.parent,
        env={
            **os.environ,
            "DJANGO_SETTINGS_MODULE": "tests.settings",
            "CORPACTIONS_TEST_DATABASE": connection.settings_dict["NAME"],
        },
        stdout=subprocess.DEVNULL,
    )
    try:
        with tasks_are_queued():
            wait_until_idle()
        yield
    finally:
        process.terminate()
        process.wait(60)
