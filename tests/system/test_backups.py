"""Backup, restore and the move to PostgreSQL, each on the demo's book and through the program itself."""

import json
import shutil
import sqlite3
import stat
from contextlib import closing
from datetime import UTC, date, datetime
from decimal import Decimal
from uuid import UUID

import psycopg
import pytest
from psycopg import sql

from tests.books import once, run_folder
from tests.faults import services
from tests.installation import Installation

# What the demo lacks: a file, awkward text, an authenticator, and an id whose row is gone.
ODD_ROWS = r"""
from io import BytesIO
from django.contrib.auth.models import User
from django_otp.plugins.otp_totp.models import TOTPDevice
from backoffice.actors import Actor
from backoffice.audit.trail import operation, snapshot
from backoffice.tables.notation import Notation
from corpactions.files.uploads import store_upload
from series.files.kind import Load
user = User.objects.get(username="operator")
with operation(Actor.at_shell()) as op:
    before = snapshot(user)
    user.first_name, user.last_name = "Tab\there \\N", "Größe\r\n\\. 😀"
    user.save()
    op.record_change("changed", user, before)
store_upload(Actor.of(user), "positions", BytesIO(bytes(range(256))), "every byte.csv", Load(None), Notation())
with operation(Actor.at_shell()) as op:
    TOTPDevice.objects.create(user=user)
    op.record("set up an authenticator for", user)
TOTPDevice.objects.create(user=user, pk=41).delete()
"""
CARRY_ON = """
from django.contrib.auth.models import User
from django.db import IntegrityError
from django_otp.plugins.otp_totp.models import TOTPDevice
from backoffice.actors import Actor
from backoffice.audit.trail import operation
from backoffice.models import AuditEntry
from corpactions.models import CorporateAction
from corpactions.workflow import approval
action = CorporateAction.objects.filter(status="submitted").latest("pk")
approval.approve(Actor.at_shell("approver"), action, action.revision, acknowledged=approval.review(action))
action.refresh_from_db()
with operation(Actor.at_shell()) as op:
    device = TOTPDevice.objects.create(user=User.objects.get(username="approver"))
    op.record("set up an authenticator for", device.user)
print(action.status, device.pk)
try:
    AuditEntry.objects.update(actor="someone else")
except IntegrityError as error:
    print(error)
"""
PROVEN = "The backup is proven, and the scratch database is deleted.\n"


def succeeds(installation, *args):
    done = installation.run(*map(str, args))
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def refusal(installation, *args):
    done = installation.run(*map(str, args))
    assert (done.returncode, done.stderr.count("\n")) == (1, 1), done.stderr
    return done.stderr


def elsewhere(folder, **variables):
    folder.mkdir(exist_ok=True)
    installation = Installation(folder)
    installation.env |= variables
    return installation


def book_of(installation):
    return installation.folder / "corpactions-data/book.sqlite3"


def recomputed(verdict):
    return int(verdict.partition("Actions recomputed: ")[2].partition(".")[0])


def work_goes_on(copy, verdict):
    printed = succeeds(copy, "shell", "--verbosity=0", "-c", CARRY_ON)
    assert printed.startswith("applied 42\nbackoffice_auditentry is append-only")
    assert recomputed(succeeds(copy, "verify_audit")) == recomputed(verdict) + 1


@pytest.fixture
def original(first_demo, tmp_path_factory):
    folder = run_folder() / "odd_demo"

    def build():
        odd = Installation(shutil.copytree(run_folder() / "first_demo", folder, dirs_exist_ok=True))
        succeeds(odd, "shell", "-c", ODD_ROWS)
        return succeeds(odd, "verify_audit")

    installation = Installation(tmp_path_factory.mktemp("original"))
    installation.verdict = once(folder.name, build)
    shutil.copytree(folder, installation.folder, dirs_exist_ok=True)
    return installation


