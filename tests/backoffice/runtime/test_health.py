import threading
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from django.db import connection
from django.utils import timezone

from backoffice.runtime import health
from tests.desk import CUM


@pytest.fixture
def embedded(settings, monkeypatch):
    settings.REDIS_URL = ""
    monkeypatch.setattr(health, "PATIENCE_SECONDS", 120)


def test_an_embedded_book_is_ready_without_broker_or_worker(book, embedded, client):
    answer = client.get("/health/ready/")
    assert (answer.status_code, answer.json()["status"]) == (200, "ok")
    assert list(answer.json()["checks"]) == ["database", "broker", "worker", "end_of_day", "inbox"]
    assert "no-store" in answer["Cache-Control"]
    assert list(client.get("/health/ready/database/").json()["checks"]) == ["database"]
    assert (client.get("/health/ready/weather/").status_code, client.post("/health/ready/").status_code) == (404, 405)


def test_liveness_asks_no_database_even_with_a_session_cookie(client):
    client.cookies["sessionid"] = "a" * 32
    assert client.get("/health/live/").json() == {"status": "ok"}  # this test may not use the database


@pytest.mark.logs_an_error
def test_a_day_left_open_fails_only_where_beat_should_have_closed_it(hochtief, embedded, settings, client, monkeypatch):
    hochtief.end_of_day(CUM)

    def at(day, hour, minute):
        moment = datetime(2015, 5, day, hour, minute, tzinfo=ZoneInfo("Europe/Berlin"))
        monkeypatch.setattr(timezone, "now", lambda: moment)
        return client.get("/health/ready/end_of_day/")

    late = at(7, 20, 30)
    assert late.status_code == 200
    assert late.json()["checks"]["end_of_day"] == {
        "status": "ok",
        "detail": "2015-05-07 is still open.",
        "business_date": "2015-05-07",
        "last_closed_date": "2015-05-06",
        "shares_behind": 0,
    }
    settings.REDIS_URL = "redis://127.0.0.1/"  # this check only asks whether there is one
    assert [at(*moment).status_code for moment in ((7, 20, 29), (7, 20, 30), (8, 9, 0))] == [200, 503, 503]


@pytest.mark.logs_an_error
def test_a_database_that_needs_migrating_is_not_ready(book, embedded, client):
    with connection.cursor() as cursor:
        cursor.execute("UPDATE django_migrations SET app = 'forgotten' WHERE app = 'sessions'")
        try:
            assert client.get("/health/ready/database/").status_code == 503
        finally:
            cursor.execute("UPDATE django_migrations SET app = 'sessions' WHERE app = 'forgotten'")


@pytest.mark.logs_an_error
def test_a_check_that_hangs_is_started_once_and_one_that_fails_gives_nothing_away(client, monkeypatch):
    starts, release = [], threading.Event()

    def hang():
        starts.append(1)
        release.wait(120)
        raise OSError("no route to the host db.internal")

    monkeypatch.setattr(health, "broker", hang)
    monkeypatch.setattr(health, "PATIENCE_SECONDS", 0.05)
    for _ in range(3):
        answer = client.get("/health/ready/broker/")
        assert (answer.status_code, answer.json()["checks"]["broker"]["detail"]) == (503, "It did not answer in time.")
    monkeypatch.setattr(health, "PATIENCE_SECONDS", 120)
    wait = health._await
    monkeypatch.setattr(health, "_await", lambda *arguments: release.set() or wait(*arguments))
    answer = client.get("/health/ready/broker/")
    assert (starts, answer.status_code, "db.internal" in answer.text) == ([1], 503, False)
