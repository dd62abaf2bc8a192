"""Inserting many rows with one statement."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import repeat
from typing import Any, NamedTuple

from django.db import DEFAULT_DB_ALIAS, connection, connections, models, transaction

from backoffice.database.planner import tell_of_rows

# A column's value in each row, or a single value that all rows share.
Column = Sequence[Any]


@dataclass(frozen=True)
class Stream:
    """Rows that are worked out while the database stores the earlier ones. That work must make no query."""

    rows: Iterable[Sequence[Any]]
    count: int

    def __iter__(self) -> Iterator[Sequence[Any]]:
        return iter(self.rows)

    def __len__(self) -> int:
        return self.count


class Part(NamedTuple):
    """Some rows, with all of their model's columns."""

    columns: Sequence[Column]
    text: bytes  # the same, in COPY's format
    size: int


class _Gathering(NamedTuple):
    model: type[models.Model]
    ids: list[int]
    parts: list[Part]


_gathering: ContextVar[_Gathering | None] = ContextVar("rows that wait for one insert", default=None)


@contextmanager
def gathered(model: type[models.Model], most: int) -> Iterator[None]:
    """Insert all of the body's rows of this table at its end, with one statement. Until then no query sees them."""
    gathering = _Gathering(model, list(next_ids(model, most)) if most else [], [])
    token = _gathering.set(gathering)
    try:
        yield
    finally:
        _gathering.reset(token)
    if gathering.parts:
        insert(model, gathering.parts)


def data_fields(model: type[models.Model]) -> list[models.Field[Any, Any]]:
    return [field for field in model._meta.fields if not field.primary_key]


def next_ids(model: type[models.Model], count: int) -> Sequence[int]:
    """Rising ids for rows that this transaction is about to insert."""
    if (gathering := _gathering.get()) and gathering.model is model:
        assert count <= len(gathering.ids), "more rows than were expected"
        taken, gathering.ids[:] = gathering.ids[:count], gathering.ids[count:]
        return taken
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


@contextmanager
def checking_foreign_keys(to: type[models.Model] | None = None) -> Iterator[None]:
    """Have PostgreSQL check the rows so far while the body runs, and not at the commit. Make no query in it.

    With `to` it checks only the keys that point at that table, so that the others can go beside other work.
    """
    if connection.vendor != "postgresql":
        yield
        return
    with connection.cursor() as cursor:
        names = "ALL"
        if to:
            cursor.execute(
                "SELECT string_agg(quote_ident(conname), ', ') FROM pg_constraint "
                "WHERE confrelid = %s::regclass AND condeferred",
                [to._meta.db_table],
            )
            names = cursor.fetchone()[0]
        with connection.wrap_database_errors, connection.connection.pipeline():
            # In a pipeline these are only sent, and a failure is raised at the end.
            cursor.execute(f"SET CONSTRAINTS {names} IMMEDIATE")
            cursor.execute(f"SET CONSTRAINTS {names} DEFERRED")
            yield


def spread(column: Sequence[Any], count: int) -> Iterable[Any]:
    return repeat(column[0], count) if len(column) == 1 else column


def insert(model: type[models.Model], parts: Iterable[Part]) -> None:
    """Insert the parts. PostgreSQL takes one COPY, and stores each part while the next is being made."""
    if (gathering := _gathering.get()) and gathering.model is model:
        gathering.parts.extend(parts)
    else:
        _insert(model, parts)


@transaction.atomic  # a part can still be refused after the earlier ones are in
def _insert(model: type[models.Model], parts: Iterable[Part]) -> None:
    database, fields = connections[DEFAULT_DB_ALIAS], model._meta.fields
    quote = database.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(quote(field.column) for field in fields)})"
    with database.cursor() as cursor:
        if database.vendor == "postgresql":
            with database.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for part in parts:
                    copy.write(part.text)
            tell_of_rows(model._meta.db_table, cursor.rowcount)
        else:
            statement = f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(fields))})"
            for part in parts:
                prepared = (
                    spread([field.get_db_prep_save(value, database) for value in column], part.size)
                    for field, column in zip(fields, part.columns, strict=True)
                )
                cursor.executemany(statement, list(zip(*prepared, strict=True)))
