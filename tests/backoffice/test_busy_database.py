"""What starts, answers and ends while another process writes, or while the database is away."""

from contextlib import closing, contextmanager

from django.db import connection

from backoffice.database.triggers import append_only_tables
from tests.support import command


@contextmanager
def a_load_under_way():
    """Another connection, with the locks of a transaction that has written to every append-only table."""
    with closing(connection.copy()) as other, other.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("BEGIN IMMEDIATE")
        else:
            cursor.execute(f"BEGIN; LOCK TABLE {', '.join(append_only_tables())} IN ROW EXCLUSIVE MODE")
        yield cursor


def test_the_migration_with_which_serve_starts_waits_for_no_load(book):
    with connection.cursor() as cursor:  # any wait is then an error
        cursor.execute("PRAGMA busy_timeout = 0" if connection.vendor == "sqlite" else "SET lock_timeout = 1")
    with a_load_under_way():
        assert "No migrations to apply." in command("migrate")[0]
