"""Inserting many rows with one statement."""

from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connection, connections, models

MANY_ROWS = 1000

# A column's value in each row, or a single value that all rows share.
Column = Sequence[Any]


def data_fields(model: type[models.Model]) -> list[models.Field[Any, Any]]:
    return [field for field in model._meta.fields if not field.primary_key]


def next_ids(model: type[models.Model], count: int) -> Sequence[int]:
    """Rising ids for rows that this transaction is about to insert."""
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT array_agg(nextval(ids)) "
                "FROM CAST(pg_get_serial_sequence(%s, 'id') AS regclass) ids, generate_series(1, %s)",
                [table, count],
            )
            return sorted(cursor.fetchone()[0])
        cursor.execute("SELECT coalesce(max(seq), 0) + 1 FROM sqlite_sequence WHERE name = %s", [table])
        first = cursor.fetchone()[0]
        return range(first, first + count)


def spread(column: Sequence[Any], count: int) -> Iterable[Any]:
    return repeat(column[0], count) if len(column) == 1 else column


def insert(model: type[models.Model], columns: Sequence[Column], text: bytes, count: int) -> None:
    """All of the model's columns: by COPY of their `text` on PostgreSQL, by one prepared statement on SQLite."""
    database, fields = connections[DEFAULT_DB_ALIAS], model._meta.fields
    quote = database.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(quote(field.column) for field in fields)})"
    with database.cursor() as cursor:
        if database.vendor == "postgresql":
            with database.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                copy.write(text)
            if count >= MANY_ROWS:
                _tell_planner(cursor, model._meta.db_table, count)
        else:
            prepared = (
                spread([field.get_db_prep_save(value, database) for value in column], count)
                for field, column in zip(fields, columns, strict=True)
            )
            statement = f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(fields))})"
            cursor.executemany(statement, list(zip(*prepared, strict=True)))


def _tell_planner(cursor: Any, table: str, added: int) -> None:
    """Autovacuum cannot see uncommitted rows, and a table that is believed to be empty gets quadratic plans."""
    cursor.execute("SELECT reltuples FROM pg_class WHERE oid = %s::regclass", [table])
    if added > cursor.fetchone()[0] / 2:
        # A small sample is enough until the commit, after which autovacuum takes a full one.
        cursor.execute("SET LOCAL default_statistics_target = 10")
        cursor.execute(f"ANALYZE (SKIP_LOCKED) {table}")
