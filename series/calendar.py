"""Exchange days, settlement days and expiries. `series.days` adds the days that staff have entered."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

from dateutil.easter import easter
from dateutil.relativedelta import FR, relativedelta

from backoffice.errors import Refusal
from backoffice.message import Message, joined
from series.markets import CHRISTMAS_EVE, NEW_YEARS_EVE, is_market_holiday, is_payment_holiday, main_code
from series.ways_out import to_open_day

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
EXCHANGE = ""  # in place of a market or a currency

# Whether a market, a currency or the whole exchange is open on a day.
Entered = Mapping[tuple[str, date], bool]


def third_friday(month: date) -> date:
    return month + relativedelta(day=1, weekday=FR(3))


def standing_holiday(day: date) -> str | None:
    """The name of the day, if the exchange is closed on it in every year."""
    return FIXED_HOLIDAYS.get((day.month, day.day)) or EASTER_HOLIDAYS.get((day - easter(day.year)).days)


@dataclass(frozen=True)
class Calendar:
    """The days of the exchange or, with a `market`, of the products whose share is at home there."""

    extra_closed_days: frozenset[date] = frozenset()
    market: str = EXCHANGE
    entered: Entered = field(default_factory=dict, hash=False)

    def why_closed(self, day: date) -> str | None:
        """The exchange must be open, and then the market. What was entered for either overrides its holidays."""
        for_all = self.entered.get((EXCHANGE, day))
        is_open = self.entered.get((main_code(self.market), day), for_all)
        if standing := WEEKEND.get(day.weekday()) or (None if for_all else standing_holiday(day)):
            return standing
        if False in (for_all, is_open) or day in self.extra_closed_days:
            return Message("in the list of closed days")
        if is_open is None and is_market_holiday(self.market, day):
            return Message("a holiday of the home market {market}", market=self.market)
        return None

    def is_open(self, day: date) -> bool:
        return self.why_closed(day) is None

    def is_home_closure(self, day: date) -> bool:
        """Whether the home market is closed while the exchange trades other products."""
        return not self.is_open(day) and Calendar(self.extra_closed_days, entered=self.entered).is_open(day)

    def without(self, days: frozenset[date]) -> "Calendar":
        return replace(self, extra_closed_days=self.extra_closed_days | days)

    def check_open(self, day: date, name: str = "") -> None:
        """Refuse a day without trading. `name` says what the day is to the user, such as "The ex-date"."""
        if why := self.why_closed(day):
            subject = joined([name, day], " ") if name else day
            closed = Message("{subject} is not an exchange day: it is {why}.", subject=subject, why=why)
            raise Refusal(self.unless_traded(closed, day) if self.is_home_closure(day) else closed)

    def unless_traded(self, sentence: str, day: date) -> str:
        """The sentence that says what follows from a home market's closure, and then the way to override it."""
        is_listed = (main_code(self.market), day) in self.entered
        return Message(
            "{why} If Eurex traded all the same, mark the day as open under Closed days.",
            why=sentence,
            way_out=to_open_day(day, self.market, is_listed=is_listed),
        )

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

    def is_settlement_day(self, currency: str, day: date) -> bool:
        """Whether the clearing house pays in this currency. The home market has no say in that."""
        is_open = self.entered.get((main_code(currency), day))
        if day.weekday() in WEEKEND or is_open is not None:
            return day.weekday() not in WEEKEND and bool(is_open)
        if standing_holiday(day):
            is_cleared = (day.month, day.day) in (CHRISTMAS_EVE, NEW_YEARS_EVE)
        else:
            is_cleared = self.entered.get((EXCHANGE, day), True)
        return is_cleared and not is_payment_holiday(currency, day)

    def value_date(self, currency: str, day: date, lag: int = 1) -> date:
        """The settlement day that is `lag` of them after `day`. With a lag of 0, the first one from `day` on."""
        day -= timedelta(0 if lag else 1)
        for _ in range(lag or 1):
            day += timedelta(1)
            while not self.is_settlement_day(currency, day):
                day += timedelta(1)
        return day

    def _step(self, day: date, direction: int) -> date:
        day += timedelta(direction)
        while not self.is_open(day):
            day += timedelta(direction)
        return day
