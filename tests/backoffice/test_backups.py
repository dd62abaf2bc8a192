"""What keeps a backup from being made or proven. tests/system/test_backups.py has those that succeed."""

import os
from contextlib import contextmanager

import pytest
from django.core.management import CommandError
from django.db import connection

from backoffice.database.scratch import PREFIX
from backoffice.models import AuditEntry
from tests.desk import everything
from tests.support import behind_the_triggers, command


@pytest.fixture
def pretend(tmp_path, monkeypatch):
    """Puts a script first on the PATH that gives this version, and otherwise fails with its arguments."""
    (folder := tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")

    def write(program, version):
        answer = f"{program} (PostgreSQL) {version}.2 (Debian)"
        (folder / program).write_text(
            f'#!/bin/sh\n[ "$1" = --version ] && exec echo "{answer}"\necho "$@" >&2; exit 1\n'
        )
        (folder / program).chmod(0o755)

    return write


@contextmanager
def connecting_with(**changes):
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(connection.settings_dict, "OPTIONS", connection.settings_dict["OPTIONS"] | changes)
        connection.close()
        yield
    connection.close()


def scratch_databases():
    with connection.cursor() as cursor:
        cursor.execute("SELECT datname FROM pg_database WHERE starts_with(datname, %s)", [PREFIX])
        return cursor.fetchall()


def test_a_book_that_does_not_verify_is_backed_up_but_not_proven_and_is_left_alone(listed, tmp_path):
    with behind_the_triggers():
        AuditEntry.objects.filter(sequence=2).update(actor="someone else")
    before = everything()
    with pytest.raises(CommandError, match=r"is kept, but it is not proven. The history does not verify"):
        command("backup", "--verify", tmp_path / "backup")
    (tmp_path / "cut").write_bytes((tmp_path / "backup").read_bytes()[:-5000])
    with pytest.raises(CommandError, match=r"cannot be copied|pg_restore failed"):
        command("restore", "--dry-run", tmp_path / "cut")
    assert everything() == before
    assert connection.vendor == "sqlite" or scratch_databases() == []


def test_a_client_of_another_version_makes_no_backup(postgresql, book, pretend, tmp_path):
    server = connection.pg_version // 10_000
    for client in (server + 2, server - 1):
        pretend("pg_dump", client)
        with pytest.raises(CommandError, match=f"No backup .* PostgreSQL {client}, but the server is of {server}. Put"):
            command("backup", tmp_path / "backup")
    assert [path.name for path in tmp_path.iterdir()] == ["bin"]


def test_the_programs_get_the_options_but_no_secret_on_their_command_line(postgresql, book, pretend, tmp_path):
    pretend("pg_dump", connection.pg_version // 10_000)
    options = {"options": "-c work_mem=8MB", "target_session_attrs": "read-write", "sslpassword": "hunter2"}
    with connecting_with(**options, password="hunter2"), pytest.raises(CommandError) as caught:
        command("backup", tmp_path / "backup")
    assert "options='-c work_mem=8MB' target_session_attrs=read-write" in str(caught.value)
    assert "hunter2" not in str(caught.value)


def test_a_user_who_may_not_create_databases_is_told_so(postgresql, book, tmp_path):
    with connecting_with(assume_role="pg_read_all_data"), pytest.raises(CommandError, match=r"not proven.* CREATEDB"):
        command("backup", "--verify", tmp_path / "backup")
    assert (tmp_path / "backup").read_bytes().startswith(b"PGDMP")
