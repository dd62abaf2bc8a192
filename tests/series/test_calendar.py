from datetime import date, timedelta

from series.calendar import Calendar


def test_the_weekdays_on_which_eurex_was_closed_in_2024():
    year = (date(2024, 1, 1) + timedelta(n) for n in range(366))
    closed = [f"{day:%m-%d}" for day in year if day.weekday() < 5 and not Calendar().is_open(day)]
    assert closed == ["01-01", "03-29", "04-01", "05-01", "12-24", "12-25", "12-26", "12-31"]


def test_stepping_over_closed_days():
    calendar = Calendar(frozenset({date(2024, 12, 27)}))
    assert calendar.after(date(2024, 12, 23), 2) == date(2025, 1, 2)
    assert calendar.before(date(2024, 12, 30)) == date(2024, 12, 23)
