"""Locks on things that are not rows. Take the calendar first, then shares by id, and the chain last."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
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
    MIGRATION = 15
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
        with self._kept("pg_try_advisory_xact_lock") as is_ours:
            yield is_ours

    @contextmanager
    def when_free(self) -> Iterator[None]:
        """Wait for it, and hold it across transactions."""
        with self._kept("pg_advisory_xact_lock"):
            yield

    @contextmanager
    def _kept(self, function: str) -> Iterator[bool]:
        """By an open transaction on a connection of its own. A pooler would pass a session's lock on to others."""
        if connection.vendor != "postgresql":
            yield True
            return
        with closing(connection.copy()) as keeper:
            keeper.set_autocommit(False)
            with keeper.cursor() as cursor:
                cursor.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
                cursor.execute(f"SELECT {function}(%s)", [self.value])
                [is_ours] = cursor.fetchone()
            try:
                yield bool(is_ours)
            finally:
                with suppress(Error):  # a broken connection has freed it
                    keeper.rollback()
