"""Inserting many rows with one statement."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import repeat
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connection, connections, models

from backoffice.planner import tell_of_rows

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


def part_of(column: Column, part: slice) -> Column:
    return column if len(column) == 1 else column[part]


@contextmanager
def inserting(model: type[models.Model], columns: Sequence[Column], count: int) -> Iterator[Callable[[bytes], object]]:
    """Insert all of the model's columns. Meanwhile, hand over their text in COPY's format, and make no query.

    PostgreSQL stores each piece of the text while the caller spells the next. SQLite goes by the columns.
    """
    database, fields = connections[DEFAULT_DB_ALIAS], model._meta.fields
    quote = database.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(quote(field.column) for field in fields)})"
    with database.cursor() as cursor:
        if database.vendor == "postgresql":
            with database.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                yield copy.write
            tell_of_rows(model._meta.db_table, count)
        else:
            yield lambda text: None
            prepared = (
                spread([field.get_db_prep_save(value, database) for value in column], count)
                for field, column in zip(fields, columns, strict=True)
            )
            statement = f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(fields))})"
            cursor.executemany(statement, list(zip(*prepared, strict=True)))
