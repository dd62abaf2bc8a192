"""Locks on things that are not rows. Take the calendar first, then shares by id, and the chain last."""

from enum import IntEnum

from django.db import connection


class Lock(IntEnum):
    BUSINESS_DATE = 1
    AUDIT_CHAIN = 2

    def take(self) -> None:
        """Hold it until the transaction ends. On SQLite every transaction already excludes the others."""
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [self.value])
