"""Settling one share for one closed day: the margin, and then the close-out of what has expired."""

from datetime import date

from backoffice.actors import SYSTEM
from backoffice.audit.trail import Operation, operation
from backoffice.errors import Waiting
from positions.expiry import close_out_expired
from positions.margin import book_margin
from positions.margin_days import as_margined
from series.calendar import Calendar
from series.days import business_date, calendar_for
from series.models import BusinessDay, ShareProgress, Underlying


def settle_day(
    op: Operation, share: Underlying, progress: ShareProgress, day: date, calendar: Calendar, *, is_late: bool = False
) -> list[str]:
    """Returns what the margin waits for. The caller holds the share's lock, and has read `progress` under it."""
    waits, calendar = [], calendar.without(progress.bridged)
    if progress.margined_date and progress.paid_date and progress.margined_date < progress.paid_date:
        calendar = as_margined(share, calendar, progress.margined_date)
    if _margin_is_due(progress.margined_date or date.min, day, calendar):
        # From the last day that was margined, whatever the calendar has come to say about it.
        previous_day = progress.margined_date or calendar.before(day)
        try:
            if book_margin(op, share, previous_day, day, calendar, progress.margin_cause, is_late=is_late):
                progress.paid_date = max(day, progress.paid_date or day)
            progress.margined_date = day
            ShareProgress.objects.filter(underlying=share).update(margined_date=day, paid_date=progress.paid_date)
        except Waiting as waiting:
            waits.append(str(waiting))
    close_out_expired(op, share, day)
    return waits


def settle_again(share: Underlying) -> list[str]:
    """Go over the days whose margin was reopened now, and not in the share's next task. Returns what that waits for."""
    progress, calendar = ShareProgress.objects.get(underlying=share), calendar_for(share)
    through = max(progress.closed_date or date.min, progress.paid_date or date.min)
    days = BusinessDay.objects.filter(date__gt=progress.margined_date or date.min, date__lte=through)
    with operation(SYSTEM) as op:
        for day in days.order_by("date").values_list("date", flat=True):
            if waits := settle_day(op, share, progress, day, calendar, is_late=calendar.after(day) < business_date()):
                return waits
    return []


def last_margin_day(share: Underlying, before: date) -> date:
    """The day that the margin of `before` is measured from."""
    calendar = as_margined(
        share, calendar_for(share).without(ShareProgress.objects.get(underlying=share).bridged), before
    )
    earlier = BusinessDay.objects.filter(date__lt=before).order_by("-date").values_list("date", flat=True)
    return next(filter(calendar.is_open, earlier[:10]), calendar.before(before))


def _margin_is_due(margined_date: date, day: date, calendar: Calendar) -> bool:
    """Days are margined in order."""
    days = BusinessDay.objects.filter(date__gt=margined_date, date__lte=day).order_by("date")
    return next(filter(calendar.is_open, days.values_list("date", flat=True)), None) == day
