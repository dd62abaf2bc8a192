"""Asking the stand-in, and reading answers. No book is needed."""

import gzip
import io
import json
from contextlib import closing
from datetime import date
from decimal import Decimal

import pytest
from graphql import build_schema, parse, validate

from backoffice.runtime.environment import service_address, service_key
from corpactions.eurex import queries
from corpactions.eurex.answers import read_answer
from corpactions.eurex.client import Fetch, Limits
from tests.corpactions.reference_data.stand_in import KEY, OWN_SCHEMA, Reply, broken, contract, response, running
from tests.desk import CALL, CUM, EX, HOT_ISIN
from tests.support import SHARED, needs_shared, refused

EVERY_QUERY = [
    *queries.products_on(HOT_ISIN),
    *queries.series_of("HOT"),
    queries.prices_of("HOTF", CUM),
    queries.holidays_of("HOT"),
]


def fetch(service, asked=EVERY_QUERY[2:3], key=KEY, waited=None, **limits):
    copy, waited = io.BytesIO(), [] if waited is None else waited
    with closing(Fetch(service.url, key, copy, Limits(**limits), waited.append)) as client:
        client.ask(asked)
    return client.answer, copy.getvalue()


def test_every_page_is_fetched_and_kept_as_it_came(service):
    answer, kept = fetch(service, EVERY_QUERY)
    assert [row.ContractID for row, _ in answer.contracts] == [1, 2, 3, 4]
    assert [row.Product for row in answer.products] == ["HOT", "HOTF"]
    assert [row.SettlementPrice for row in answer.prices] == [Decimal("66.3125"), Decimal("66.5")]
    assert [row.Holiday for row in answer.holidays] == [date(2015, 12, 24)]
    assert [each["variables"]["after"] for each in service.requests[2:4]] == [None, "2"]
    assert kept.splitlines() == service.sent
    assert read_answer(kept, "saved.json").rows == answer.rows


@needs_shared
def test_the_queries_and_the_stand_in_fit_the_published_schema(service):
    schema = build_schema((SHARED / "formats/eurex/schema.graphql").read_text())
    assert [validate(schema, parse(each.text)) for each in EVERY_QUERY] == [[]] * 6
    for root in OWN_SCHEMA.query_type.fields:
        own = {name: str(each.type) for name, each in OWN_SCHEMA.get_type(f"{root}Row").fields.items()}
        assert own.items() <= {name: str(each.type) for name, each in schema.get_type(root).fields.items()}.items()
    _, with_own = fetch(service, EVERY_QUERY)
    service.schema = schema
    assert fetch(service, EVERY_QUERY)[1] == with_own


def test_a_figure_never_passes_through_a_float():
    text = response(Contracts=[contract(1, CALL, "SIZE", SettlementPrice="PRICE")])
    text = text.replace('"SIZE"', "1.003026e2").replace('"PRICE"', "0.1000000000000000055")
    [(row, _)] = read_answer(text.encode(), "saved.json").contracts
    assert (str(row.ContractSize), str(row.SettlementPrice)) == ("100.3026", "0.1000000000000000055")


def test_too_many_requests_are_waited_out_within_the_limits(service):
    service.script = {
        1: Reply(429, headers={"Retry-After": 3}),
        2: Reply(429),
        4: Reply(429, headers={"Retry-After": "?"}),
    }
    answer, _ = fetch(service, waited=(waited := []))
    assert (waited, len(answer.contracts)) == ([3, 10, 10], 3)

    service.script = {6: Reply(429, headers={"Retry-After": 7200}), **dict.fromkeys([7, 8, 9], Reply(429))}
    for expected in ([], [10, 10]):
        with refused("too many requests"):
            fetch(service, waited=(waited := []), waits=2)
        assert waited == expected


