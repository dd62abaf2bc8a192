"""Reading the whole book at one moment."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, transaction


@contextmanager
def consistent_snapshot() -> Iterator[None]:
    """One view of the database throughout, which neither shows other people's work nor holds it up. Only read in it."""
    database: Any = connections[DEFAULT_DB_ALIAS]
    with ExitStack() as stack:
        if database.in_atomic_block:
            pass  # the caller's transaction has settled what is seen
        elif database.vendor == "postgresql":
            stack.enter_context(transaction.atomic())
            with database.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        else:
            # Our transactions take SQLite's write lock as they begin. A deferred one reads a snapshot of the log.
            database.ensure_connection()  # connecting resets the mode
            usual, database.transaction_mode = database.transaction_mode, "DEFERRED"
            try:
                stack.enter_context(transaction.atomic())
            finally:
                database.transaction_mode = usual
        yield
