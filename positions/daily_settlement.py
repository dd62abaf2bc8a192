"""Settling a share for one closed day: the margin, and then the close-out of what has expired."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from backoffice.actors import SYSTEM
from backoffice.audit.trail import Operation, one_of_many, operation
from backoffice.database.bulk import gathered
from backoffice.errors import Waiting
from positions.expiry import close_out_expired, with_expired_contracts
from positions.margin import DayMargin, book_margin
from positions.margin_days import as_margined
from positions.models import CashEntry
from series.calendar import Calendar
from series.days import business_date, calendar_for, calendars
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


def settle_together(shares: Sequence[ShareProgress], day: date) -> list[int]:
    """Like `settle_day` for each, with few queries for all. Returns the ids of those that it has settled.

    The caller holds their locks in `one_transaction`, and `day` is the only one that they lack. A share whose
    margin waits, corrects an earlier one or is not due that day is left as it is.
    """
    by_market = calendars(each.underlying.home_market for each in shares)
    own = {each.pk: by_market[each.underlying.home_market].without(each.bridged) for each in shares}
    first_time = [each for each in shares if (each.paid_date or date.min) <= (each.margined_date or date.min)]
    trading = [each for each in first_time if own[each.pk].is_open(day)]
    margin = DayMargin({each.pk: each.margined_date or own[each.pk].before(day) for each in trading}, day)
    due = {}
    for progress in (each for each in trading if not margin.booked[each.pk]):
        with suppress(Waiting):
            due[progress.underlying] = margin.due(progress.pk, own[progress.pk])
    settled = [share.pk for share in due]
    expiring = with_expired_contracts(settled, day)
    with gathered(CashEntry, sum(map(len, due.values()))):
        for share, entries in due.items():
            with one_of_many(SYSTEM) as op:
                margin.book(op, share, entries)
                if share.pk in expiring:
                    close_out_expired(op, share, day)
    ShareProgress.objects.filter(pk__in=[share.pk for share in due if due[share]]).update(paid_date=day)
    ShareProgress.objects.filter(pk__in=settled).update(margined_date=day)
    return settled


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