def test_a_fetch_that_goes_wrong_says_why_and_never_shows_the_key(service):
    endless = Reply(body=response(has_next=True, Contracts=[]).encode())
    whole = response(Contracts=[contract(1, CALL)]).encode()
    for script, limits, phrase in [
        ({1: Reply(403, KEY.encode())}, {}, "does not accept the key (HTTP 403)"),
        ({2: Reply(503)}, {}, "out of order (HTTP 503)"),
        ({1: Reply(404)}, {}, "Is its address right?"),
        ({1: Reply(body=b"<html>Sign in</html>")}, {}, "not valid JSON"),
        ({1: Reply(body=whole[:50], headers={"Content-Length": len(whole)})}, {}, "broke the connection off"),
        ({1: Reply(body=json.dumps({"errors": [{"message": f"{KEY} is over"}]}).encode())}, {}, '"… is over"'),
        ({1: Reply(body=response(Contracts=[contract(1, CALL, CallPut=KEY)]).encode())}, {}, "repeats the key"),
        ({1: Reply(body=response(Contracts=[contract(1, "ALV 2015-06-19")]).encode())}, {}, "not about what was asked"),
        ({1: Reply(body=b'{"data": {"Contracts": null}}')}, {}, "lacks its date, its data or its pageInfo"),
        ({1: endless, 2: endless}, {}, "does not say where"),
        ({}, {"pages": 1}, "more than 1 pages of Contracts"),
        ({}, {"size": 1000}, "larger than 1,000 bytes"),
        ({1: Reply(200, gzip.compress(b" " * 10**6), {"Content-Encoding": "gzip"})}, {"page_size": 10**5}, "100,000"),
        ({1: Reply(is_silent=True)}, {"silence": 0.05}, "did not answer in time"),
        ({}, {"seconds": 0}, "took more than 0 seconds"),
        ({2: lambda: setattr(service, "day", EX)}, {}, "changes its date from 2015-05-06 to 2015-05-07"),
    ]:
        service.script, service.requests = script, []
        with refused(phrase) as caught:
            fetch(service, **limits)
        assert KEY not in str(caught.value)
    service.script = {}
    with refused("does not accept the key (HTTP 401)"):
        fetch(service, key="another-key")
    service.rows["Contracts"][2]["Strike"] = broken("The strike timed out")
    with refused('reports errors, so none of it is used: "The strike timed out"'):
        fetch(service)


@pytest.mark.parametrize("status", [302, 307])
def test_the_key_does_not_follow_a_redirect(service, status):
    with running() as elsewhere:
        service.script = {1: Reply(status, headers={"Location": elsewhere.url})}
        with refused(f"points to another address (HTTP {status})"):
            fetch(service)
    assert elsewhere.requests == []


def test_a_saved_answer_must_be_whole_and_of_the_right_types():
    first, last = (response(has_next=more, Contracts=[contract(pk, CALL)]) for pk, more in ((1, True), (2, False)))
    for text in (f"{first}\n{last}", f"\ufeff[{first}, {last}]"):
        assert len(read_answer(text.encode(), "a.json").contracts) == 2
    for text, phrase in [
        (first, "a.json lacks a page of Contracts"),
        (first + response(Contracts=[contract(5, "HOTF 2015-06-19")]), "lacks a page"),
        (last[:-20], "cut short"),
        (first + response(EX, Contracts=[]), "changes its date"),
        (response(Changelog=[]), 'answers "Changelog"'),
        ('{"data": null}', "has no data"),
        ('{"data": ' + "[" * 10**5, "not valid JSON"),
        (last.replace("64.0", "NaN"), 'Strike is "NaN"'),
        (last.replace("64.0", "1e999999"), "Strike is"),
        (last.replace("64.0", '"64,0"'), 'Strike is "64,0"'),
        (last.replace('"VersionNr": 0', '"VersionNr": true'), "VersionNr is"),
        (last.replace("2015-06-19", "19.06.2015"), "ExpirationDate is"),
    ]:
        with refused(phrase):
            read_answer(text.encode(), "a.json")


def test_the_settings_keep_the_key_from_travelling_in_the_clear():
    for good in ("", "https://data.example/graphql/", "http://127.0.0.1:9/"):
        assert service_address(good) == good
    for bad in ("http://data.example/", f"https://me:{KEY}@data.example/", f"https://data.example/?key={KEY}", KEY):
        with pytest.raises(ValueError, match="https://") as caught:
            service_address(bad)
        assert KEY not in str(caught.value)
    assert service_key(f" {KEY}\n") == KEY
    with pytest.raises(ValueError, match="A key has") as caught:
        service_key(f"{KEY}\nX: y")
    assert KEY not in str(caught.value)
