"""Loading a position file, beside COPY of the resolved rows."""

import csv
import multiprocessing
import resource
import sys
from collections.abc import Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

from django.db import connection, transaction
from django.utils import timezone

from backoffice.database.planner import prefer_indexes
from backoffice.tables import read_table
from backoffice.tables.sources import CHUNK
from benchmarks import book, market
from benchmarks.checks import added_since, check_same, last_ids
from benchmarks.databases import Database, scratch
from benchmarks.market import ACCOUNTS, DAY, Share
from benchmarks.report import Line
from benchmarks.shelf import Shelf, Stage, progress
from benchmarks.timing import Spent, timed
from corpactions.files.kinds import FILE_KINDS
from positions.models import Position
from series.files.kind import Load

MOST_MEGABYTES = 300
HEADER = ("date", "account", "product", "expiry", "call_put", "strike", "version", "long", "short")
RESOLVED = "operation, recorded_at, account_id, contract_id, business_date, long, short, source"


def write_file(shares: list[Share], path: Path, day: date = DAY) -> None:
    """By account, as a clearing house lists them, so that each share's rows are strewn over the whole file."""
    by_account: list[list[tuple[object, ...]]] = [[] for _ in ACCOUNTS]
    for share in shares:
        keys = share.key_cells()
        for account, series, long, short in share.holdings() if day == DAY else share.later_holdings():
            by_account[account].append((day, ACCOUNTS[account], *keys[series], long, short))
    write_table(path, HEADER, (row for rows in by_account for row in rows))


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(chain([header], rows))


def _write_resolved(shares: list[Share], path: Path) -> None:
    """By contract, which is the order that suits the indexes."""
    accounts, stamps = book.account_ids(), f"{uuid4()}\t{timezone.now()}"
    with path.open("w") as file:
        for share in shares:
            contracts = book.contract_ids(share)
            for account, series, long, short in share.holdings():
                file.write(f"{stamps}\t{accounts[account]}\t{contracts[series]}\t{DAY}\t{long}\t{short}\tloaded\n")


@transaction.atomic
def _copy(path: Path) -> None:
    prefer_indexes()  # as our load does, which quickens the check of foreign keys
    statement = f"COPY {Position._meta.db_table} ({RESOLVED}) FROM STDIN"
    with path.open("rb") as file, connection.cursor() as cursor, cursor.copy(statement) as copy:
        while chunk := file.read(CHUNK):
            copy.write(chunk)


def _load(database: Database, path: Path, rows: int) -> tuple[Spent, float]:
    """The time, and the most megabytes that the process has held."""
    database.use()
    actor, load = book.person("operator"), Load(rows=rows)
    seconds = timed(lambda: FILE_KINDS["positions"].load(actor, read_table(path), load))
    connection.close()
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        10**6 if sys.platform == "darwin" else 976.5625
    )


def measure(shelf: Shelf, size: int, rounds: int) -> list[Line]:
    listed, shares = shelf.book(Stage.LISTED, size), market.shares(size)
    rows, ours, copying, megabytes = sum(share.positions for share in shares), [], [], 0.0
    with TemporaryDirectory() as folder:
        file, resolved = Path(folder) / "positions.csv", Path(folder) / "resolved.tsv"
        write_file(shares, file)
        listed.use()
        _write_resolved(shares, resolved)
        marks = last_ids([Position])
        for number in range(rounds):  # in turns, so that a busy spell falls on both alike
            progress(f"Loading {rows:,} positions, round {number + 1} of {rounds}")
            # A process that is forked from a fresh one does not inherit this one's peak of memory.
            with scratch(listed) as database, ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
                seconds, peak = pool.submit(_load, database, file, rows).result()
                ours.append(seconds)
                written, megabytes = added_since(marks), max(megabytes, peak)
            with scratch(listed):
                copying.append(timed(lambda: _copy(resolved)))
                check_same(written, added_since(marks), "COPY")
    return [
        Line(
            f"load {rows:,} position rows",
            ours,
            "COPY of the resolved rows",
            copying,
            3,
            also_wanted=f"under {MOST_MEGABYTES} MB",
            also_found=f"{megabytes:.0f} MB",
            also_holds=megabytes < MOST_MEGABYTES,
        )
    ]
