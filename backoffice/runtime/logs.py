"""Log lines as text or JSON. They name the request and the task that they belong to, and hold no secrets."""

import json
import logging
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any
from uuid import uuid4

from celery import current_task
from django.http import HttpRequest, HttpResponseBase
from django.utils.encoding import escape_uri_path
from django.utils.functional import empty

from backoffice.database.outages import in_one_line, outage_of

logger = logging.getLogger("backoffice.requests")

REQUEST_ID_HEADER = "X-Request-ID"
PLAUSIBLE_ID = re.compile(r"[A-Za-z0-9._-]{8,64}")
# Nothing here logs a secret on purpose. These catch one that a library quotes in an error.
SECRETS = re.compile(
    r"""(?P<before>://[^\s:/@]*:)[^\s/]+(?=@)
      | (?P<scheme>\b(?:Token|Bearer)\ )(?=[\w.~+/-]*\d)[\w.~+/-]{20,}
      | (?P<name>(?:password|secret|token)\w*=)[^\s&]+""",
    re.VERBOSE | re.IGNORECASE,
)

_request_id: ContextVar[str | None] = ContextVar("the request being served", default=None)
_held_back: ContextVar[list[BaseException] | None] = ContextVar("the outages that a command met", default=None)

View = Callable[[HttpRequest], HttpResponseBase]


def current_request_id() -> str | None:
    """The id of the request being served or, in a task, of the request that caused it."""
    return _request_id.get() or (getattr(current_task.request, "request_id", None) if current_task else None)


def log_requests(get_response: View) -> View:
    """Middleware that gives each request an id, the proxy's if it sent one, and one line in the log."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        given = request.headers.get(REQUEST_ID_HEADER, "")
        request_id = request.META["request_id"] = given if PLAUSIBLE_ID.fullmatch(given) else uuid4().hex
        token, started = _request_id.set(request_id), time.monotonic()
        try:
            response = get_response(request)
            response[REQUEST_ID_HEADER] = request_id
            _log_request(request, response, round(1000 * (time.monotonic() - started)))
        finally:
            _request_id.reset(token)
        return response

    return middleware


def _log_request(request: HttpRequest, response: HttpResponseBase, duration_ms: int) -> None:
    # No query string, header or body: any of them may hold a secret.
    path = escape_uri_path(request.path)
    # `request.user` is lazy, and the log is no reason to ask the database for it.
    user = vars(request).get("user")
    is_known = user is not None and getattr(user, "_wrapped", None) is not empty
    fields = {
        "method": request.method,
        "path": path,
        "status": response.status_code,
        "duration_ms": duration_ms,
        "user": (user.get_username() or None) if user is not None and is_known else None,
        "client": request.META.get("REMOTE_ADDR"),
    }
    logger.info("%s %s %s", request.method, path, response.status_code, extra={"fields": fields})


def _context(record: logging.LogRecord) -> dict[str, Any]:
    # Django reports a failed response after the middleware has returned, and names the request instead.
    request_id = getattr(getattr(record, "request", None), "META", {}).get("request_id")
    context = {"request_id": request_id or current_request_id()}
    data = getattr(record, "data", None)
    if current_task:
        context |= {"task": current_task.name, "task_id": current_task.request.id}
    elif record.name.startswith("celery.") and isinstance(data, dict):
        context |= {"task": data.get("name"), "task_id": data.get("id")}  # a worker's own lines about a task
    return {name: value for name, value in context.items() if value}


def _without_secrets(text: str) -> str:
    return SECRETS.sub(r"\g<before>\g<scheme>\g<name>***", text)


class BriefOutages(logging.Filter):
    """A database that is busy or away gets one line, since a traceback would say no more."""

    def filter(self, record: logging.LogRecord) -> bool:
        error = record.exc_info[1] if record.exc_info else None
        if error is None or not outage_of(error):
            return True
        if (held_back := _held_back.get()) is not None:
            held_back.append(error)
            return False
        record.msg, record.args = f"{' '.join(record.getMessage().split())}. {in_one_line(error)}", ()
        record.exc_info = record.exc_text = None
        return True


@contextmanager
def ending_with_any_outage() -> Iterator[None]:
    """Steps that must not hold up others log their failure and go on. A command says it once, as its own failure."""
    held_back: list[BaseException] = []
    token = _held_back.set(held_back)
    try:
        yield
    finally:
        _held_back.reset(token)
    if held_back:
        raise held_back[0]


class TextFormatter(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:  # noqa: N802
        context = "".join(f" {name}={value}" for name, value in _context(record).items())
        return f"{self.formatTime(record)} {record.levelname} {record.name}{context}: {record.message}"

    def format(self, record: logging.LogRecord) -> str:
        return _without_secrets(super().format(record))


class JsonFormatter(logging.Formatter):
    """One object on one line."""

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            "pid": record.process,
            **_context(record),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        safe = {name: _without_secrets(value) if isinstance(value, str) else value for name, value in line.items()}
        return json.dumps(safe, default=str)
