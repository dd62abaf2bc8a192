"""Figures and dates in forms and pages, in both languages."""

from datetime import date, datetime
from decimal import Decimal

import pytest
from django import forms
from django.template import Context, Template
from django.utils import translation
from hypothesis import given, strategies as st

from backoffice.screens.forms import CountField, DayField, FigureField, PairsField

LANGUAGES = ["en", "de"]
ASKED, REFUSED = "asked", "refused"

# What is typed, and what it is in English and in German.
FIGURES = [
    ("1,70", "1.70", "1.70"),
    ("1.70", "1.70", "1.70"),
    (" 1,7 ", "1.7", "1.7"),
    (",5", "0.5", "0.5"),
    ("-1,70", "-1.70", "-1.70"),
    ("170", "170", "170"),
    ("0", "0", "0"),
    ("0,125", "0.125", "0.125"),
    ("0.125", "0.125", "0.125"),
    ("1234,567", "1234.567", "1234.567"),
    ("1234.567", "1234.567", "1234.567"),
    ("1,7000", "1.7000", "1.7000"),
    ("0,99698341", "0.99698341", "0.99698341"),
    ("1,700", ASKED, ASKED),
    ("-170,125", ASKED, ASKED),
    ("1.700", "1.700", ASKED),
    ("68.125", "68.125", ASKED),
    ("1.700,50", REFUSED, REFUSED),
    ("1,700.50", REFUSED, REFUSED),
    ("1.700.000", REFUSED, REFUSED),
    ("1,700,000", REFUSED, REFUSED),
    ("1 70", REFUSED, REFUSED),
    ("1,", REFUSED, REFUSED),
    ("1e2", REFUSED, REFUSED),
    ("NaN", REFUSED, REFUSED),
]


class Form(forms.Form):
    figure = FigureField(required=False)
    pairs = PairsField(label="dividends", required=False)
    day = DayField(required=False)
    count = CountField(required=False)


def outcome(name, text):
    form = Form({name: text})
    if form.is_valid():
        return str(form.cleaned_data[name])
    return ASKED if "?" in form.errors[name][0] else REFUSED


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_typed_figure_is_read_asked_about_or_refused(language):
    expected = {typed: answers[LANGUAGES.index(language)] for typed, *answers in FIGURES}
    with translation.override(language):
        assert {typed: outcome("figure", typed) for typed in expected} == expected
        assert [Form({"figure": typed})["figure"].value() for typed in expected] == list(expected)


@pytest.mark.parametrize(
    ("language", "stored", "shown"),
    [
        ("en", Decimal("1.70000000"), "1.7"),
        ("en", Decimal("68.125"), "68.125"),
        ("en", "1.70", "1.70"),
        ("de", Decimal("1.70000000"), "1,7"),
        ("de", Decimal("68.125"), "68,1250"),
        ("de", Decimal("0.125"), "0,125"),
        ("de", Decimal("1E+3"), "1000"),
        ("de", "1.70", "1,70"),
        ("de", "1.125", "1,1250"),
    ],
)
def test_a_stored_figure_is_shown_with_the_readers_mark(language, stored, shown):
    with translation.override(language):
        assert f'value="{shown}"' in str(Form(initial={"figure": stored})["figure"])


@given(st.integers(-(10**7), 10**7), st.integers(0, 8), st.sampled_from(LANGUAGES), st.booleans())
def test_a_figure_that_the_form_showed_comes_back_unchanged(digits, places, language, as_text):
    value = Decimal(digits).scaleb(-places)
    with translation.override(language):
        shown = Form(initial={"figure": f"{value:f}" if as_text else value})["figure"].value()
        assert Decimal(outcome("figure", shown)) == value


@pytest.mark.parametrize(
    ("language", "thousand", "shown"), [("en", "A=1.500", "A=0.5, B=1.125"), ("de", ASKED, "A=0,5, B=1,1250")]
)
def test_figures_in_pairs_are_read_and_shown_like_any_other(language, thousand, shown):
    expected = {
        "A=0,5,B=1.70": "A=0.5, B=1.70",
        "7.5.2026 = 1,20; 2027-05-07=1": "2026-05-07=1.20, 2027-05-07=1",
        "HOT -> 007": "HOT=007",
        "A=1.500": thousand,
        "A=1,500": ASKED,
        "A=1.500,5": REFUSED,
        "A": REFUSED,
    }
    with translation.override(language):
        assert {typed: outcome("pairs", typed) for typed in expected} == expected
        assert Form(initial={"pairs": "A=0.5, B=1.125"})["pairs"].value() == shown
        assert Decimal(outcome("pairs", shown).removeprefix("A=0.5, B=")) == Decimal("1.125")


@pytest.mark.parametrize(("language", "shown"), [("en", "2015-05-07"), ("de", "07.05.2015")])
def test_both_forms_of_a_date_are_read_and_the_readers_own_is_shown(language, shown):
    with translation.override(language):
        assert {outcome("day", text) for text in ("2015-05-07", "07.05.2015", "7.5.2015")} == {"2015-05-07"}
        refused = ("07/05/2015", "07.05.15", "31.04.2015", "07.05.0015", "05-07-2015")
        assert {outcome("day", text) for text in refused} == {REFUSED}
        assert f'value="{shown}"' in str(Form(initial={"day": date(2015, 5, 7)})["day"])


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_count_takes_no_separator(language):
    with translation.override(language):
        assert [outcome("count", text) for text in ("1000", "1.000", "1,000", "1,5")] == ["1000", *[REFUSED] * 3]
        assert 'type="text"' in str(Form()["count"])


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("en", "1234567.50 0.99698341 -0.005 1000 2015-05-07 2015-05-07 09:05:00"),
        ("de", "1234567,50 0,99698341 -0,005 1000 07.05.2015 07.05.2015 09:05:00"),
    ],
)
def test_pages_localise_without_rounding_or_grouping(language, expected):
    template = Template(
        '{% load figures %}{{ "1234567.5"|figure:2 }} {{ r|figure:2 }} '
        '{{ "-0.005"|figure:2 }} {{ n }} {{ day }} {{ at }}'
    )
    values = {"r": Decimal("0.99698341"), "n": 1000, "day": date(2015, 5, 7)}
    with translation.override(language):
        assert template.render(Context(values | {"at": datetime.fromisoformat("2015-05-07 09:05")})) == expected
