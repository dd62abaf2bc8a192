"""The example client of the docs, against the real web server."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from django.db import connection

from backoffice.audit.trail import one_transaction
from corpactions.api.records.types import RECORD_TYPES
from corpactions.tasks import close_through
from corpactions.workflow.drafting import ActionDetails
from docs.reference.mirror import TYPES, Mirror
from positions.models import Account
from tests.corpactions.api import story
from tests.corpactions.api.reader import assert_is_the_book, series_in
from tests.corpactions.api.test_snapshots import elsewhere
from tests.desk import CUM, EVN_ISIN, EX, may
from tests.support import ROOT, require_service

SHARES = {"AAA": "DE0006070006", "BBB": "AT0000741053", "CCC": "DE000A0JBPG2"}
STRIKES = range(40, 80, 2)


def test_wherever_a_mirror_starts_it_ends_up_with_the_book(desk, api, new_mirror):
    mirrors = [new_mirror(page_size=13)]
    assert mirrors[0].update() == 0
    for _ in story.steps(desk):
        mirrors.append(new_mirror())
        assert [mirror.update() for mirror in mirrors] == [api.position] * len(mirrors)
    assert set(TYPES) == set(RECORD_TYPES)
    assert_is_the_book(mirrors[0], api, *story.DAYS)
    for mirror in mirrors[1:]:
        assert_is_the_book(mirror, api, story.DAYS[-2])


def test_the_book_may_change_between_one_snapshot_and_the_next(desk, api, new_mirror):
    steps = story.steps(desk)

    class Overtaken(Mirror):
        def _take_snapshot(self, name):
            if name in ("product", "action", "series_version", "position"):
                next(steps)
            return super()._take_snapshot(name)

    mirror = new_mirror(Overtaken)
    assert mirror.update() == api.position
    assert_is_the_book(mirror, api, *story.DAYS)


def test_a_mirror_that_is_cut_off_keeps_no_half_of_an_adjustment(hochtief, api, new_mirror):
    class CutOff(Mirror):
        def _store(self, name, record):
            if name == "series_version" and record["version"] == 1 and record["call_put"] == "P":
                raise ConnectionError
            super()._store(name, record)

    mirror = new_mirror(CutOff, page_size=2)
    mirror.update()
    before = series_in(mirror, str(EX))
    hochtief.applied()
    with pytest.raises(ConnectionError):
        mirror.update()
    assert series_in(mirror, str(EX)) == before
    mirror.__class__ = Mirror
    mirror.update()
    assert_is_the_book(mirror, api, CUM, EX)


def test_it_runs_as_a_program_and_waits_out_the_rate_limit(hochtief, api, site, token, tmp_path, settings):
    def run(token):
        arguments = [sys.executable, ROOT / "docs/reference/mirror.py", site, tmp_path / "mirror.sqlite3"]
        return subprocess.run(arguments, env={**os.environ, "CORPACTIONS_TOKEN": token}, capture_output=True, text=True)

    position, settings.API_RATE = api.position, (5, 1)
    assert run("wrong").stderr == '401: {"detail":"Invalid token."}\n'
    assert run(token).stdout == f"The mirror is at feed position {position}.\n"


def test_a_row_that_is_written_first_and_committed_last_is_not_missed(eager, hochtief, api, new_mirror):
    require_service(connection.vendor == "postgresql", "PostgreSQL")
    hochtief.add_products(EVN_ISIN, "EVN AG", EVN="option")
    mirror = new_mirror()
    with one_transaction():
        hochtief.close_at(CUM, "69")
        elsewhere(lambda: hochtief.close_at(CUM, "20", EVN_ISIN))
        overtaken = mirror.update()
    early, late = api.changes(overtaken - 1)
    assert (early["new"]["price"], late["new"]["price"], late["id"] < early["id"]) == ("20.00", "69.00", True)
    mirror.update()
    assert mirror.records("closing_price") == api.snapshot("closing_price")


def _load_and_split(desk, code, together, is_watched):
    keys = [f"{code} 2015-06-19 C {strike}.00 v0" for strike in STRIKES]
    with closing(connection):
        desk.list_series(*keys, day=CUM)
        for contracts in range(1, 4):
            desk.hold(CUM, dict.fromkeys(keys, contracts))
            desk.settle(CUM, dict.fromkeys(keys, contracts))
        desk.approved(ActionDetails("split", {"old_shares": "1", "new_shares": "2"}, EX, [code]), SHARES[code])
        assert is_watched.wait(600)
        together.wait()
        close_through(desk.operator, CUM)
        together.wait()  # whoever closed the day has applied all three
        for contracts in range(1, 4):
            desk.hold(EX, {f"{code} 2015-06-19 C {strike // 2}.00 v1": contracts for strike in STRIKES})


def assert_whole(keys):
    for code in SHARES:
        assert sum(key.startswith(code) and key.endswith("v1") for key in keys) in (0, len(STRIKES))


class Watched(Mirror):
    def _commit(self, position):
        assert_whole([key for key, *_ in series_in(self, str(EX)).values()])
        super()._commit(position)


def test_with_concurrent_writers(eager, desk, api, new_mirror):
    """Three shares are loaded and split at once, while mirrors start and follow and a reader lists the series."""
    require_service(connection.vendor == "postgresql", "PostgreSQL")
    for code, isin in SHARES.items():
        desk.add_products(isin, code, **{code: "option"})
        for day in (may(5), CUM):
            desk.close_at(day, "60", isin)
    for code in "AB":
        story.edit(desk, Account(code=code))
    mirrors = [new_mirror(Watched, page_size=200)]
    mirrors[0].update()
    together, is_watched = threading.Barrier(len(SHARES), timeout=600), threading.Event()
    with ThreadPoolExecutor() as pool:
        writers = [pool.submit(_load_and_split, desk, code, together, is_watched) for code in SHARES]
        while not all(writer.done() for writer in writers):
            mirrors[0].update()
            is_watched.set()
            assert_whole(api.column(f"series/?as_of={EX}&page_size=1000", "key"))
            if len(mirrors) < 3:
                mirrors.append(new_mirror(Watched))
                mirrors[-1].update()
    for writer in writers:
        writer.result()
    assert api.column("actions/", "status") == ["applied"] * 3
    assert [change["sequence"] for change in api.changes()] == list(range(1, api.position + 1))
    for mirror in mirrors:
        mirror.update()
        assert_is_the_book(mirror, api, EX)
