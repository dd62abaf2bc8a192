"""What starts, answers and ends while another process writes, or while the database is away."""

import io
import logging
import sys
from contextlib import closing, contextmanager

import pytest
from django.db import OperationalError, connection, transaction
from django.test import Client

from backoffice import cli
from backoffice.actors import SYSTEM
from backoffice.database.locks import Lock
from backoffice.database.outages import outage_of
from backoffice.database.triggers import append_only_tables
from backoffice.runtime.logs import BriefOutages
from backoffice.signin.roles import Role
from backoffice.signin.users import issue_token
from corpactions import end_of_day
from tests.clerk import Clerk
from tests.desk import CUM, EVN_ISIN, everything
from tests.support import command, database_is_away

BUSY = "The database is busy with other work, such as a large file. Try again in a moment."
AWAY = "The database does not answer. Try again in a moment, and tell an administrator if this goes on."


@contextmanager
def a_load_under_way():
    """Another connection, with the locks of a load that is about to commit."""
    with closing(connection.copy()) as other, other.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("BEGIN IMMEDIATE")
        else:
            cursor.execute(f"BEGIN; LOCK TABLE {', '.join(append_only_tables())} IN ROW EXCLUSIVE MODE")
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [Lock.AUDIT_CHAIN.value])
        yield


def refuse_to_wait():
    with connection.cursor() as cursor:
        cursor.execute("PRAGMA busy_timeout = 0" if connection.vendor == "sqlite" else "SET lock_timeout = 1")


@pytest.fixture
def log(monkeypatch):
    """What standard error would get."""
    handler = logging.StreamHandler(io.StringIO())
    handler.setLevel(logging.WARNING)
    handler.addFilter(BriefOutages())
    monkeypatch.setattr(logging.root, "handlers", [handler])
    return lambda: handler.stream.getvalue().splitlines()


def test_the_migration_with_which_serve_starts_waits_for_no_load(book):
    refuse_to_wait()
    with a_load_under_way():
        assert "No migrations to apply." in command("migrate")[0]


@pytest.mark.web
@pytest.mark.logs_an_error
def test_a_save_during_a_load_gets_a_503_and_takes_effect_once_when_it_is_sent_again(hochtief, settings, log):
    settings.BUSY_SECONDS = 0.001
    clerk = Clerk(hochtief.operator.user)
    clerk.client.raise_request_exception = False
    clerk.open("positions_account_add")
    form, before = clerk.filled(code="NEW", name="Made up"), everything()
    with a_load_under_way():
        assert clerk.client.get("/admin/").status_code == 200
        clerk.send(form)
    assert (clerk.page.status_code, clerk.page["Retry-After"]) == (503, "30")
    assert BUSY in clerk.page.text
    assert "Reload this page to send the form again." in clerk.page.text
    assert everything() == before
    [line] = log()
    assert line.startswith(f"Service Unavailable: {clerk.url}. The database is busy with other work: ")

    assert (answer := clerk.send(form))
    with a_load_under_way():  # a second click on a step that has set off a load
        assert clerk.send(form) == answer


@pytest.mark.web
@pytest.mark.logs_an_error
def test_the_api_answers_every_failure_in_english_json(desk, monkeypatch):
    token = issue_token(SYSTEM, desk.person("risk", Role.API_CLIENT).user, 1)
    client = Client(headers={"Authorization": f"Token {token}", "Accept-Language": "de"}, raise_request_exception=False)
    with pytest.raises(Exception, match="nothing") as fault, connection.cursor() as cursor:
        cursor.execute("SELECT nothing_here")  # on SQLite it has the same class as a lock
    assert outage_of(fault.value) is None
    logged = "Something went wrong. The fault is in the server's log."
    for error, expected in ((database_is_away(), (503, AWAY)), (fault.value, (500, logged))):

        def fail(*args, error=error):
            raise error

        with connection.execute_wrapper(fail):
            answer = client.get("/api/v1/products/")
        assert (answer.status_code, answer.json()["detail"]) == expected


@pytest.mark.logs_an_error
def test_an_end_of_day_that_loses_its_database_stops_there_with_one_line(hochtief, monkeypatch, log):
    hochtief.add_products(EVN_ISIN, "EVN AG", EVN="option")
    tried = []

    def lose_the_database(share):
        tried.append(share)
        connection.close()
        monkeypatch.setattr(connection, "connect", fail)

    def fail():
        raise database_is_away()

    monkeypatch.setattr(end_of_day, "follow_calendar", lose_the_database)
    monkeypatch.setattr("django.setup", lambda: None)  # it would replace the log's handlers
    monkeypatch.setattr(cli, "prepare_streams", lambda: None)
    monkeypatch.setattr(sys, "argv", ["corpactions", "end_of_day", "--date", str(CUM)])
    with pytest.raises(SystemExit) as ended:
        cli.main()
    assert (
        ended.value.code
        == "The database cannot be used: connection to server at db.internal failed: Connection refused"
    )
    assert (len(tried), log()) == (1, [])


@pytest.mark.logs_an_error
def test_a_command_fails_if_a_step_within_it_found_the_database_busy(hochtief, monkeypatch, log):
    def meet_a_load(share):
        refuse_to_wait()
        with a_load_under_way(), transaction.atomic():
            Lock.AUDIT_CHAIN.take()

    monkeypatch.setattr(end_of_day, "follow_calendar", meet_a_load)
    with pytest.raises(OperationalError) as caught:
        command("end_of_day", "--date", CUM)
    assert (outage_of(caught.value), log()) == ("busy", [])
