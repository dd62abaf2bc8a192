"""What beat fetches when, and how the desk hears of a failure."""

import logging
from datetime import datetime, time
from zoneinfo import ZoneInfo

import pytest
from django.contrib.auth.models import User
from django.core.management import CommandError

from corpactions import tasks
from corpactions.mail.sending import send_mail
from corpactions.models import Upload
from corpactions.reference_data.schedule import failing_fetches, fetch_what_is_due
from tests.clerk import Clerk
from tests.corpactions.reference_data.stand_in import KEY, Reply, price
from tests.desk import CUM, EX, everything, may
from tests.support import command


def at(clock, day=CUM):
    return datetime.combine(day, time.fromisoformat(clock), ZoneInfo("Europe/Berlin"))


def names():
    return [f"{each.name} {each.status}" for each in Upload.objects.order_by("pk")]


@pytest.fixture
def morning(service):
    """The service on the morning of the last cum day, with the prices of the day before."""
    evening = service.rows["SettlementPrices"]
    service.rows["SettlementPrices"] = [price(6, "HOTF", 66.1, may(5))]
    service.rows["Contracts"][-1] |= {"SettlementDate": "2015-05-05", "SettlementPrice": 66.1}
    return evening


def test_without_settings_the_task_does_nothing(hochtief, settings):
    before = everything()
    tasks.fetch_reference_data()
    assert (everything(), failing_fetches()) == (before, None)
    assert settings.CELERY_BEAT_SCHEDULE["fetch-reference-data"]["task"] == tasks.fetch_reference_data.name


@pytest.mark.both_databases
def test_each_job_is_done_once_and_the_evenings_prices_are_waited_for(hochtief, service, morning):
    assert fetch_what_is_due(at("07:00")) == []
    assert names() == [
        "eurex-products-2015-05-06.json loaded",
        "eurex-holidays-2015-05-06.json loaded",
        "eurex-series-2015-05-06.json loaded",
        "eurex-prices-2015-05-05.json loaded",
    ]
    service.requests = []
    assert (fetch_what_is_due(at("19:55")), service.requests) == ([], [])

    assert fetch_what_is_due(at("20:00")) == []
    assert (len(service.requests), len(names())) == (2, 4)
    service.rows["SettlementPrices"] = morning
    service.rows["Contracts"][-1] |= {"SettlementDate": str(CUM), "SettlementPrice": 66.5}
    fetch_what_is_due(at("20:05"))
    assert names()[4:] == ["eurex-prices-2015-05-06.json loaded"]

    assert failing_fetches(at("08:55", EX)) is None
    assert failing_fetches(at("09:05", EX)) is not None
    hochtief.end_of_day()
    assert fetch_what_is_due(at("09:10", EX)) == ["Listed series: The service still has the data of 2015-05-06."]
    service.day = EX
    assert fetch_what_is_due(at("09:15", EX)) == []
    assert names()[5:] == ["eurex-prices-2015-05-06.json loaded", "eurex-series-2015-05-07.json loaded"]


def test_a_failure_is_shown_mailed_once_and_tried_again(hochtief, service, morning, settings, mailoutbox, caplog):
    caplog.set_level(logging.INFO, "django.template")
    caplog.set_level(logging.DEBUG)
    settings.MAIL_IS_CONFIGURED = True
    User.objects.filter(pk=hochtief.operator.user.pk).update(email="operator@example.com")
    service.script = dict.fromkeys(range(1, 100), Reply(503, KEY.encode()))
    tries = []
    for clock in ("07:00", "07:05", "07:10", "07:15"):
        problems = fetch_what_is_due(at(clock))
        tries.append(len(service.requests) // 4)
        send_mail()
    assert tries == [1, 2, 2, 3]
    assert problems[2] == "Listed series: The service is out of order (HTTP 503)."
    [mail] = mailoutbox
    clerk = Clerk(hochtief.operator.user)
    home = clerk.open("index")
    assert problems[2] in home
    assert problems[2] in mail.body
    assert KEY not in home + mail.body + caplog.text + repr(everything())
    clerk.client.cookies[settings.LANGUAGE_COOKIE_NAME] = "de"
    assert "Gelistete Serien: Der Dienst ist gestört (HTTP 503)." in clerk.open("index")

    service.script = {}
    assert fetch_what_is_due(at("07:35")) == []
    assert (len(names()), failing_fetches(at("07:35"))) == (4, None)
    with pytest.raises(CommandError, match="Settlement prices: The service has no settlement prices for 20"):
        command("fetch_reference_data", "due")
