"""Locks on things that are not rows. Take the calendar first, then shares by id, and the chain last."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum

from django.db import Error, connection


class Lock(IntEnum):
    BUSINESS_DATE = 1
    AUDIT_CHAIN = 2
    INBOX_FOLDER = 3
    INBOX_MAILBOX = 4
    INBOX_SORTING = 5
    TABLE_FOLDER = 6
    TABLE_RECEIVING = 7
    TABLE_POLLING = 8
    TABLE_LOADING = 9  # before the calendar
    JOURNALS = 10
    REFERENCE_DATA = 20
    IDENTITIES = 25
    BREAKS = 31  # before the shares

    def take(self) -> None:
        """Hold it until the transaction ends. On SQLite every transaction already excludes the others."""
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [self.value])

    @contextmanager
    def if_free(self) -> Iterator[bool]:
        """Hold it across transactions, unless another process does. It never waits, and on SQLite it is always free."""
        if connection.vendor != "postgresql":
            yield True
            return
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_try_advisory_lock(%s)", [self.value])
            [is_ours] = cursor.fetchone()
        try:
            yield is_ours
        finally:
            if is_ours:
                with suppress(Error), connection.cursor() as cursor:  # a broken connection has freed it
                    cursor.execute("SELECT pg_advisory_unlock(%s)", [self.value])
