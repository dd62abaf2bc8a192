"""Every page of the admin and the API, beside the same page on a book a hundredth the size."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace

from django.contrib.auth.models import User
from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.test import Client
from django.test.utils import CaptureQueriesContext

from backoffice.actors import SYSTEM
from backoffice.errors import Refusal
from backoffice.signin import users
from benchmarks import sitemap
from benchmarks.book import ADMIN
from benchmarks.databases import Database, scratch
from benchmarks.report import Line
from benchmarks.shelf import Shelf, Stage, progress
from benchmarks.timing import Spent

TARGET, REQUESTS, MOST_SECONDS = 2, 3, 1


class Visitor:
    """Signed in to one book, on a connection of its own, so that two books can be asked in turns."""

    def __init__(self, database: Database) -> None:
        self.connection = connection.copy()
        self.connection.settings_dict["NAME"] = database.name
        with self._connected():
            user = User.objects.get(username=ADMIN)
            self.client = Client(headers={"Authorization": f"Token {users.issue_token(SYSTEM, user, 1)}"})
            self.client.force_login(user)

    def close(self) -> None:
        self.connection.close()

    @contextmanager
    def _connected(self) -> Iterator[None]:
        usual, connections[DEFAULT_DB_ALIAS] = connections[DEFAULT_DB_ALIAS], self.connection
        try:
            yield
        finally:
            connections[DEFAULT_DB_ALIAS] = usual

    def pages(self) -> dict[str, str]:
        with self._connected():
            return sitemap.pages(self.client)

    def queries(self, url: str) -> int:
        with self._connected(), CaptureQueriesContext(self.connection) as queries:
            if (status := self.client.get(url).status_code) != 200:
                raise Refusal(f"{url} answers with the status {status}.")
        return len(queries)

    def seconds(self, url: str) -> float:
        with self._connected():
            start = time.perf_counter()
            self.client.get(url)
            return time.perf_counter() - start


def compare(large: Database, small: Database, reference: str, requests: int) -> Iterator[Line]:
    """The quickest of a few requests counts. A slow page gets fewer."""
    with closing(Visitor(large)) as ours, closing(Visitor(small)) as theirs:
        their_pages = theirs.pages()
        for label, url in ours.pages().items():
            if label not in their_pages:  # that of a row which the small book lacks
                continue
            queries, their_queries = ours.queries(url), theirs.queries(their_pages[label])
            times, their_times = list[float](), list[float]()
            while len(times) < requests and sum(times) < MOST_SECONDS:
                times.append(ours.seconds(url))
                their_times.append(theirs.seconds(their_pages[label]))
            yield Line(
                label,
                [Spent(min(times))],
                reference,
                [Spent(min(their_times))],
                TARGET,
                also_wanted="as many queries",
                also_found=f"{queries} and {their_queries} queries",
                also_holds=queries == their_queries,
            )


def measure(shelf: Shelf, size: int, hundredth: int, requests: int) -> list[Line]:
    with scratch(shelf.book(Stage.CLOSED, size)) as large, scratch(shelf.book(Stage.CLOSED, hundredth)) as small:
        progress("Visiting the pages")
        return list(compare(large, small, f"{hundredth:,} shares", requests))


def summary(lines: list[Line]) -> list[Line]:
    """The worst page of the admin, and that of the API."""
    worst = []
    for name, is_api in (("admin", False), ("API", True)):
        part = [line for line in lines if (sitemap.API in line.work) == is_api]
        line, holding = max(part, key=lambda each: (not each.holds, each.ratio)), sum(each.holds for each in part)
        worst.append(replace(line, work=f"the worst of {len(part)} {name} pages, of which {holding} hold: {line.work}"))
    return worst
