"""A file's rows on disk, handed back some shares at a time, so that a load's memory does not grow with the file."""

import pickle
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import chain, count, groupby
from operator import itemgetter

from backoffice.errors import Problems
from backoffice.tables import Rows

BATCH_ROWS = 20_000
WAITING_ROWS = 50_000  # in memory, before they go to the disk in one parcel for each day and name
MOST_NAMES = 200_000  # far more than there are products; the rest of a file that is no such table goes together

Line = tuple[int, str, Sequence[str]]  # its turn in the file, its place and its cells


class Spool:
    def __init__(self, share_column: str) -> None:
        """The column holds the name that tells a row's share."""
        self._share_column = share_column
        self._db = sqlite3.connect("")  # a temporary file, which is gone once it is closed
        self._db.execute("CREATE TABLE parcels (day, name, round, lines)")
        self.counts: dict[date, Counter[str]] = defaultdict(Counter)
        self._accounts: dict[date, set[str]] = defaultdict(set)
        self._columns: Sequence[str] = ()
        self._headings: Mapping[str, str] = {}
        self._waiting: dict[date, dict[str, list[Line]]] = defaultdict(lambda: defaultdict(list))
        self._added = self._stored = 0

    def close(self) -> None:
        self._db.close()

    def add(self, rows: Rows, days: Sequence[date], problems: Problems) -> None:
        """Each row with its day. Those with a fault go to `problems` instead."""
        self._columns, self._headings = rows.columns, rows.headings
        lines = zip(count(self._added), rows.places, rows.cells)
        names, accounts = map(str.upper, rows.column(self._share_column)), rows.column("account")
        if rows.faults or len(set(days)) != 1:
            for day, name, account, line in rows.sound(zip(days, names, accounts, lines, strict=True), problems):
                self._take(day, [name], [account], [line])
        else:
            self._take(days[0], names, accounts, lines)
        self._added += len(rows)
        if self._added - self._stored >= WAITING_ROWS:
            self._store()

    def _take(self, day: date, names: Iterable[str], accounts: Iterable[str], lines: Iterable[Line]) -> None:
        waiting = self._waiting[day]
        for name, line in zip(names, lines, strict=True):
            waiting[name].append(line)
        self._accounts[day].update(account.upper() for account in set(accounts) if account)

    def _store(self) -> None:
        for day, name, lines in ((day, *each) for day, named in self._waiting.items() for each in named.items()):
            kept = name if name in self.counts[day] or len(self.counts[day]) < MOST_NAMES else ""
            self.counts[day][kept] += len(lines)
            parcel = str(day), kept, self._stored, pickle.dumps(lines)
            self._db.execute("INSERT INTO parcels VALUES (?, ?, ?, ?)", parcel)
        self._waiting.clear()
        self._stored = self._added

    def names(self) -> dict[date, list[str]]:
        """The names in the share column, by day. Ask once all rows have been added."""
        self._store()
        return {day: list(self.counts[day]) for day in sorted(self.counts)}

    def accounts(self, day: date) -> frozenset[str]:
        return frozenset(self._accounts[day])

    def batches(
        self, day: date, shares: Mapping[str, int], without: Collection[int], singly: bool = False
    ) -> Iterator[Rows]:
        """A share's rows stay together, and a batch keeps the file's order. `singly` gives each share its own."""
        batch_of, batch, size = {}, 1, 0
        for share, names in groupby(sorted(shares, key=shares.__getitem__), shares.__getitem__):
            if size >= BATCH_ROWS or singly:
                batch, size = batch + 1, 0
            for name in names:
                batch_of[name] = -1 if share in without else batch
                size += self.counts[day][name]
        self._db.create_function("batch", 1, lambda name: batch_of.get(name, 0), deterministic=True)
        # Nothing binds the rows whose share is not known, so they come a round at a time.
        parcels = self._db.execute(
            "SELECT batch(name) AS b, round * (batch(name) = 0) AS r, lines FROM parcels "
            "WHERE day = ? AND b >= 0 ORDER BY b, r",
            [str(day)],
        )
        for _, found in groupby(parcels, itemgetter(0, 1)):
            lines = sorted(chain.from_iterable(pickle.loads(parcel) for *_, parcel in found), key=itemgetter(0))
            yield Rows(self._columns, [line[1] for line in lines], [line[2] for line in lines], {}, self._headings)
