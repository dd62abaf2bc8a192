"""The table of results, as docs/operations/speed.md has it."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import django

from benchmarks.databases import sql
from benchmarks.timing import Spent


@dataclass(frozen=True)
class Line:
    work: str
    times: Sequence[Spent]
    reference: str
    reference_times: Sequence[Spent]
    target: float | None = None
    is_speedup: bool = False  # the target is the least for reference / ours, and not the most for ours / reference
    # A second condition, its figure and whether it is met.
    also_wanted: str = ""
    also_found: str = ""
    also_holds: bool = True

    @property
    def ratio(self) -> float:
        ours, theirs = (median(each.seconds for each in times) for times in (self.times, self.reference_times))
        return theirs / ours if self.is_speedup else ours / theirs

    @property
    def holds(self) -> bool:
        if self.target is None:
            return True
        return self.also_holds and (self.ratio >= self.target if self.is_speedup else self.ratio <= self.target)

    def cells(self) -> list[str]:
        bound, faster = ("at least", " faster") if self.is_speedup else ("at most", "")
        verdict = ["", ""]
        if self.target is not None:
            wanted = ", ".join(filter(None, [f"{bound} {self.target:g}×{faster}", self.also_wanted]))
            verdict = [wanted, "yes" if self.holds else "**no**"]
        found = ", ".join(filter(None, [f"{self.ratio:.2f}×{faster}", self.also_found]))
        return [self.work, *_cost(self.times), self.reference, *_cost(self.reference_times), found, *verdict]


def _cost(times: Sequence[Spent]) -> list[str]:
    """The median by the clock with the least and the most, and the medians of both processes' CPU seconds."""
    seconds = [each.seconds for each in times]
    spread = f" ({_duration(min(seconds))} to {_duration(max(seconds))})" if len(times) > 1 else ""
    known = ([cpu for each in times if (cpu := getattr(each, name)) is not None] for name in ("python", "server"))
    cpu = [f"{median(each):.2f}" if each else "?" for each in known]
    return [_duration(median(seconds)) + spread, "" if cpu == ["?", "?"] else " + ".join(cpu)]


def _duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.0f} ms"


def table(lines: Iterable[Line]) -> str:
    header = ["work", "time", "CPU", "reference", "its time", "its CPU", "ratio", "target", "target met"]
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
