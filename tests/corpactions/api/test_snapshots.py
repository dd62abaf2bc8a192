"""Files, ETags, and that each answer is read from one state of the book."""

import gc
import json
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from decimal import Decimal

from django.db import connection, transaction

from backoffice.api import downloads
from backoffice.audit.trail import operation
from corpactions.api.records.types import RECORD_TYPES
from corpactions.api.views import base
from series.models import SettlementPrice
from tests.corpactions.api.test_resources import LISTS
from tests.desk import CALL, CUM, EX, FLEX, JUNE, may


def elsewhere(step):
    """On another connection, to its end."""

    def run():
        with closing(connection):
            return step()

    with ThreadPoolExecutor() as pool:
        return pool.submit(run).result(timeout=300)


def small_parts(monkeypatch, rows):
    monkeypatch.setattr(downloads, "ROWS_AT_ONCE", rows)


def as_cells(row):
    def cell(value):
        return value if isinstance(value, str) else "" if value is None else json.dumps(value, separators=(",", ":"))

    return {name: cell(value).replace("=1+1", "'=1+1") for name, value in row.items()}


def test_a_file_holds_what_the_json_does_and_no_formula(whole_story, api, monkeypatch):
    small_parts(monkeypatch, 3)
    for path in LISTS:
        assert api.csv(path.replace("/", ".csv")) == list(map(as_cells, api.rows(path))) != [], path
    for name in RECORD_TYPES:
        rows, records = api.csv(f"snapshots/{name}.csv"), api.snapshot(name)
        assert rows == list(map(as_cells, records)) != [], name
    response = api.response("positions.csv?account=B&product=EVN", Accept="text/csv")
    assert response["Content-Type"] == "text/csv; charset=utf-8"
    assert response["Content-Disposition"] == 'attachment; filename="positions.csv"'
    assert len(response.getvalue().splitlines()) == 2
    assert "is not one of underlying, product" in api("snapshots/nothing.csv", 404)["detail"]


def test_a_snapshot_from_a_day_holds_what_is_in_force_and_what_is_to_come(hochtief, api):
    hochtief.order("1", CALL)
    hochtief.applied()

    def strikes(day):
        versions = api.snapshot("series_version", f"?from_date={day}")
        return [each["strike"] for each in versions if each["contract"] == hochtief.contract(CALL, CUM).pk]

    assert [strikes(day) for day in (CUM, EX, "2015-06-22")] == [["64.00", "63.81"], ["63.81"], []]
    for name in ("order", "settlement_price"):
        assert [len(api.snapshot(name, f"?from_date={day}")) for day in (CUM, EX)] == [1, 0]


def test_a_page_does_not_see_an_adjustment_that_commits_while_it_is_read(hochtief, approved, api, monkeypatch):
    path = f"positions/?as_of={EX}"
    before, records_of = api.response(path), base.records_of

    def overtaken(*args):
        elsewhere(lambda: hochtief.end_of_day(CUM))  # which on SQLite needs the write lock
        return records_of(*args)

    with monkeypatch.context() as patch:
        patch.setattr(base, "records_of", overtaken)
        during = api.response(path)
    assert (during.json(), during["Feed-Position"]) == (before.json(), before["Feed-Position"])
    assert api(path) != before.json()


def test_nor_does_a_file(hochtief, api, monkeypatch):
    small_parts(monkeypatch, 1)
    hochtief.approved()
    path = f"positions.csv?as_of={EX}"
    before, position = api.response(path).getvalue(), api.position
    response = api.response(path)
    elsewhere(lambda: hochtief.end_of_day(CUM))
    assert (response.getvalue(), response["Feed-Position"]) == (before, str(position))
    assert api.response(path).getvalue() != before


def test_a_download_that_is_given_up_ends_its_transaction(hochtief, api, monkeypatch):
    small_parts(monkeypatch, 1)
    monkeypatch.setattr(connection, "close_if_unusable_or_obsolete", lambda: None)  # as a server keeps it
    response = api.response("series.csv")
    assert connection.in_atomic_block
    response.close()
    assert not connection.in_atomic_block
    with transaction.atomic():
        hochtief.settle(CUM, {JUNE: "1"})
        del response
        gc.collect()  # must find no cursor to close, which on PostgreSQL would spoil this transaction
        hochtief.settle(CUM, {JUNE: "2"})
    assert api.column("settlement-prices/", "price") == ["2.00"]


def test_a_reader_does_not_wait_for_a_writer(hochtief, api):
    with transaction.atomic():
        hochtief.settle(CUM, {JUNE: "1"})
        assert elsewhere(lambda: api.column("settlement-prices/", "price")) == ["66.3125"]


def test_memory_does_not_grow_with_the_file(listed, api, monkeypatch):
    small_parts(monkeypatch, 50)
    contract = listed.contract(JUNE, CUM)

    def peak_after_adding(count):
        with operation(listed.operator) as op:
            prices = [(Decimal(1),)] * count
            op.append_values(SettlementPrice, ["price"], prices, contract_id=contract.pk, business_date=CUM)
            op.record("entered", "prices")
        tracemalloc.start()
        try:
            lines = sum(part.count(b"\n") for part in api.response("snapshots/settlement_price.csv"))
            return lines, tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    api.csv("snapshots/settlement_price.csv")  # what is imported or cached once does not count
    (few, small), (many, large) = peak_after_adding(500), peak_after_adding(4500)
    assert (few, many) == (501, 5001)
    assert large < 2 * small


def test_an_etag_saves_the_answer_until_it_changes(hochtief, api):
    paths = ["positions/", "positions.csv", "snapshots/position.jsonl", "changes/"]
    tags = {path: api.response(path)["ETag"] for path in paths}
    for path, tag in tags.items():
        response = api.response(path, 304, **{"If-None-Match": tag})
        assert (response.content, response["ETag"], response["Feed-Position"]) == (b"", tag, str(api.position))
    hochtief.hold(CUM, {CALL: 21, FLEX: 4, JUNE: 10})
    for path, tag in tags.items():
        assert api.response(path, **{"If-None-Match": tag})["ETag"] != tag

    hochtief.end_of_day(CUM)
    held = f"series.csv?as_of={may(20)}"
    tag, position = api.response(held)["ETag"], api.position
    hochtief.draft(ex_date=may(20))
    api.response(held, 304, **{"If-None-Match": tag})
    hochtief.draft()  # overdue: no change for the feed, but the file now says `held`
    assert api.response(held, **{"If-None-Match": tag})["Feed-Position"] == str(position)
