"""Keeping PostgreSQL's planner from plans that read a whole day, or a whole table, for each share."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from datetime import date

from django.db import connection, transaction
from django.db.models import Func, Value

MANY_ROWS = 1000
BY_LOOKUP = {
    "enable_hashjoin": "off",
    "enable_mergejoin": "off",
    "random_page_cost": "1",  # or each row's foreign key is checked by reading through the accounts
    "max_parallel_workers_per_gather": "0",
    "jit": "off",
}


def as_any_day(day: date) -> Func:
    """The day, which the planner then takes for an average one.

    Its statistics do not know tonight's rows yet. Expecting none, it would read them all by their date.
    """
    return Func(Value(day), template="(SELECT %(expressions)s)")


def tell_of_rows(table: str, added: int) -> None:
    """Refresh the statistics of a table that has grown a lot. Believed to be empty, it would get quadratic plans."""
    if added >= MANY_ROWS:  # autovacuum cannot see uncommitted rows
        with connection.cursor() as cursor:
            cursor.execute("SELECT reltuples FROM pg_class WHERE oid = %s::regclass", [table])
            if added > 2 * cursor.fetchone()[0]:
                # A small sample is enough until the commit, after which autovacuum takes a full one.
                cursor.execute("SET LOCAL default_statistics_target = 10")
                cursor.execute(f"ANALYZE (SKIP_LOCKED) {table}")


def prefer_indexes() -> None:
    """Until the transaction ends, join by looking rows up.

    Reading a whole table can be the quickest way to answer about one batch of shares, but not about batch after batch.
    """
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("; ".join(f"SET LOCAL {name} = {value}" for name, value in BY_LOOKUP.items()))


@contextmanager
def preferring_indexes() -> Iterator[None]:
    """`prefer_indexes` for a body that only reads. On SQLite a transaction would take the write lock."""
    with transaction.atomic() if connection.vendor == "postgresql" else nullcontext():
        prefer_indexes()
        yield
