from decimal import Decimal
from fractions import Fraction

import pytest

from backoffice.rounding import CASH
from backoffice.screens.forms import typed_decimal
from backoffice.values import PRICE, parse_count, parse_currency, parse_date, parse_decimal, parse_isin, show
from tests.support import refused


@pytest.mark.parametrize(
    ("value", "rounded"),
    [
        ("0.004999", "0.00"),
        ("0.005", "0.01"),
        ("0.025", "0.03"),
        ("-0.025", "-0.03"),
        ("-0.004", "0.00"),
        ("7", "7.00"),
    ],
)
def test_ties_round_away_from_zero(value, rounded):
    assert str(CASH.round(Decimal(value))) == rounded


def test_a_value_just_below_a_tie_is_not_rounded_twice():
    assert str(CASH.round(Fraction(5, 1000) - Fraction(1, 10**40))) == "0.00"


@pytest.mark.parametrize("text", ["1,70", "1 000", "1e3", "NaN", "Infinity", "1_000", "٣", "", "1.2.3", "9" * 30])
def test_a_file_holds_plain_numbers_only(text):
    with refused("is not a number"):
        parse_decimal(text)


@pytest.mark.parametrize(
    ("text", "value"), [("1,70", "1.70"), ("1.70", "1.70"), ("0,017", "0.017"), ("17.195", "17.195")]
)
def test_a_person_may_type_a_comma(text, value):
    assert str(typed_decimal(text)) == value


def test_a_typed_figure_that_could_be_two_is_a_question():
    with refused("Is that 1.700 or 1700?"):
        typed_decimal("1,700")


@pytest.mark.parametrize("text", ["1.000", "1.5", "-1", "1,000", "1" * 10])
def test_counts_are_whole(text):
    with refused("not a whole number"):
        parse_count(text)


@pytest.mark.parametrize("text", ["03/04/2025", "2015-02-30", "0001-01-01", "9999-12-31"])
def test_dates_are_iso_and_of_this_age(text):
    with refused(text):
        parse_date(text)


def test_isins():
    assert parse_isin("de0006070006") == "DE0006070006"
    with refused("DE0006070007 has a wrong check digit"):
        parse_isin("DE0006070007")
    with refused("is not an ISIN"):
        parse_isin("607000")


@pytest.mark.parametrize(("value", "sentence"), [("0.000000001", "more than 8 decimals"), ("10000000", "7 digits")])
def test_a_price_must_fit_its_column(value, sentence):
    with refused(sentence):
        PRICE.check(Decimal(value), "price")


def test_showing_pads_but_never_rounds():
    assert [show(Decimal(text), 2) for text in ("68.00000000", "17.195", "1E+2")] == ["68.00", "17.195", "100.00"]


def test_a_minor_unit_never_becomes_its_major_one():
    spelt = ["GBp", "GBx", "gbx", "GBP", "ZAc", "ILa", "eur", "Eur"]
    assert [parse_currency(text) for text in spelt] == ["GBX", "GBX", "GBX", "GBP", "ZAC", "ILA", "EUR", "EUR"]
    for text in ("USd", "ZAr", "EUr"):
        with refused(f'"{text}" may be a minor unit'):
            parse_currency(text)
