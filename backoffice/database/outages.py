"""Telling a database that is busy or away from a fault of the program, and how long a person waits for a busy one."""

import sqlite3
from collections.abc import Callable
from enum import StrEnum
from typing import Any

from celery import current_task
from django.conf import settings
from django.db import InterfaceError, OperationalError

# No lock in time, a statement that ran out of time, a deadlock, a lost race, and too many connections.
BUSY_STATES = ("55P03", "57014", "40P01", "40001", "53300")
AWAY_STATES = ("08", "57P")  # a broken connection, and a server that stops or starts


class Outage(StrEnum):
    BUSY = "busy"
    AWAY = "away"


BY_SQLITE_CODE = {sqlite3.SQLITE_BUSY: Outage.BUSY, sqlite3.SQLITE_CANTOPEN: Outage.AWAY}


def outage_of(error: object) -> Outage | None:
    """SQLite raises the same class for a lock as for a missing column, so the driver's code decides."""
    if not isinstance(error, OperationalError | InterfaceError):
        return None
    if isinstance(cause := error.__cause__, sqlite3.Error):
        return BY_SQLITE_CODE.get(getattr(cause, "sqlite_errorcode", 0) & 0xFF)
    state = getattr(cause, "sqlstate", "")
    if state in BUSY_STATES:
        return Outage.BUSY
    return Outage.AWAY if state is None or state.startswith(AWAY_STATES) else None  # without a state, no server spoke


def in_one_line(error: BaseException) -> str:
    """For a log or a terminal. It may name hosts and users."""
    what = "is busy with other work" if outage_of(error) == Outage.BUSY else "cannot be used"
    return f"The database {what}: {' '.join(str(error).split())}"


def with_little_patience(execute: Callable[..., Any], sql: str, params: Any, many: bool, context: Any) -> Any:
    """Wraps a request's queries, so that none waits for a lock for longer than `BUSY_SECONDS`.

    A task that runs within the request keeps the usual patience: its step is committed, and cannot be sent again.
    """
    database, milliseconds = context["connection"], 1000 * settings.BUSY_SECONDS
    driver = database.connection
    with database.wrap_database_errors:
        if database.vendor == "sqlite":
            if not driver.in_transaction:
                usual = 1000 * database.settings_dict["OPTIONS"]["timeout"]
                driver.execute(f"PRAGMA busy_timeout = {max(usual, milliseconds) if current_task else milliseconds}")
        elif database.in_atomic_block and driver.info.transaction_status.name == "IDLE" and not current_task:
            driver.execute(f"SET LOCAL lock_timeout = {milliseconds}")  # for this transaction, as a pooler needs it
    return execute(sql, params, many, context)
