"""Those who use the installation while it is being broken: people in the admin, and readers of the book."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from decimal import Decimal
from html.parser import HTMLParser
from http.cookiejar import CookieJar
from threading import Event
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

from django.db import InterfaceError, OperationalError, connection, transaction
from django.urls import reverse

from tests.faults.book import EX
from tests.faults.services import PATIENCE

PASSWORD = "made up for this test"


@contextmanager
def meanwhile(job):
    """On a thread and a connection of its own. Yields its future."""

    def run():
        try:
            return job()
        finally:
            connection.close()

    pool = ThreadPoolExecutor(1)
    try:
        yield pool.submit(run)
    finally:
        pool.shutdown(wait=False)  # it may be waiting at a barrier that is lifted after this


class _Presets(HTMLParser):
    """What a page's forms send without being filled in."""

    def __init__(self, page):
        super().__init__()
        self.values = {}
        self.feed(page)

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        if tag == "input" and attributes.get("type") == "hidden":
            self.values[attributes["name"]] = attributes.get("value") or ""


class Person:
    def __init__(self, address, name):
        self.address, self._browser = address, build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))
        self.form(reverse("admin:login"), username=name, password=PASSWORD)()

    def form(self, path, **typed):
        """Opens it now. Returns its button, which returns the page that follows."""
        presets = _Presets(self.open(path)).values
        return lambda: self.open(path, urlencode(presets | typed).encode())

    def step(self, name, row, **typed):
        return self.form(reverse(f"admin:{row._meta.app_label}_{row._meta.model_name}_{name}", args=[row.pk]), **typed)

    def open(self, path, data=None):
        with self._browser.open(self.address + path, data, PATIENCE) as response:
            return response.read().decode()


class Reader:
    """Looks at a share again and again, in the database and through the API, and keeps what it sees."""

    def __init__(self, address, token, share):
        self.address, self.token, self.share = address, token, share
        self.sights, self.listings, self.errors = set(), set(), []
        self._is_done = Event()

    def look(self):
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            sight = self.share.look()
        self.sights.add(sight)
        return sight

    def ask(self):
        query = urlencode({"underlying": self.share.isin, "as_of": EX})
        request = Request(f"{self.address}/api/v1/series/?{query}", headers={"Authorization": f"Token {self.token}"})
        with build_opener(ProxyHandler({})).open(request, timeout=PATIENCE) as response:
            listing = frozenset((row["key"], Decimal(row["contract_size"])) for row in json.load(response)["results"])
        self.listings.add(listing)
        return listing

    def sees(self, sight):
        return (self.look(), self.ask()) == (sight, sight.sizes)

    def keep_reading(self):
        while not self._is_done.wait(0.25):
            try:
                self.look()
                self.ask()
            except (OperationalError, InterfaceError, HTTPError) as error:
                self.errors.append(error)
                connection.close()

    def stop(self):
        self._is_done.set()
