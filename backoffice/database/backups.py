"""Backups in each database's own format, so that its own tools can read them too."""

import os
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from django.db import connection

from backoffice.database.pg_programs import run, run_connected, version_mismatch
from backoffice.database.state import sqlite_file_is_missing, sqlite_path
from backoffice.errors import Refusal
from backoffice.models import AuditEntry
from backoffice.text import refusing_unreadable, refusing_unwritable

SIGNATURES = {"sqlite": b"SQLite format 3\0", "postgresql": b"PGDMP"}
TRAIL = AuditEntry._meta.db_table


def back_up(path: Path) -> None:
    """Write the book as it is at one moment. Work can go on meanwhile, and the book may be of any version."""
    if sqlite_file_is_missing() or TRAIL not in connection.introspection.table_names():
        raise Refusal("There is no book to back up. Check CORPACTIONS_DATA_DIR and DATABASE_URL.")
    if os.path.lexists(path):
        raise Refusal(f"{path} exists, and a backup never replaces a file. Choose another name.")
    with _whole_or_not_at_all(path) as draft:
        if connection.vendor == "sqlite":
            _copy_sqlite(sqlite_path(), draft)
        elif mismatch := version_mismatch("pg_dump"):
            raise Refusal(f"No backup was made, because this server might not restore it. {mismatch}")
        else:
            run_connected("pg_dump", "--format=custom", f"--file={draft}")


def restore(path: Path) -> None:
    """Restore a backup, but only into a database that holds nothing, so that no mistake can cost a book."""
    vendor = vendor_of(path)
    if vendor != connection.vendor:
        raise Refusal(
            f"{path} is a SQLite book. Unset DATABASE_URL to restore it, or use `corpactions move_to_postgresql`."
            if vendor == "sqlite"
            else f"{path} is a backup from PostgreSQL. Set DATABASE_URL to an empty PostgreSQL database."
        )
    if vendor == "sqlite":
        _restore_sqlite(path)
    else:
        _restore_postgresql(path)


def vendor_of(path: Path) -> str:
    with refusing_unreadable(path), path.open("rb") as file:
        start = file.read(16)
    for vendor, signature in SIGNATURES.items():
        if start.startswith(signature):
            return vendor
    raise _not_a_book(path)


def _not_a_book(path: Path) -> Refusal:
    return Refusal(f"{path} is neither a book nor a backup of one.")


def _restore_sqlite(path: Path) -> None:
    # SQLite would apply an old book's log to the restored one.
    for taken in (sqlite_path(), Path(f"{sqlite_path()}-wal")):
        if taken.exists():
            raise Refusal(f"{taken} exists, and a restore never replaces a book. Use a new CORPACTIONS_DATA_DIR.")
    with _whole_or_not_at_all(sqlite_path()) as draft:
        _copy_sqlite(path, draft)


def _copy_sqlite(source: Path, target: Path) -> None:
    """A copy of the file alone would miss what is still in the write-ahead log."""
    try:
        with closing(sqlite3.connect(f"{source.resolve().as_uri()}?mode=ro", uri=True, timeout=60)) as database:
            if not database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [TRAIL]).fetchone():
                raise _not_a_book(source)
            database.execute("VACUUM INTO ?", [str(target)])
    except sqlite3.Error as error:
        raise Refusal(f"{source} cannot be copied: {error}.") from None


def _restore_postgresql(path: Path) -> None:
    if connection.introspection.table_names():
        name = connection.settings_dict["NAME"]
        raise Refusal(f"The database {name} has tables, and a restore never replaces any. Create a new one.")
    if f" {TRAIL} " not in run("pg_restore", "--list", str(path.resolve())):
        raise _not_a_book(path)
    try:
        run_connected("pg_restore", "--single-transaction", "--no-owner", "--no-privileges", str(path.resolve()))
    except Refusal as refusal:  # another version is worth trying, since a failure leaves nothing
        if mismatch := version_mismatch("pg_restore"):
            raise Refusal(f"{mismatch} {refusal}") from None
        raise
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")  # a dump holds no statistics


@contextmanager
def _whole_or_not_at_all(path: Path) -> Iterator[Path]:
    """Yields an empty file that only its owner can read. It gets its name once it is complete and on the disk."""
    with refusing_unwritable(path), tempfile.TemporaryDirectory(prefix=f".{path.name}-", dir=path.parent) as folder:
        draft = Path(folder, path.name).resolve()
        draft.touch(mode=0o600)
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file)
        draft.rename(path)
