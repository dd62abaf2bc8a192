"""Checking that what protects the book is still in place: its triggers, and the limits of each role."""

from collections.abc import Iterator

from django.contrib.auth.models import Permission
from django.db import connection

from backoffice.database.triggers import POSTGRESQL_FUNCTION, SQLITE, append_only_tables
from backoffice.message import Message, joined
from backoffice.signin.roles import PERMISSIONS

# Before (2) a delete (8), an update (16) and a truncate (32), without a condition, and not disabled.
WORKING_ON_POSTGRESQL = """
SELECT tgrelid::regclass::text, prosrc FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid
WHERE tgname = 'append_only' AND tgtype = 58 AND tgqual IS NULL AND tgattr = '' AND tgenabled IN ('O', 'A')
"""


def trigger_findings() -> Iterator[str]:
    if bare := _unguarded_tables():
        yield Message("The append-only triggers of {tables} are missing, disabled or altered.", tables=joined(bare))


def _unguarded_tables() -> list[str]:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(WORKING_ON_POSTGRESQL)
            body = POSTGRESQL_FUNCTION.split("$$")[1].split()
            guarded = {table for table, source in cursor.fetchall() if source.split() == body}
            return [table for table in append_only_tables() if table not in guarded]
        cursor.execute("SELECT sql FROM sqlite_master WHERE type = 'trigger'")
        found = {_words(sql) for [sql] in cursor.fetchall()}
    return [table for table in append_only_tables() if not {_words(sql.format(table=table)) for sql in SQLITE} <= found]


def _words(statement: str) -> str:
    """As SQLite stores it."""
    return " ".join(statement.split()).replace(" IF NOT EXISTS", "")


def role_findings() -> Iterator[str]:
    for role, own in PERMISSIONS.items():
        for name in Permission.objects.filter(group__name=role).exclude(own).values_list("codename", flat=True):
            yield Message(
                "The role {role} was given the permission {name}, which is not one of its own.", role=role, name=name
            )
