"""Every page of the admin and the API, beside the same page on a book a hundredth the size."""

from dataclasses import dataclass, replace
from typing import Any

from django.contrib.auth.models import User
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from backoffice import users
from backoffice.actors import SYSTEM
from backoffice.errors import Refusal
from benchmarks import sitemap
from benchmarks.book import ADMIN
from benchmarks.databases import Database, scratch
from benchmarks.report import Line, timed
from benchmarks.shelf import Shelf, Stage, progress

TARGET, REQUESTS, MOST_SECONDS = 2, 5, 2


@dataclass(frozen=True)
class Visit:
    seconds: float
    queries: int


def _visit(client: Client, url: str) -> Visit:
    """The quickest of a few requests, after one that is not timed. A slow page gets fewer."""
    with CaptureQueriesContext(connection) as queries:
        answer: Any = client.get(url)
    if answer.status_code != 200:
        raise Refusal(f"{url} answers with the status {answer.status_code}.")
    count, times = len(queries), list[float]()
    while len(times) < REQUESTS and sum(times) < MOST_SECONDS:
        times.append(timed(lambda: client.get(url), collect=False))
    return Visit(min(times), count)


def visit_all(database: Database) -> dict[str, Visit]:
    database.use()
    user = User.objects.get(username=ADMIN)
    client = Client(headers={"Authorization": f"Token {users.issue_token(SYSTEM, user, 1)}"})
    client.force_login(user)
    return {label: _visit(client, url) for label, url in sitemap.pages(client).items()}


def compare(large: dict[str, Visit], small: dict[str, Visit], reference: str) -> list[Line]:
    """Pages that only one of the books has, such as that of the first row of a table it lacks, are left out."""
    return [
        Line(
            label,
            visit.seconds,
            reference,
            small[label].seconds,
            TARGET,
            also_wanted="as many queries",
            also_found=f"{visit.queries} and {small[label].queries} queries",
            also_holds=visit.queries == small[label].queries,
        )
        for label, visit in large.items()
        if label in small
    ]


def measure(shelf: Shelf, size: int, hundredth: int) -> list[Line]:
    visits = []
    for shares in (size, hundredth):
        with scratch(shelf.book(Stage.CLOSED, shares)) as database:
            progress(f"Visiting the pages of {shares:,} shares")
            visits.append(visit_all(database))
    large, small = visits
    return compare(large, small, f"{hundredth:,} shares")


def summary(lines: list[Line]) -> list[Line]:
    """The worst page of the admin, and that of the API."""
    worst = []
    for name, is_api in (("admin", False), ("API", True)):
        part = [line for line in lines if (sitemap.API in line.work) == is_api]
        line, holding = max(part, key=lambda each: (not each.holds, each.ratio)), sum(each.holds for each in part)
        worst.append(replace(line, work=f"the worst of {len(part)} {name} pages, of which {holding} hold: {line.work}"))
    return worst
