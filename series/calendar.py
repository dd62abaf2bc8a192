"""Exchange days. Plain Python; `series.days` adds the closed days that are data."""

from dataclasses import dataclass
from datetime import date, timedelta

from dateutil.easter import easter
from dateutil.relativedelta import FR, relativedelta

from backoffice.errors import Refusal
from backoffice.message import Message, joined

FIXED_HOLIDAYS = {
    (1, 1): Message("New Year's Day"),
    (5, 1): Message("Labour Day"),
    (12, 24): Message("Christmas Eve"),
    (12, 25): Message("Christmas Day"),
    (12, 26): Message("Boxing Day"),
    (12, 31): Message("New Year's Eve"),
}
EASTER_HOLIDAYS = {-2: Message("Good Friday"), 1: Message("Easter Monday")}
WEEKEND = {5: Message("a Saturday"), 6: Message("a Sunday")}


def third_friday(month: date) -> date:
    return month + relativedelta(day=1, weekday=FR(3))


@dataclass(frozen=True)
class Calendar:
    extra_closed_days: frozenset[date] = frozenset()

    def why_closed(self, day: date) -> str | None:
        return (
            WEEKEND.get(day.weekday())
            or FIXED_HOLIDAYS.get((day.month, day.day))
            or EASTER_HOLIDAYS.get((day - easter(day.year)).days)
            or (Message("in the list of closed days") if day in self.extra_closed_days else None)
        )

    def is_open(self, day: date) -> bool:
        return self.why_closed(day) is None

    def check_open(self, day: date, name: str = "") -> None:
        """Refuse a day without trading. `name` says what the day is to the user, such as "The ex-date"."""
        if why := self.why_closed(day):
            subject = joined([name, day], " ") if name else day
            raise Refusal("{subject} is not an exchange day: it is {why}.", subject=subject, why=why)

    def after(self, day: date, days: int = 1) -> date:
        for _ in range(days):
            day = self._step(day, 1)
        return day

    def before(self, day: date) -> date:
        return self._step(day, -1)

    def standard_expiry(self, month: date, italian: bool = False) -> date:
        """The third Friday, or for Italian shares the day before it, or else the last exchange day before that."""
        day = third_friday(month) - timedelta(days=1 if italian else 0)
        return day if self.is_open(day) else self.before(day)

    def _step(self, day: date, direction: int) -> date:
        day += timedelta(direction)
        while not self.is_open(day):
            day += timedelta(direction)
        return day
