"""Inserting many rows with one statement."""

from collections.abc import Sequence
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, models

MANY_ROWS = 1000


def data_fields(model: type[models.Model]) -> list[models.Field[Any, Any]]:
    return [field for field in model._meta.fields if not field.primary_key]


def insert(rows: Sequence[models.Model]) -> None:
    """COPY on PostgreSQL, one prepared statement on SQLite. Ids rise in the order given."""
    connection = connections[DEFAULT_DB_ALIAS]
    model, quote = type(rows[0]), connection.ops.quote_name
    fields = data_fields(model)
    target = f"{quote(model._meta.db_table)} ({', '.join(quote(field.column) for field in fields)})"
    values = ([field.get_db_prep_save(getattr(row, field.attname), connection) for field in fields] for row in rows)
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row_values in values:
                    copy.write_row(row_values)
            if len(rows) >= MANY_ROWS:
                _tell_planner(cursor, model._meta.db_table, len(rows))
        else:
            cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(fields))})", list(values))


def _tell_planner(cursor: Any, table: str, added: int) -> None:
    """Autovacuum cannot see uncommitted rows, and a table that is believed to be empty gets quadratic plans."""
    cursor.execute("SELECT reltuples FROM pg_class WHERE oid = %s::regclass", [table])
    if added > cursor.fetchone()[0] / 2:
        cursor.execute(f"ANALYZE (SKIP_LOCKED) {table}")
