"""The benchmarks at a tiny size. They compare their references' rows with ours, and stop at any difference."""

import json
import os
import subprocess
import sys

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.subprocess

TINY = ("--series", "60", "--positions", "300", "--rounds", "1")


def run(*arguments, **environment):
    command = [sys.executable, "-m", *arguments]
    return subprocess.run(command, cwd=ROOT, env=os.environ | environment, capture_output=True, text=True, timeout=900)


def test_every_line_is_measured(postgresql):
    """But for those of release 0.1.0, whose book takes long to build. It is left out where git has no history."""
    done = run("benchmarks", "--shares", "4", "--requests", "1", *TINY, GIT_DIR=os.devnull)
    assert done.returncode == 0, done.stderr
    assert "Release 0.1.0 is left out" in done.stderr
    summary, hardware, pages = done.stdout.split("\n\n")
    works = ["apply one action", "the same", "the same", "the same, among 4", "load 4,000"]
    works += [
        "the ordinary evening",
        *(f"of which `load {kind}`" for kind in ("positions", "prices", "closing-prices")),
    ]
    works += ["of which `end_of_day`", "end of day", "the same, with two workers", "`verify_audit`", *["the worst"] * 2]
    for row, work in zip(summary.splitlines()[2:], works, strict=True):
        assert row.startswith(f"| {work}")
    assert "PostgreSQL" in hardware
    for page in (
        "`/admin/`",
        "`/admin/positions/position/`, last page",
        "`/admin/corpactions/corporateaction/1/change/`",
        "`/admin/series/product/?status=run_off`",
        "`/admin/positions/cashentry/?q=CA-1`, last page",
        "`/api/v1/series/`, last page",
        "`/api/v1/changes/`, last page",
        "`/api/v1/actions/1/mappings/`",
    ):
        assert f"| {page} |" in pages


def test_the_first_two_lines_as_json(postgresql):
    done = run("benchmarks.adjust", *TINY, "--json")
    assert done.returncode == 0, done.stderr
    assert list(json.loads(done.stdout)) == ["floor_ratio", "baseline_speedup"]


def test_without_postgresql_it_says_what_it_needs():
    done = run("benchmarks.adjust", DATABASE_URL="")
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.endswith("Set DATABASE_URL to a user who may create databases.\n")
