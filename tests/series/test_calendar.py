"""The expected days are model-recalled from the markets' own calendars, and not taken from the library."""

from datetime import date, timedelta

import pytest

from series.calendar import Calendar
from series.days import delivery_date


def weekdays(year):
    days = (date(year, 1, 1) + timedelta(n) for n in range(366))
    return [day for day in days if day.weekday() < 5 and day.year == year]


def test_the_weekdays_on_which_eurex_was_closed_in_2024():
    closed = [f"{day:%m-%d}" for day in weekdays(2024) if not Calendar().is_open(day)]
    assert closed == ["01-01", "03-29", "04-01", "05-01", "12-24", "12-25", "12-26", "12-31"]


def test_stepping_over_closed_days():
    calendar = Calendar(frozenset({date(2024, 12, 27)}))
    assert calendar.after(date(2024, 12, 23), 2) == date(2025, 1, 2)
    assert calendar.before(date(2024, 12, 30)) == date(2024, 12, 23)


@pytest.mark.parametrize(
    ("market", "year", "closed"),
    [
        ("XSWX", 2025, "01-02 05-29 06-09 08-01"),
        ("XVTX", 2015, "01-02 05-14 05-25"),
        ("XLON", 2022, "01-03 05-02 06-02 06-03 08-29 09-19 12-27"),  # a jubilee and a state funeral
        ("XDUB", 2025, "05-05"),
        ("XHEL", 2023, "01-06 05-18 06-23 12-06"),
        ("XSTO", 2025, "01-06 05-29 06-06 06-20"),
        ("XCSE", 2023, "04-06 05-05 05-18 05-19 05-29 06-05"),  # the last Great Prayer Day
        ("XCSE", 2025, "04-17 05-29 05-30 06-05 06-09"),
        ("XOSL", 2024, "03-28 05-09 05-17 05-20"),
        ("XMIL", 2022, "08-15"),
        ("MTAA", 2025, "08-15"),
        ("XWAR", 2025, "01-06 06-19 08-15 11-11"),
        ("XNAS", 2025, "01-09 01-20 02-17 05-26 06-19 07-04 09-01 11-27"),  # with a day of mourning
        ("XETR", 2017, "06-05 10-03 10-31"),
        ("XETR", 2025, ""),
        ("XPAR", 2025, ""),
        ("ZZZZ", 2025, ""),
    ],
)
def test_the_days_on_which_only_a_home_market_is_closed(market, year, closed):
    calendar = Calendar(market=market)
    assert [f"{day:%m-%d}" for day in weekdays(year) if calendar.is_home_closure(day)] == closed.split()


@pytest.mark.parametrize(
    ("currency", "day", "paid"),
    [
        ("EUR", "2026-12-23", "2026-12-24"),
        ("EUR", "2026-12-30", "2026-12-31"),
        ("CHF", "2026-12-30", "2026-12-31"),
        ("SEK", "2026-12-30", "2027-01-04"),
        ("DKK", "2026-12-30", "2027-01-04"),
        ("NOK", "2026-12-23", "2026-12-28"),
        ("NOK", "2026-12-30", "2026-12-31"),
        ("EUR", "2026-04-02", "2026-04-07"),
        ("EUR", "2025-05-28", "2025-05-29"),
        ("CHF", "2025-05-28", "2025-05-30"),
        ("GBX", "2026-08-28", "2026-09-01"),
        ("USD", "2026-10-09", "2026-10-13"),  # Columbus Day, on which shares trade
    ],
)
def test_a_value_date_goes_by_the_currency_alone(currency, day, paid):
    assert str(Calendar(market="XSWX").value_date(currency, date.fromisoformat(day))) == paid


def test_delivery_moves_to_the_next_day_on_a_date_that_can_be_set(settings):
    friday, monday = date(2027, 10, 8), date(2027, 10, 11)
    assert [delivery_date(Calendar(), "EUR", day) for day in (friday, monday)] == [date(2027, 10, 12)] * 2
    settings.T1_DELIVERY_FROM = date(2028, 1, 3)
    assert delivery_date(Calendar(), "EUR", monday) == date(2027, 10, 13)