@pytest.fixture(scope="module")
def postgres(servers):
    with services.private(services.Postgres) as server:
        yield server


def test_a_sqlite_backup_is_restored_and_work_goes_on(original, tmp_path):
    backup, copy, scratch = tmp_path / "backup", elsewhere(tmp_path / "copy"), tmp_path / "scratch"
    scratch.mkdir()
    original.env["TMPDIR"] = str(scratch)
    with closing(sqlite3.connect(book_of(original), isolation_level=None)) as others:
        others.execute("INSERT INTO django_session VALUES ('only in the log', '', '2030-01-01 00:00:00')")
        others.execute("BEGIN IMMEDIATE")
        others.execute("INSERT INTO django_session VALUES ('not committed', '', '2030-01-01 00:00:00')")
        printed = succeeds(original, "backup", "--verify", backup)
    assert printed.endswith(original.verdict + PROVEN)
    assert list(scratch.iterdir()) == []
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600
    assert "never replaces a file" in refusal(original, "backup", backup)

    assert succeeds(copy, "restore", backup).endswith(original.verdict)
    with closing(sqlite3.connect(book_of(copy))) as restored:
        assert restored.execute("SELECT session_key FROM django_session").fetchall() == [("only in the log",)]
    assert "never replaces a book" in refusal(copy, "restore", backup)
    work_goes_on(copy, original.verdict)


def test_what_is_not_a_whole_backup_is_refused_and_leaves_nothing(original, tmp_path):
    copy = elsewhere(tmp_path / "copy")
    (tmp_path / "text").write_text("not a database")
    (tmp_path / "dump").write_bytes(b"PGDMP")
    (tmp_path / "cut").write_bytes(book_of(original).read_bytes()[:100_000])
    with closing(sqlite3.connect(tmp_path / "other")) as other:
        other.execute("CREATE TABLE recipes (name)")
    causes = {
        "missing": "cannot be read",
        "text": "neither a book nor a backup",
        "other": "neither a book nor a backup",
        "dump": "Set DATABASE_URL",
        "cut": "cannot be copied",
    }
    for name, cause in causes.items():
        assert cause in refusal(copy, "restore", tmp_path / name)
    assert list(book_of(copy).parent.iterdir()) == []
    assert "no book to back up" in refusal(copy, "backup", tmp_path / "backup")
    assert "cannot be written" in refusal(original, "backup", tmp_path / "no folder/backup")
    assert "Set DATABASE_URL" in refusal(copy, "move_to_postgresql", book_of(original))


def test_a_book_of_a_later_version_is_refused_but_can_be_backed_up(original, tmp_path):
    later = elsewhere(tmp_path)
    shutil.copytree(book_of(original).parent, book_of(later).parent)
    with closing(sqlite3.connect(book_of(later))) as book, book:
        book.execute("INSERT INTO django_migrations VALUES (NULL, 'series', '9999_later', '2030-01-01 00:00:00')")
    for command in ("serve", "verify_audit"):
        assert "a later version (series.9999_later)" in refusal(later, command)
    succeeds(later, "backup", tmp_path / "backup")


def as_sqlite_holds_it(value):
    """A value from PostgreSQL, in a form that equals SQLite's own if and only if nothing was lost."""
    match value:
        case datetime():
            return str(value.astimezone(UTC).replace(tzinfo=None))
        case date():
            return str(value)
        case UUID():
            return value.hex
    return value


