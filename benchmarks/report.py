"""Timing, and the table of results."""

import gc
import os
import platform
import re
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import django

from benchmarks.databases import sql


def timed(work: Callable[[], object], collect: bool = True) -> float:
    """Seconds by the clock, so the database's share counts too."""
    if collect:  # so that it does not pay for the garbage of what came before
        gc.collect()
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


@dataclass(frozen=True)
class Line:
    work: str
    seconds: float
    reference: str
    reference_seconds: float
    target: float
    is_speedup: bool = False  # the target is the least for reference / ours, and not the most for ours / reference
    # A second condition, its figure and whether it is met.
    also_wanted: str = ""
    also_found: str = ""
    also_holds: bool = True

    @property
    def ratio(self) -> float:
        return self.reference_seconds / self.seconds if self.is_speedup else self.seconds / self.reference_seconds

    @property
    def holds(self) -> bool:
        return self.also_holds and (self.ratio >= self.target if self.is_speedup else self.ratio <= self.target)

    def cells(self) -> list[str]:
        bound, faster = ("at least", " faster") if self.is_speedup else ("at most", "")
        return [
            self.work,
            _duration(self.seconds),
            self.reference,
            _duration(self.reference_seconds),
            ", ".join(filter(None, [f"{self.ratio:.2f}×{faster}", self.also_found])),
            ", ".join(filter(None, [f"{bound} {self.target:g}×{faster}", self.also_wanted])),
            "yes" if self.holds else "**no**",
        ]


def _duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.0f} ms"


def table(lines: Iterable[Line]) -> str:
    header = ["work", "time", "reference", "its time", "ratio", "target", "holds"]
    rows: list[Sequence[str]] = [header, ["---"] * len(header), *(line.cells() for line in lines)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in rows)


def hardware() -> str:
    processor = platform.machine()
    with suppress(OSError):
        if name := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            processor = name[1]
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    [(version, buffers, fsync)] = sql(
        "SELECT current_setting('server_version'), current_setting('shared_buffers'), current_setting('fsync')"
    )
    return (
        f"{os.cpu_count()} cores of {processor}, {memory:.0f} GiB, load average {os.getloadavg()[2]:.1f}. "
        f"Python {platform.python_version()}, Django {django.get_version()}, "
        f"PostgreSQL {version.split()[0]} with shared_buffers {buffers} and fsync {fsync}."
    )
