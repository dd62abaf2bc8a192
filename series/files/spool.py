"""A file's rows on disk, handed back some shares at a time, so that a load's memory does not grow with the file."""

import json
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date
from itertools import groupby

from backoffice.tables import Row

BATCH_ROWS = 20_000
MOST_NAMES = 200_000  # far more than there are products; the rest of a file that is no such table goes together


class Spool:
    def __init__(self) -> None:
        self._db = sqlite3.connect("")  # a temporary file, which is gone once it is closed
        self._db.execute("CREATE TABLE rows (day, name, place, cells)")
        self.counts: dict[date, Counter[str]] = defaultdict(Counter)
        self._accounts: dict[date, set[str]] = defaultdict(set)

    def close(self) -> None:
        self._db.close()

    def fill(self, rows: Iterable[tuple[date, str, Row]]) -> None:
        """Each row with its day and the name that tells its share."""

        def values() -> Iterator[tuple[str, ...]]:
            for day, name, row in rows:
                kept = name if name in self.counts[day] or len(self.counts[day]) < MOST_NAMES else ""
                self.counts[day][kept] += 1
                if account := row.cells.get("account"):
                    self._accounts[day].add(account.upper())
                yield str(day), kept, row.place, json.dumps(row.cells)

        self._db.executemany("INSERT INTO rows VALUES (?, ?, ?, ?)", values())

    def names(self) -> dict[date, list[str]]:
        return {day: list(self.counts[day]) for day in sorted(self.counts)}

    def accounts(self, day: date) -> frozenset[str]:
        return frozenset(self._accounts[day])

    def batches(self, day: date, shares: Mapping[str, int], without: Collection[int]) -> Iterator[list[Row]]:
        """A share's rows stay together, and a batch keeps the file's order."""
        batch_of, batch, size = {}, 1, 0
        for share, names in groupby(sorted(shares, key=shares.__getitem__), shares.__getitem__):
            if size >= BATCH_ROWS:
                batch, size = batch + 1, 0
            for name in names:
                batch_of[name] = -1 if share in without else batch
                size += self.counts[day][name]
        self._db.create_function("batch", 1, lambda name: batch_of.get(name, 0), deterministic=True)
        query = "SELECT batch(name) AS b, place, cells FROM rows WHERE day = ? AND b >= 0 ORDER BY b, rowid"
        for number, found in groupby(self._db.execute(query, [str(day)]), lambda values: values[0]):
            rows = []
            for _, place, cells in found:
                rows.append(Row(place, json.loads(cells)))
                if number == 0 and len(rows) >= BATCH_ROWS * 5:  # no share is known, so nothing binds them
                    yield rows
                    rows = []
            if rows:
                yield rows
