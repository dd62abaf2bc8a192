"""A message is English text that carries its template, also through storage."""

import json
import pickle
from datetime import date
from decimal import Decimal

import pytest
from django.test import Client
from django.utils import translation

from backoffice.errors import Refusal
from backoffice.language import translate_message
from backoffice.language.wording import with_wording, wording_of
from backoffice.message import Message
from corpactions.models import Run
from tests.desk import CALL, CUM, HOT_ISIN, JUNE

ENGLISH, GERMAN = "The ex-date is missing.", "Der Ex-Tag fehlt."
RUNS = Message("It runs after the close of {day}.", day=date(2015, 5, 6))


def in_german(text):
    with translation.override("de"):
        return translate_message(text)


def test_callers_and_storage_see_the_english_text():
    text = "It runs after the close of 2015-05-06."
    assert (RUNS, hash(RUNS), json.dumps(RUNS), f"{RUNS}") == (text, hash(text), f'"{text}"', text)


@pytest.mark.parametrize("copy", [lambda each: pickle.loads(pickle.dumps(each)), lambda each: str(Refusal(each))])
def test_the_template_survives_a_pickle_and_a_refusal(copy, without_the_matcher):
    assert in_german(copy(RUNS)) == "Sie wird nach Handelsschluss am 06.05.2015 durchgeführt."


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (Decimal("1E+3"), "1000"),
        (Decimal("0.20"), "0,20"),
        (date(2015, 5, 6), "06.05.2015"),
        (Message(ENGLISH), GERMAN),
        *((name, name) for name in ("1.50", "2015-05-06", ENGLISH, "{value} {0} %s")),
    ],
)
def test_figures_dates_and_messages_are_translated_and_names_are_kept(value, shown):
    assert in_german(Message("{value}", value=value)) == shown


def test_an_edited_wording_cannot_change_what_the_stored_text_says(without_the_matcher):
    text, wording = "It runs after the close of 2015-05-06.", json.dumps(wording_of(RUNS))
    assert "06.05.2015" in in_german(with_wording(text, json.loads(wording)))
    for edited in (wording.replace("05-06", "05-07"), wording.replace("day", "0", 1), "[1]", '{"a": []}'):
        assert in_german(with_wording(text, json.loads(edited))) == text


@pytest.mark.parametrize("name", ["Toys to Go", "Waiting for the Sun. It runs at once.", "1.5 for 2015-05-06 {day}"])
def test_a_share_of_any_name_has_german_messages(desk, name):
    desk.add_products(HOT_ISIN, name, HOT="option", HOTF="stock_future")
    desk.list_series(CALL, JUNE)
    desk.hold(CUM, {CALL: 20})
    action = desk.approved()
    desk.end_of_day(CUM)

    waiting = f"Es fehlt noch: Schlusskurs von {name} für den 06.05.2015."
    assert Run.objects.get().message == f"Waiting for the closing price of {name} for 2015-05-06."
    assert in_german(Run.objects.get().message) == waiting
    client = Client(headers={"Accept-Language": "de"})
    client.force_login(desk.operator.user)
    assert waiting in client.get(action.get_absolute_url()).text

    with pytest.raises(Refusal) as caught:
        desk.hold(date(2015, 5, 7), {CALL: 20})
    blocked = f"{name} ist ab dem 07.05.2015 gesperrt, bis {action.reference} durchgeführt oder storniert ist."
    assert in_german(caught.value) == blocked
