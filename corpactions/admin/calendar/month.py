"""A month, and its days as the calendar shows them."""

from collections.abc import Mapping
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
from series.calendar import WEEKEND, Calendar, standing_holiday
from series.days import calendars
from series.markets import main_code
from series.models import ClosedDay, Underlying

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
    closed = grouped((each.date, each) for each in entered.filter(is_open=False))
    in_use = calendars(["", *Underlying.objects.order_by().values_list("home_market", flat=True).distinct()])
    days = (month.first.replace(day=number) for number in range(1, month.last.day + 1))
    return [_day(day, by_day.get(day, []), closed.get(day, []), in_use) for day in days]


def _day(day: date, events: list[Event], entered: list[ClosedDay], in_use: Mapping[str, Calendar]) -> Day:
    is_closed = not in_use[""].is_open(day)
    standing = standing_holiday(day) if is_closed else None
    # A weekend needs no explaining.
    holidays = [_closure(translate_message(standing))] if standing and day.weekday() not in WEEKEND else []
    closures = holidays + [_closure(each.reason, each.market) for each in entered]
    named = {main_code(each.market) for each in entered}
    markets = sorted(
        code for code, each in in_use.items() if each.is_home_closure(day) and main_code(code) not in named
    )
    if markets:
        closures.append(_("Holiday on %(markets)s") % {"markets": ", ".join(markets)})
    return Day(day, events, is_closed, closures)


def _closure(reason: str, market: str = "") -> str:
    if len(market) == len("EUR"):
        return _("No payments in %(currency)s: %(reason)s") % {"currency": market, "reason": reason}
    sentence = _("No trading on %(market)s: %(reason)s") if market else _("No trading: %(reason)s")
    return sentence % {"market": market, "reason": reason}
