"""Liveness and readiness, for whatever watches the installation. They need no sign-in, so they give nothing away."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any

import redis
from django.conf import settings
from django.db import connections
from django.http import Http404, HttpRequest, JsonResponse
from django.utils.module_loading import import_string
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from backoffice.celery import app
from backoffice.database.state import has_pending_migrations, sqlite_file_is_missing

logger = logging.getLogger(__name__)

PATIENCE_SECONDS = 4.0
PING_SECONDS = 3.0


@dataclass(frozen=True)
class Finding:
    is_ok: bool
    detail: str
    facts: dict[str, Any] = field(default_factory=dict)

    def as_json(self) -> dict[str, Any]:
        return {"status": _status(self.is_ok), "detail": self.detail, **self.facts}


EMBEDDED = Finding(True, "Not needed: tasks run in the process that causes them.")


def database() -> Finding:
    if sqlite_file_is_missing() or has_pending_migrations():
        return Finding(False, "It is not set up for this version.")
    return Finding(True, "It answers.")


def broker() -> Finding:
    if not settings.REDIS_URL:
        return EMBEDDED
    with redis.Redis.from_url(settings.REDIS_URL, **settings.REDIS_TIMEOUTS) as client:
        waiting = client.llen(app.conf.task_default_queue)
    return Finding(True, "It answers.", {"queued_tasks": waiting})


def worker() -> Finding:
    """Whether a worker answers a ping, which it does even while all its processes are busy."""
    if not settings.REDIS_URL:
        return EMBEDDED
    with app.connection_for_write() as connection:
        replies = app.control.ping(timeout=PING_SECONDS, limit=1, connection=connection)
    return Finding(True, "A worker answers.") if replies else Finding(False, "No worker answers.")


@never_cache
@require_safe
def live(request: HttpRequest) -> JsonResponse:
    return JsonResponse({"status": "ok"})


@never_cache
@require_safe
def ready(request: HttpRequest, only: str | None = None) -> JsonResponse:
    if only and only not in settings.READINESS_CHECKS:
        raise Http404
    deadline = time.monotonic() + PATIENCE_SECONDS
    under_way = {name: _start(name) for name in ([only] if only else settings.READINESS_CHECKS)}
    findings = {name: _await(future, deadline) for name, future in under_way.items()}
    is_ok = all(finding.is_ok for finding in findings.values())
    checks = {name: finding.as_json() for name, finding in findings.items()}
    return JsonResponse({"status": _status(is_ok), "checks": checks}, status=200 if is_ok else 503)


def _status(is_ok: bool) -> str:
    return "ok" if is_ok else "failing"


_latest: dict[str, Future[Finding]] = {}
_latest_lock = threading.Lock()


def _start(name: str) -> Future[Finding]:
    """Callers share a check that is under way, so a service that hangs ties up one thread however often they ask."""
    with _latest_lock:
        if name not in _latest or _latest[name].done():
            check = import_string(settings.READINESS_CHECKS[name])
            _latest[name] = Future()
            # A daemon, unlike an executor's thread, does not keep the server from stopping.
            threading.Thread(target=_run, args=(name, check, _latest[name]), daemon=True).start()
        return _latest[name]


def _run(name: str, check: Callable[[], Finding], future: Future[Finding]) -> None:
    finding = Finding(False, "It cannot be checked. The log says why.")  # errors name hosts and users
    try:
        finding = check()
    except Exception as error:
        logger.warning("The check of the %s failed: %r", name, error)
    finally:
        future.set_result(finding)
        connections.close_all()


def _await(future: Future[Finding], deadline: float) -> Finding:
    try:
        return future.result(max(0, deadline - time.monotonic()))
    except TimeoutError:
        return Finding(False, "It did not answer in time.")
