"""Commands that write a file, on a disk that is full."""

import os
import resource
import stat
import sys
from contextlib import contextmanager
from unittest.mock import patch

import pytest
from django.core.management import CommandError

from tests.support import command


@contextmanager
def full_disk():
    """No file can grow beyond a few bytes."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20, limits[1]))
    try:
        with patch.object(sys, "dont_write_bytecode", True):  # an import would leave a cut cache behind
            yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


@pytest.mark.parametrize("name", ["series.csv", "series.xlsx"])
@pytest.mark.parametrize("words", [("export", "series"), ("series_report",)])
def test_a_failed_export_leaves_the_earlier_file(hochtief, folder, words, name):
    (path := folder / name).write_text("yesterday")
    with pytest.raises(CommandError, match="cannot be written: File too large"), full_disk():
        command(*words, "--output", path)
    assert (list(folder.iterdir()), path.read_text()) == ([path], "yesterday")


@pytest.mark.parametrize("words", [("evidence", "CA-1", "--output"), ("verify_audit", "--export-head")])
def test_a_failed_new_file_is_not_left_to_block_the_next_try(applied, folder, words):
    with pytest.raises(CommandError, match="cannot be written"), full_disk():
        command(*words, folder / "new")
    assert list(folder.iterdir()) == []


@pytest.mark.parametrize("name", ["missing/file", "x" * 300])
@pytest.mark.parametrize("words", [("export", "series", "--output"), ("verify_audit", "--export-head"), ("backup",)])
def test_an_impossible_name_is_refused(listed, folder, words, name):
    with pytest.raises(CommandError, match="cannot be written"):
        command(*words, folder / name)


def test_an_export_follows_a_link_and_keeps_the_files_permissions(listed, folder):
    (path := folder / "series.csv").touch()
    path.chmod(0o640)
    (link := folder / "latest.csv").symlink_to(path)
    command("export", "series", "--output", link)
    assert (link.is_symlink(), stat.S_IMODE(path.stat().st_mode)) == (True, 0o640)
    assert path.read_text() == command("export", "series")[0]


def test_an_export_goes_into_a_pipe(listed, folder):
    os.mkfifo(path := folder / "pipe")
    with os.fdopen(os.open(path, os.O_RDONLY | os.O_NONBLOCK)) as pipe:
        command("export", "series", "--output", path)
        assert pipe.read() == command("export", "series")[0]
