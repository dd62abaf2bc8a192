"""A month, and its days as the calendar shows them."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from dateutil.relativedelta import relativedelta
from django.utils.translation import gettext as _

from backoffice.database.batches import grouped
from backoffice.errors import Refusal
from backoffice.language import translate_message
from backoffice.values import YEARS, quoted
from corpactions.admin.calendar.events import Event
from series.calendar import WEEKEND, Calendar
from series.models import ClosedDay

FORMATS = ("%Y-%m", "%m.%Y", "%m/%Y")
MOST_SHOWN = 4  # of a day's events. The rest are folded away, so that a busy day does not stretch its week.


@dataclass(frozen=True)
class Month:
    first: date

    @classmethod
    def of(cls, day: date) -> "Month":
        return cls(day.replace(day=1))

    @classmethod
    def parse(cls, text: str) -> "Month":
        for each in FORMATS:
            with suppress(ValueError):
                first = datetime.strptime(text, each).date()  # noqa: DTZ007  (only the date is kept)
                break
        else:
            raise Refusal("{text} is not a month. Write it like 2015-05.", text=quoted(text))
        if first.year not in YEARS:
            raise Refusal("{day} is outside the years {first} to {last}.", day=text, first=YEARS[0], last=YEARS[-1])
        return cls(first)

    def __str__(self) -> str:
        return f"{self.first:%Y-%m}"

    @property
    def last(self) -> date:
        return self.first + relativedelta(day=31)

    @property
    def previous(self) -> "Month | None":
        return self._around(self.first - timedelta(1))

    @property
    def next(self) -> "Month | None":
        return self._around(self.last + timedelta(1))

    def _around(self, day: date) -> "Month | None":
        return self.of(day) if day.year in YEARS else None


@dataclass(frozen=True)
class Day:
    date: date
    events: list[Event]
    is_closed: bool  # the whole exchange, not just a home market
    closures: list[str]

    @property
    def shown(self) -> list[Event]:
        return self.events[:MOST_SHOWN]

    @property
    def folded(self) -> list[Event]:
        return self.events[MOST_SHOWN:]


def days_of(month: Month, events: list[Event]) -> list[Day]:
    by_day = grouped((event.day, event) for event in events)
    entered = ClosedDay.objects.filter(date__range=(month.first, month.last)).order_by("market")
    closed = grouped((each.date, each) for each in entered)
    days = (month.first.replace(day=number) for number in range(1, month.last.day + 1))
    return [_day(day, by_day.get(day, []), closed.get(day, [])) for day in days]


def _day(day: date, events: list[Event], entered: list[ClosedDay]) -> Day:
    standing = Calendar().why_closed(day)
    # A weekend needs no explaining.
    holidays = [_closure(translate_message(standing))] if standing and day.weekday() not in WEEKEND else []
    closures = holidays + [_closure(each.reason, each.market) for each in entered]
    return Day(day, events, bool(standing) or any(not each.market for each in entered), closures)


def _closure(reason: str, market: str = "") -> str:
    sentence = _("No trading on %(market)s: %(reason)s") if market else _("No trading: %(reason)s")
    return sentence % {"market": market, "reason": reason}
