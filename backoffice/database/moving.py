"""Moving a book from SQLite to PostgreSQL: every row of every model with its id, in one transaction.

`dumpdata` will not do: it cuts moments to the millisecond, which breaks every hash in the audit trail.
"""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from django.apps import apps
from django.contrib.auth.models import Group, Permission
from django.contrib.contenttypes.models import ContentType
from django.core.management import call_command
from django.db import DEFAULT_DB_ALIAS, DatabaseError, connection, connections, models, transaction
from django.db.backends.sqlite3.base import DatabaseWrapper
from django.db.migrations.recorder import MigrationRecorder

from backoffice.database.backups import vendor_of
from backoffice.database.state import has_pending_migrations, refuse_later_version
from backoffice.errors import Refusal, some_of

SOURCE = "source"
Model = type[models.Model]

# What `migrate` puts into a new database. The book's own rows take their place, since its ids may differ.
# A model of ours says so with `is_seeded`.
SEEDED: list[Model] = [Group.permissions.through, Group, Permission, ContentType]
MIGRATIONS = MigrationRecorder.Migration._meta.db_table


def move_to_postgresql(path: Path) -> dict[str, int]:
    """Copy the SQLite book at `path`, which is only read. Returns the number of rows in each table."""
    if connection.vendor != "postgresql":
        raise Refusal("Set DATABASE_URL to the empty PostgreSQL database that is to hold the book.")
    with _opened(path):
        _check_source(path)
        _check_target_is_empty()
        call_command("migrate", interactive=False, verbosity=0)
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(f"LOCK TABLE {', '.join(map(_table, _models()))}")
            _check_target_is_empty()  # again, now that nobody else can write
            for model in _seeded():
                cursor.execute(f"DELETE FROM {_table(model)}")
            counts = {model._meta.db_table: _move_table(model) for model in _models()}
    ContentType.objects.clear_cache()
    return counts


def _models() -> list[Model]:
    """In any order: foreign keys are checked at the commit."""
    every = apps.get_models(include_auto_created=True)
    return [model for model in every if model._meta.managed and not model._meta.proxy]


def _seeded() -> list[Model]:
    return [*SEEDED, *(model for model in _models() if getattr(model, "is_seeded", False))]


def _table(model: Model) -> str:
    return connection.ops.quote_name(model._meta.db_table)


def _fields(model: Model) -> list[models.Field[Any, Any]]:
    return [field for field in model._meta.local_fields if field.concrete and not field.generated]


@contextmanager
def _opened(path: Path) -> Iterator[None]:
    """The file as the database `SOURCE`, as it is at one moment."""
    if vendor_of(path) != "sqlite":
        raise Refusal(f"{path} is a backup from PostgreSQL. Use `corpactions restore`.")
    wanted = {"ENGINE": "django.db.backends.sqlite3", "NAME": f"{path.resolve().as_uri()}?mode=ro"}
    configured = connections.configure_settings({DEFAULT_DB_ALIAS: wanted})[DEFAULT_DB_ALIAS]
    connections[SOURCE] = DatabaseWrapper(configured, SOURCE)
    try:
        with transaction.atomic(SOURCE):
            yield
    except DatabaseError as error:
        raise _not_moved(str(path), error) from None
    finally:
        connections[SOURCE].close()
        del connections[SOURCE]


def _not_moved(what: str, error: Exception) -> Refusal:
    return Refusal(f"Nothing was moved. {what} cannot be copied: {' '.join(str(error).split())}")


def _check_source(path: Path) -> None:
    refuse_later_version(SOURCE)
    if has_pending_migrations(SOURCE):
        raise Refusal(f"{path} is not a book of this version. Run `corpactions migrate` on it first.")
    known = {MIGRATIONS, *(model._meta.db_table for model in _models())}
    if others := sorted(set(connections[SOURCE].introspection.table_names()) - known):
        raise Refusal(f"{path} has tables that are not the book's and would be left behind: {some_of(others)}.")


def _check_target_is_empty() -> None:
    """It may have been migrated, as it is after a move that failed."""
    ours = {model._meta.db_table: model for model in _models()}
    seeded = [model._meta.db_table for model in _seeded()]
    present = [table for table in connection.introspection.table_names() if table not in (MIGRATIONS, *seeded)]
    if in_use := [table for table in present if table not in ours or ours[table]._base_manager.exists()]:
        name = connection.settings_dict["NAME"]
        raise Refusal(f"The database {name} is not empty: it has {some_of(in_use)}. Create a new one.")


def _move_table(model: Model) -> int:
    database, fields = connections[DEFAULT_DB_ALIAS], _fields(model)
    columns = ", ".join(database.ops.quote_name(field.column) for field in fields)
    sent = _Checksum()
    try:
        with database.cursor() as cursor:
            with database.wrap_database_errors, cursor.copy(f"COPY {_table(model)} ({columns}) FROM STDIN") as copy:
                for row in _rows(model, SOURCE):
                    sent.add(row)
                    copy.write_row([field.get_db_prep_save(v, database) for field, v in zip(fields, row, strict=True)])
            cursor.execute(f"ANALYZE {_table(model)}")
    except (DatabaseError, ArithmeticError, ValueError) as error:  # SQLite lets a column hold anything
        raise _not_moved(model._meta.db_table, error) from None
    stored = _Checksum()
    for row in _rows(model, DEFAULT_DB_ALIAS):
        stored.add(row)
    if stored != sent:
        raise Refusal(f"Nothing was moved. PostgreSQL does not give back the rows of {model._meta.db_table} exactly.")
    _continue_ids(model)
    return sent.rows


def _rows(model: Model, alias: str) -> Iterator[tuple[Any, ...]]:
    fields = _fields(model)
    holds_files = any(isinstance(field, models.BinaryField) for field in fields)
    rows = model._base_manager.using(alias).order_by().values_list(*(field.attname for field in fields))
    return rows.iterator(chunk_size=1 if holds_files else 1000)


def _continue_ids(model: Model) -> None:
    """From the last id that SQLite gave out. Its row may be gone, but the history still names it."""
    table, key = model._meta.db_table, model._meta.auto_field
    with connections[SOURCE].cursor() as source, connection.cursor() as target:
        source.execute("SELECT seq FROM sqlite_sequence WHERE name = %s AND seq > 0", [table])
        last = source.fetchone()
        if key and last:
            target.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [_table(model), key.column, last[0]])


@dataclass
class _Checksum:
    """Of rows in any order, since the two databases sort text differently."""

    rows: int = 0
    total: int = 0

    def add(self, row: tuple[Any, ...]) -> None:
        self.rows += 1
        self.total += int.from_bytes(hashlib.sha256(_encode(row).encode()).digest())


def _as_text(value: object) -> str:
    return hashlib.sha256(value).hexdigest() if isinstance(value, bytes | memoryview) else str(value)


_encode = json.JSONEncoder(sort_keys=True, default=_as_text).encode
