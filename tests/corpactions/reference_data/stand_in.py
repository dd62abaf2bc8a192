"""A stand-in for Eurex's reference data service, on loopback. It runs queries by a schema, on made-up data."""

import json
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from graphql import GraphQLError, build_schema, graphql_sync

from tests.desk import CUM, HOT_ISIN

KEY = "made-up-key-0123456789"
_CONTRACT = """ContractID: Int Product: String CallPut: String Strike: Float ExpirationDate: Date VersionNr: Int
    ExerciseStyle: String SettlementType: String ContractSize: Float CashFraction: Float SettlementDate: Date
    SettlementPrice: Float CapitalAdjusmentDate: Date PreviousStrike: Float"""
# Only what we ask for: each query's fields, and its filters.
_QUERIES = {
    "ProductInfos": (
        """Product: String ProductISIN: String ProductLine: String ProductType: String ProductTypeCode: String
        Currency: String SettlementType: String ContractSize: Float TickSize: Float UnderlyingISIN: String
        EquityISIN: String UnderlyingName: String""",
        "UnderlyingISIN: TextIs EquityISIN: TextIs",
    ),
    "Contracts": (f"{_CONTRACT} DeliverySize: Float", "Product: TextIs"),
    "FlexibleContracts": (_CONTRACT, "Product: TextIs"),
    "SettlementPrices": (
        "ContractID: Int Product: String PriceType: String SettlementDate: Date SettlementPrice: Float",
        "Product: TextIs SettlementDate: DayIs",
    ),
    "Holidays": ("Product: String Holiday: Date ExchangeHoliday: Int", "Product: TextIs"),
}
OWN_SCHEMA = build_schema(
    """scalar Date input TextIs { eq: String } input DayIs { eq: Date } input Paging { first: Int after: String }
    type More { hasNextPage: Boolean! endCursor: String }"""
    + "".join(
        f"type {root}Row {{ {fields} }} input {root}Where {{ {filters} }} "
        f"type {root}Page {{ date: Date data: [{root}Row] pageInfo: More }} "
        for root, (fields, filters) in _QUERIES.items()
    )
    + f"type Query {{ {' '.join(f'{root}(filter: {root}Where, page: Paging): {root}Page' for root in _QUERIES)} }}"
)


def product(code, line="OPTION", kind="SINGLE STOCK OPTIONS", isin=HOT_ISIN, **fields):
    usual = {"Currency": "EUR", "SettlementType": "PHYSICAL", "ContractSize": 100, "TickSize": 0.01}
    share = {"UnderlyingISIN": isin, "EquityISIN": isin, "UnderlyingName": "HOCHTIEF AG"}
    return {"Product": code, "ProductLine": line, "ProductType": kind, **usual, **share, **fields}


def contract(pk, key, size=100, **fields):
    """From a key such as "HOT 2015-06-19 C 64.00 v0"."""
    code, expiry, *terms = key.split()
    row = {"ContractID": pk, "Product": code, "ExpirationDate": expiry, "ContractSize": size, "VersionNr": 0}
    if terms:
        row |= {"CallPut": terms[0], "Strike": float(terms[1]), "VersionNr": int(terms[2][1:])}
        row |= {"ExerciseStyle": "AMERICAN", "SettlementType": "PHYSICAL"}
    return row | fields


def price(pk, code, figure, day=CUM, kind="X1"):
    return {"ContractID": pk, "Product": code, "SettlementPrice": figure, "SettlementDate": str(day), "PriceType": kind}


def holiday(code, day, flag=0):
    return {"Product": code, "Holiday": day, "ExchangeHoliday": flag}


def response(day=CUM, has_next=False, **roots):
    """As someone would save it."""
    page = {"date": str(day), "pageInfo": {"hasNextPage": has_next, "endCursor": "1"}}
    return json.dumps({"data": {root: {**page, "data": rows} for root, rows in roots.items()}})


def broken(message):
    """A field's value that the service fails to find: it answers null, and adds an error."""

    def fail(info):
        raise GraphQLError(message)

    return fail


@dataclass
class Reply:
    status: int = 200
    body: bytes = b""
    headers: dict = field(default_factory=dict)
    is_silent: bool = False


@dataclass
class StandIn:
    url: str = ""
    schema: object = OWN_SCHEMA
    day: date = CUM
    rows: dict = field(default_factory=dict)  # by query
    page_size: int = 2
    # By the number of a request, from 1: a reply in place of the true one, or something to do first.
    script: dict = field(default_factory=dict)
    requests: list = field(default_factory=list)
    sent: list = field(default_factory=list)

    def reply_to(self, key, request):
        self.requests.append(request)
        if isinstance(step := self.script.get(len(self.requests)), Reply):
            return step
        if step:
            step()
        if key != KEY:
            return Reply(401, f"Unknown key {key}".encode())
        roots = {root: partial(self._page, root) for root in _QUERIES}
        result = graphql_sync(self.schema, request["query"], roots, variable_values=request["variables"])
        self.sent.append(json.dumps(result.formatted).encode())
        return Reply(body=self.sent[-1])

    def _page(self, root, info, **arguments):
        wanted, page = arguments["filter"].items(), arguments["page"]
        assert page["first"] <= 1000
        rows = [row for row in self.rows.get(root, []) if all(row.get(name) == test["eq"] for name, test in wanted)]
        start = int(page.get("after") or 0)
        end = start + min(page["first"], self.page_size)
        more = {"hasNextPage": end < len(rows), "endCursor": str(end) if rows else None}
        return {"date": str(self.day), "data": rows[start:end], "pageInfo": more}


@contextmanager
def running():
    service, is_over = StandIn(), threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            reply = service.reply_to(self.headers["X-DBP-APIKEY"], request)
            if reply.is_silent:
                is_over.wait()
                return
            with suppress(ConnectionError):
                self.send_response(reply.status)
                for name, value in {"Content-Length": len(reply.body), **reply.headers}.items():
                    self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(reply.body)

        def log_message(self, *args):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        service.url = f"http://127.0.0.1:{server.server_port}/graphql/"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield service
        finally:
            is_over.set()
            server.shutdown()


def hochtief():
    """What the service would have on the evening of the last cum day."""
    priced = {"SettlementDate": str(CUM)}
    return {
        "ProductInfos": [product("HOT"), product("HOTF", "FUTURE", "SINGLE STOCK FUTURES", SettlementType="CASH")],
        "Contracts": [
            contract(1, "HOT 2015-06-19 C 64.00 v0", DeliverySize=100, SettlementPrice=4.85, **priced),
            contract(2, "HOT 2015-06-19 P 68.00 v0", DeliverySize=100),
            contract(3, "HOT 2015-06-19 C 0.01 v0", DeliverySize=100),
            contract(5, "HOTF 2015-06-19", SettlementPrice=66.3125, **priced),
            contract(6, "HOTF 2015-09-18", SettlementPrice=66.5, **priced),
        ],
        "FlexibleContracts": [contract(4, "HOT 2015-06-19 C 63.1275 v0", CashFraction=0)],
        "SettlementPrices": [price(1, "HOT", 4.85), price(5, "HOTF", 66.3125), price(6, "HOTF", 66.5)],
        "Holidays": [holiday("HOT", "2015-12-24", 1), holiday("HOTF", "2015-12-24", 1)],
    }
