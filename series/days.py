"""The stored business date and the calendars of the exchange and of each share."""

from collections.abc import Iterable
from datetime import date, datetime

from django.conf import settings
from django.db.models import Max
from django.utils import timezone

from backoffice.actors import Actor
from backoffice.audit.trail import Operation, operation
from backoffice.database.locks import Lock
from backoffice.errors import Refusal
from series.calendar import Calendar
from series.keys import ProductType
from series.markets import is_italian, main_code
from series.models import BusinessDay, ClosedDay, Contract, Product, Underlying

# What is listed before the first business day counts as having been there all along.
OPENING_DATE = date(1990, 1, 2)


def calendars(markets: Iterable[str]) -> dict[str, Calendar]:
    rows = ClosedDay.objects.order_by().values_list("market", "date", "is_open")
    entered = {(main_code(market), day): is_open for market, day, is_open in rows}
    return {market: Calendar(market=market, entered=entered) for market in {*markets}}


def calendar_for(share: Underlying | None = None) -> Calendar:
    market = share.home_market if share else ""
    return calendars([market])[market]


def standard_expiry(product: Product, share: Underlying, calendar: Calendar, month: date) -> date:
    """Contracts on Italian shares expire a day early, but for dividend futures."""
    italian = is_italian(share.home_market, share.isin) and product.type != ProductType.DIVIDEND_FUTURE
    return calendar.standard_expiry(month, italian=italian)


def delivery_date(calendar: Calendar, currency: str, trade_date: date) -> date:
    """When shares move against the strike: after two settlement days, or one since the move to T+1."""
    return calendar.value_date(currency, trade_date, 1 if trade_date >= settings.T1_DELIVERY_FROM else 2)


def today() -> date:
    """The date in Frankfurt."""
    return timezone.localdate()


def stored_business_date() -> date | None:
    return BusinessDay.objects.filter(is_open=True).values_list("date", flat=True).first()


def business_date() -> date:
    """The open day. A book that has none yet follows the clock."""
    if stored := stored_business_date():
        return stored
    calendar, day = calendar_for(), today()
    return day if calendar.is_open(day) else calendar.after(day)


def listing_date() -> date:
    """When an undated listing or order takes effect."""
    return stored_business_date() or Contract.objects.aggregate(day=Max("listed_date"))["day"] or OPENING_DATE


def last_closed_date(before: date = date.max) -> date | None:
    return BusinessDay.objects.filter(is_open=False, date__lt=before).values_list("date", flat=True).first()


def known_at_close(day: date) -> datetime | None:
    """When that day, or the next business day, was closed. None while it is still open."""
    closed = BusinessDay.objects.filter(is_open=False, date__gte=day).order_by("date")
    return closed.values_list("closed_at", flat=True).first()


def check_has_come(day: date) -> None:
    if day > business_date():
        raise Refusal("{day} is after the business date {today}.", day=day, today=business_date())


def check_has_traded(day: date, calendar: Calendar) -> None:
    calendar.check_open(day)
    if day > today():
        raise Refusal("{day} is in the future. Name the day that the figures are for.", day=day)


def open_book(op: Operation, day: date) -> None:
    """Make this the first business date, unless there is one."""
    if stored_business_date() is None:
        Lock.BUSINESS_DATE.take()
        if stored_business_date() is None:
            op.record("opened", BusinessDay.objects.create(date=day))


def close_days(actor: Actor, through: date) -> list[date]:
    """Close the open day and every exchange day after it up to `through`. Returns those it closed."""
    actor.require("series.close_businessday", "run the end of day")
    calendar = calendar_for()
    # The open day must be left behind even if the exchange did not open on it after all.
    if through != stored_business_date() or through > today():
        check_has_traded(through, calendar)
    with operation(actor) as op:
        Lock.BUSINESS_DATE.take()
        open_book(op, through)
        current = BusinessDay.objects.get(is_open=True)
        if through < current.date and last_closed_date() is None:
            raise Refusal("The book begins on {first}, so {day} cannot be closed.", first=current.date, day=through)
        closed = []
        while current.date <= through:
            current.is_open, current.closed_at = False, timezone.now()
            current.save()
            closed.append(current.date)
            following = BusinessDay.objects.create(date=calendar.after(current.date))
            after = {"business_date": following.date, "closed_at": current.closed_at}
            op.record("closed", current, {"business_date": current.date}, after)
            current = following
    return closed


def jump_to(actor: Actor, day: date) -> None:
    """Move the business date on without closing the days between. For the demo, which spans ten years."""
    check_has_traded(day, calendar_for())
    with operation(actor) as op:
        Lock.BUSINESS_DATE.take()
        open_book(op, day)
        current = BusinessDay.objects.get(is_open=True)
        if day < current.date:
            raise Refusal("The business date is {today} and cannot go back to {day}.", today=current.date, day=day)
        if day > current.date:
            before, current.date = current.date, day
            current.save()
            op.record("jumped to", current, {"business_date": before}, {"business_date": day})