def assert_same_rows(path, session):
    """Without Django, which both sides of the move go through."""
    with closing(sqlite3.connect(path)) as book:
        tables = {name for (name,) in book.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
        for table in tables - {"sqlite_sequence", "django_migrations"}:
            moved = session.execute(sql.SQL("SELECT * FROM {}").format(sql.Identifier(table)))
            names = ", ".join(f'"{column.name}"' for column in moved.description)
            readers = {"numeric": lambda value: Decimal(repr(value)), "jsonb": lambda value: json.loads(str(value))}
            read = [readers.get(column.type_display.partition("(")[0]) for column in moved.description]
            expected = [
                [
                    reader(value) if reader and value is not None else value
                    for reader, value in zip(read, row, strict=True)
                ]
                for row in book.execute(f"SELECT {names} FROM {table}")
            ]
            found = [list(map(as_sqlite_holds_it, row)) for row in moved]
            key = [column[1] for column in book.execute(f"PRAGMA table_info({table})") if column[5]]
            place = [column.name for column in moved.description].index(*key)
            assert {row[place]: row for row in found} == {row[place]: row for row in expected}, table


def triggers(session):
    return session.execute(
        "SELECT tgrelid::regclass::text FROM pg_trigger WHERE NOT tgisinternal ORDER BY 1"
    ).fetchall()


def test_a_book_moves_to_postgresql_and_is_backed_up_and_restored_there(original, postgres, tmp_path):
    book, backup = book_of(original), tmp_path / "backup"
    before = book.read_bytes()
    moved, restored = (elsewhere(tmp_path, DATABASE_URL=postgres.create_database(name)) for name in ("moved", "again"))

    assert succeeds(moved, "move_to_postgresql", book).endswith(original.verdict)
    assert book.read_bytes() == before
    assert "is not empty" in refusal(moved, "move_to_postgresql", book)

    # The server is named only in the query, as a socket's folder would be.
    moved.env["DATABASE_URL"] = f"postgres:///moved?host=127.0.0.1&port={postgres.port}&user=postgres&sslpassword=x"
    assert succeeds(moved, "backup", "--verify", backup).endswith(original.verdict + PROVEN)
    assert "never replaces any" in refusal(moved, "restore", backup)
    (tmp_path / "cut").write_bytes(backup.read_bytes()[:-2000])
    assert "pg_restore failed" in refusal(restored, "restore", tmp_path / "cut")
    assert succeeds(restored, "restore", backup).endswith(original.verdict)

    with closing(sqlite3.connect(book)) as source:
        guarded = source.execute(
            "SELECT DISTINCT tbl_name FROM sqlite_master WHERE type = 'trigger' ORDER BY 1"
        ).fetchall()
    for name, copy in (("moved", moved), ("again", restored)):
        with postgres.connect(name) as session:
            assert_same_rows(book, session)
            assert triggers(session) == guarded
        work_goes_on(copy, original.verdict)


def test_a_move_that_fails_leaves_nothing_and_can_be_repeated(original, postgres, tmp_path):
    target, book = elsewhere(tmp_path, DATABASE_URL=postgres.create_database("target")), tmp_path / "book"
    shutil.copy(book_of(original), book)

    def after(statement):
        with closing(sqlite3.connect(book)) as source, source:
            source.execute(statement)
        return book

    with postgres.connect("target") as session:
        session.execute("CREATE TABLE recipes (name text)")
        assert "it has recipes" in refusal(target, "move_to_postgresql", book)
        with pytest.raises(psycopg.errors.UndefinedTable):
            session.execute("SELECT FROM django_migrations")
        session.execute("DROP TABLE recipes")

        assert "left behind: notes" in refusal(target, "move_to_postgresql", after("CREATE TABLE notes (text)"))
        after("DROP TABLE notes")
        too_long = after("UPDATE auth_user SET email = hex(zeroblob(200))")
        assert "auth_user cannot be copied: value too long" in refusal(target, "move_to_postgresql", too_long)
        # PostgreSQL cuts off spaces beyond a column's width without a word.
        padded = after("UPDATE auth_user SET email = printf('%-300s', 'x')")
        assert "auth_user exactly" in refusal(target, "move_to_postgresql", padded)
        assert session.execute("SELECT count(*) FROM series_underlying").fetchone() == (0,)

    assert succeeds(target, "move_to_postgresql", after("UPDATE auth_user SET email = ''")).endswith(original.verdict)
