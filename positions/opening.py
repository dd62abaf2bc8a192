"""Choosing the day on which a new book begins."""

from datetime import date

from backoffice.actors import Actor
from backoffice.audit.records import change_record
from backoffice.audit.trail import operation
from backoffice.database.locks import Lock
from backoffice.errors import Refusal
from positions.house import has_positions
from series.days import calendar_for, check_has_traded, last_closed_date, open_book
from series.models import BusinessDay


def has_begun() -> bool:
    """Until then the business date is only an intention, and no day is due to be closed."""
    return has_positions() or last_closed_date() is not None


def choose_first_day(actor: Actor, day: date) -> None:
    """Set the business date, or put a mistyped one right while nothing rests on it."""
    actor.require("series.close_businessday", "choose the first business date")
    check_has_traded(day, calendar_for())
    with operation(actor) as op:
        Lock.BUSINESS_DATE.take()
        if has_begun():
            raise Refusal("The book has begun, so only the end of day moves its business date.")
        open_book(op, day)
        change_record(op, BusinessDay.objects.get(is_open=True), "changed", date=day)
