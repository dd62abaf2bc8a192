from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, transaction


@contextmanager
def one_snapshot() -> Iterator[None]:
    """Every query inside sees the book as the first one does. It neither waits for a writer nor holds one up."""
    connection: Any = connections[DEFAULT_DB_ALIAS]
    with ExitStack() as stack:
        if connection.in_atomic_block:
            pass  # the caller's transaction has settled what is seen
        elif connection.vendor == "sqlite":
            connection.ensure_connection()  # connecting resets the mode
            usual, connection.transaction_mode = connection.transaction_mode, "DEFERRED"
            try:
                stack.enter_context(transaction.atomic())
            finally:
                connection.transaction_mode = usual
        else:
            stack.enter_context(transaction.atomic())
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        yield
