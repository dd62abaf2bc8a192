"""Keeps a copy of the book in SQLite. Each run brings it up to date.

CORPACTIONS_TOKEN=... python mirror.py http://127.0.0.1:8000 mirror.sqlite3
"""

import json
import os
import sqlite3
import sys
import time
from http.client import HTTPResponse
from urllib.error import HTTPError
from urllib.request import Request, urlopen

TYPES = [
    *("underlying", "product", "account", "action", "business_day", "product_status", "basket", "series_version"),
    *("suspension", "position", "settlement_price", "closing_price", "cash_entry", "exercise", "order"),
    *("position_statement", "open_interest", "closed_day", "journal"),
]


class Mirror:
    def __init__(self, site: str, token: str, path: str, page_size: int = 1000) -> None:
        self.site, self.token, self.page_size = site.rstrip("/"), token, page_size
        self.db = sqlite3.connect(path)
        self.db.execute("CREATE TABLE IF NOT EXISTS records (type, id, record, PRIMARY KEY (type, id))")
        self.db.execute("CREATE TABLE IF NOT EXISTS feed (id PRIMARY KEY, position)")

    def update(self) -> int:
        """Returns the feed position reached. Readers of the file only ever see whole transactions."""
        with self.db:  # an error rolls back to the last of them
            stored = self.db.execute("SELECT position FROM feed").fetchone()
            # Snapshots are taken one after another. They fit together once the feed has passed the last.
            positions = stored or [self._take_snapshot(name) for name in TYPES]
            after, consistent = min(positions), max(positions)
            while True:
                with self._get(f"changes/?after={after}&page_size={self.page_size}") as response:
                    page = json.load(response)
                for change in page["results"]:
                    self._store(change["type"], change["new"])
                    if change["sequence"] == change["transaction_end"] >= consistent:
                        self._commit(change["sequence"])
                after = page["last"]
                if page["next"] is None:
                    self._commit(after)
                    return after

    def on(self, day: str, name: str, *about: str) -> dict[tuple, dict]:
        """The dated records in force on a day: of those that have begun, the one with the highest id."""
        begun = (record for record in self.records(name) if record["effective_date"] <= day)
        return {tuple(record[field] for field in about): record for record in begun}

    def records(self, name: str) -> list[dict]:
        rows = self.db.execute("SELECT record FROM records WHERE type = ? ORDER BY id", [name])
        return [json.loads(text) for (text,) in rows]

    def _take_snapshot(self, name: str) -> int:
        with self._get(f"snapshots/{name}.jsonl") as response:
            for line in response:
                self._store(name, json.loads(line))
            return int(response.headers["Feed-Position"])

    def _store(self, name: str, record: dict) -> None:
        self.db.execute("REPLACE INTO records VALUES (?, ?, ?)", [name, record["id"], json.dumps(record)])

    def _commit(self, position: int) -> None:
        self.db.execute("REPLACE INTO feed VALUES (1, ?)", [position])
        self.db.commit()

    def _get(self, path: str) -> HTTPResponse:
        request = Request(f"{self.site}/api/v1/{path}", headers={"Authorization": f"Token {self.token}"})
        while True:
            try:
                return urlopen(request, timeout=120)
            except HTTPError as error:
                if error.code != 429:
                    raise
                time.sleep(int(error.headers["Retry-After"]))


if __name__ == "__main__":
    mirror = Mirror(sys.argv[1], os.environ["CORPACTIONS_TOKEN"], sys.argv[2])
    try:
        print(f"The mirror is at feed position {mirror.update()}.")
    except HTTPError as error:
        sys.exit(f"{error.code}: {error.read().decode()}")
