"""What a piece of work costs: by the clock, and in the CPU seconds of Python and of PostgreSQL."""

import gc
import os
import time
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from django.db import connection

from benchmarks.databases import sql


class Spent(NamedTuple):
    """The CPU seconds of other processes are known only on Linux, and for a server on this machine."""

    seconds: float
    python: float | None = None
    server: float | None = None


class _Process(NamedTuple):
    parent: int
    cpu: float  # with that of its children that have ended


def _processes() -> dict[int, _Process]:
    found = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):  # it has just ended
            fields = path.read_text().rpartition(")")[2].split()
            ticks = sum(map(int, fields[11:15]))
            found[int(path.parent.name)] = _Process(int(fields[1]), ticks / os.sysconf("SC_CLK_TCK"))
    return found


def _cpu_of(pids: Collection[int]) -> float | None:
    """Of these processes and their children."""
    family = [each.cpu for pid, each in _processes().items() if pid in pids or each.parent in pids]
    return sum(family) if family else None


def _server() -> list[int]:
    """The parent of all of PostgreSQL's processes, if it runs here."""
    [(pid,)] = sql("SELECT pg_backend_pid()")
    with suppress(OSError):
        if connection.settings_dict["NAME"] in Path(f"/proc/{pid}/cmdline").read_text(errors="replace"):
            return [_processes()[pid].parent]
    return []


def timed(work: Callable[[], object], done_by: Collection[int] = ()) -> Spent:
    """`done_by` are the ids of the Python processes that do the work, if this one does not."""
    gc.collect()  # so that it does not pay for the garbage of what came before
    server = _server()
    before, own, start = (_cpu_of(done_by), _cpu_of(server)), time.process_time(), time.perf_counter()
    work()
    seconds, own = time.perf_counter() - start, time.process_time() - own
    python, database = (
        None if first is None or last is None else last - first
        for first, last in zip(before, (_cpu_of(done_by), _cpu_of(server)), strict=True)
    )
    return Spent(seconds, python if done_by else own, database)


def total(parts: Iterable[Spent]) -> Spent:
    return Spent._make(None if None in each else sum(each) for each in zip(*parts, strict=True))
