"""Whether a database holds a book that this version can work with."""

from contextlib import AbstractContextManager
from pathlib import Path

from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from backoffice.database.locks import Lock
from backoffice.errors import Refusal, some_of


def sqlite_path() -> Path:
    return Path(connection.settings_dict["NAME"])


def sqlite_file_is_missing() -> bool:
    """Whether the book is on SQLite and has no file yet. Connecting would create one, so look first."""
    return connection.vendor == "sqlite" and not sqlite_path().exists()


def has_pending_migrations(alias: str = DEFAULT_DB_ALIAS) -> bool:
    executor = MigrationExecutor(connections[alias])
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def refuse_later_version(alias: str = DEFAULT_DB_ALIAS) -> None:
    """Refuse a book that a later version has migrated: this one would leave out what that keeps beside each row."""
    loader = MigrationLoader(connections[alias])
    known = {*loader.disk_migrations, *(key for each in loader.disk_migrations.values() for key in each.replaces)}
    if unknown := sorted(key for key in loader.applied_migrations.keys() - known if key[0] in loader.migrated_apps):
        names = some_of([".".join(key) for key in unknown])
        raise Refusal(f"The database comes from a later version ({names}). Install that version.")


def require_book() -> None:
    if sqlite_file_is_missing():
        raise Refusal(
            f"There is no book at {sqlite_path()}. Run `corpactions migrate` to start one, or set CORPACTIONS_DATA_DIR."
        )
    if has_pending_migrations():
        raise Refusal("The database is not set up for this version. Run `corpactions migrate` first.")
    refuse_later_version()


def one_migration_at_a_time() -> AbstractContextManager[None]:
    """Wait for other migrations. Every web server migrates as it starts, and on PostgreSQL there may be several."""
    return Lock.MIGRATION.when_free()
