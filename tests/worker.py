"""A real Celery worker on the test database, and a way to wait for it."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

import redis
from celery.signals import task_failure
from django.db import connection

from backoffice.celery import app

QUEUE = os.environ.get("CORPACTIONS_TEST_QUEUE")
FAILURES = f"{QUEUE}-failures"


def broker():
    return redis.Redis.from_url(os.environ["REDIS_URL"], socket_timeout=None)


@app.task(name="tests.barrier")
def barrier(key):
    broker().rpush(key, "reached")


def report_failure(exception, **kwargs):
    broker().rpush(FAILURES, repr(exception))


if "CORPACTIONS_TEST_DATABASE" in os.environ:
    task_failure.connect(report_failure)


def wait_until_idle():
    """The worker takes tasks in order. A task may queue one more, which the second barrier waits for."""
    for _ in range(2):
        key = f"{QUEUE}-{uuid4().hex}"
        barrier.delay(key)
        assert broker().blpop([key], timeout=120), "the worker does not answer"
    assert broker().lpop(FAILURES) is None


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
        wait_until_idle()
        yield
    finally:
        process.terminate()
        process.wait(60)
