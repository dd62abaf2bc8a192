"""Entering closed and open days, and saying what a change of a calendar leaves to be done."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Min
from django.dispatch import Signal

from backoffice.audit.records import save_record
from backoffice.audit.trail import Operation
from backoffice.errors import MOST_SENTENCES, some_of
from backoffice.message import Message
from backoffice.ways_out import to_form
from series.days import calendars, stored_business_date
from series.markets import has_holidays, main_code
from series.models import ClosedDay, Contract, ShareProgress, Underlying
from series.shares import announce_inputs
from series.ways_out import to_book_change

# Sent within the transaction. Each receiver returns the warnings that the person should see.
calendar_changed = Signal()


def entered_day(day: date, market: str) -> ClosedDay | None:
    """The row for that day and market, under any of the market's codes."""
    return next((row for row in ClosedDay.objects.filter(date=day) if main_code(row.market) == main_code(market)), None)


def enter_day(op: Operation, day: date, market: str, *, is_open: bool, reason: str) -> bool:
    """Add the day, or turn its row round. Returns whether the row is new. Call `after_calendar_change` at the end."""
    row = entered_day(day, market) or ClosedDay(date=day, market=market)
    is_new, row.is_open, row.reason = row.pk is None, is_open, reason
    save_record(op, row)
    return is_new


def after_calendar_change() -> list[str]:
    """Wake the shares that wait, since their day may be closed now. Returns what a person should look at."""
    announce_inputs(ShareProgress.objects.exclude(waiting_for="").values_list("pk", flat=True))
    of_receivers = [warning for _, warnings in calendar_changed.send(None) for warning in warnings or ()]
    return [*of_receivers, *_unknown_markets(), *expiries_on_closed_days(stored_business_date() or date.min)]


def expiries_on_closed_days(first: date, last: date = date.max) -> list[str]:
    """Contracts keep the expiry that they were listed with, whatever the calendar comes to say."""
    contracts = Contract.objects.filter(expiry_date__range=(first, last)).order_by()
    market = "product__underlying__home_market"
    days = set(contracts.values_list(market, "expiry_date").distinct())
    by_market = calendars(each for each, _ in days)
    warnings: list[str] = []
    for code, day in sorted(days):
        if why := by_market[code].why_closed(day):
            expiring = contracts.filter(**{market: code}, expiry_date=day).not_withdrawn()
            if products := dict(expiring.values_list("product__code").annotate(Min("pk"))):
                warnings.append(
                    Message(
                        "Contracts of {product} expire on {day}, which is {why}. "
                        "Move their expiry if it is really {before}.",
                        product=some_of(sorted(products)),
                        day=day,
                        why=why,
                        before=by_market[code].before(day),
                        way_out=to_book_change("expiry", contract=products[min(products)]),
                    )
                )
    return warnings[:MOST_SENTENCES]


def _unknown_markets() -> Iterator[str]:
    """A mistyped code would otherwise pass for a market without holidays."""
    in_use = set(Underlying.objects.exclude(home_market="").values_list("home_market", flat=True))
    entered = set(ClosedDay.objects.values_list("market", flat=True))
    if unknown := sorted(each for each in in_use - entered if not has_holidays(each)):
        yield Message(
            "No holidays are known for {markets}. Check the home market's code, or load its holidays.",
            markets=some_of(unknown),
            way_out=to_form("corpactions_upload_add", "corpactions.add_upload", kind="holidays"),
        )
    if unused := sorted(each for each in entered - in_use if len(each) == len("XETR") and not has_holidays(each)):
        yield Message(
            "Closed days are entered for {markets}, which is no share's home market.", markets=some_of(unused)
        )
