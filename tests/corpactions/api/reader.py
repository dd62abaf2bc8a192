"""A client of the API, and the book as the contract in docs/reference/api.md says to work it out from a mirror."""

import csv
import io
import json
from datetime import date
from decimal import Decimal

from django.test import Client

from corpactions.api.records.types import RECORD_TYPES

NAMES = {"key", "product", "account", "underlying_isin"}


class Reader:
    def __init__(self, token):
        self.client = Client(headers={"Authorization": f"Token {token}"})

    def response(self, path, status=200, **headers):
        response = self.client.get(path if path.startswith("http") else f"/api/v1/{path}", headers=headers)
        assert response.status_code == status, response.getvalue()
        return response

    def __call__(self, path, status=200):
        return self.response(path, status).json()

    def rows(self, path):
        page, rows = {"next": path}, []
        while page["next"]:
            page = self(page["next"])
            rows += page["results"]
        return rows

    def column(self, path, *names):
        return [tuple(row[name] for name in names) if names[1:] else row[names[0]] for row in self.rows(path)]

    def csv(self, path):
        return list(csv.DictReader(io.StringIO(self.response(path).getvalue().decode())))

    def snapshot(self, name, query=""):
        return [json.loads(line) for line in self.response(f"snapshots/{name}.jsonl{query}").getvalue().splitlines()]

    @property
    def position(self):
        return self("status/")["feed_position"]

    def changes(self, after=0, *types):
        changes = self.rows(f"changes/?after={after}&page_size=1000")
        return [change for change in changes if not types or change["type"] in types]

    def translate(self, keys, query, status=200):
        response = self.client.post(f"/api/v1/translations/?{query}", {"keys": keys}, "application/json")
        assert response.status_code == status, response.content
        return response.json()["results"] if status == 200 else response.json()


def without_names(record):
    if isinstance(record, list):
        return list(map(without_names, record))
    if isinstance(record, dict):
        return {name: without_names(value) for name, value in record.items() if name not in NAMES}
    return record


def _named_on(record, day):
    return record | next((then for then in record["earlier"] if then["until_date"] > day), {})


def _by_id(mirror, name):
    return {record["id"]: record for record in mirror.records(name)}


def series_in(mirror, day):
    """By contract: the key, size and status."""
    products, statuses = _by_id(mirror, "product"), mirror.on(day, "product_status", "product_id")
    suspensions, series = mirror.on(day, "suspension", "contract"), {}
    for (contract,), terms in mirror.on(day, "series_version", "contract").items():
        if terms["expiry"] < day or terms["withdrawn"]:
            continue
        product = _named_on(products[terms["product_id"]], day)
        key = [product["code"], terms["expiry"]]
        if terms["strike"]:
            places = 4 if terms["flexible"] else product["strike_decimals"]
            key += [terms["call_put"], f"{Decimal(terms['strike']):.{places}f}", f"v{terms['version']}"]
        key += ["LEPO"] * terms["lepo"] + ["flex"] * terms["flexible"]
        status = "suspended" if (contract,) in suspensions and not suspensions[contract,]["lifted"] else "active"
        if statuses[product["id"],]["status"] == "retired":
            status = "retired"
        series[contract] = " ".join(key), terms["contract_size"], status
    return series


def positions_in(mirror, day):
    accounts, series = _by_id(mirror, "account"), series_in(mirror, day)
    return {
        (accounts[account]["code"], series[contract][0], held["long"], held["short"])
        for (contract, account), held in mirror.on(day, "position", "contract", "account_id").items()
        if contract in series and (held["long"] or held["short"])
    }


def assert_is_the_book(mirror, api, *days: date):
    for name in RECORD_TYPES:
        stored = sorted(api.snapshot(name), key=lambda record: record["id"])
        assert without_names(mirror.records(name)) == without_names(stored), name
    assert [each for each in mirror.records("action") if each["status"] != "withdrawn"] == api.rows("actions/")
    for day in map(str, days):
        listed = api.column(f"series/?as_of={day}&page_size=1000", "contract", "key", "contract_size", "status")
        assert series_in(mirror, day) == {contract: tuple(rest) for contract, *rest in listed}
        held = api.column(f"positions/?as_of={day}&page_size=1000", "account", "key", "long", "short")
        assert positions_in(mirror, day) == set(held)
