"""Whether an action's dates still are those that its share's calendar gives."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import QuerySet

from backoffice.audit.trail import history
from backoffice.message import ApprovalWarning, Message
from backoffice.ways_out import to_page
from corpactions.models import CorporateAction
from series.calendar import Calendar
from series.days import calendars
from series.markets import usual_market
from series.shares import announce_inputs

Status = CorporateAction.Status
REOPENED = "reopened"


def days_by_calendar(action: CorporateAction, calendar: Calendar) -> tuple[bool, date]:
    """Whether the ex-date is open, and the last cum day before it. A correction keeps the days that its action had."""
    last_cum_date, ex_date = action.dates
    return (True, last_cum_date) if action.corrects_id else (calendar.is_open(ex_date), calendar.before(ex_date))


def why_dates_moved(action: CorporateAction, calendar: Calendar) -> str | None:
    is_open, last_cum_date = days_by_calendar(action, calendar)
    if not is_open:
        why = calendar.why_closed(action.dates.ex)
        return Message("The ex-date {day} is now {why}.", day=action.ex_date, why=why)
    if last_cum_date != action.last_cum_date:
        days = {"old": action.last_cum_date, "new": last_cum_date}
        return Message("The last cum day is now {new}, and no longer {old}.", **days)
    return None


def moved_actions(actions: QuerySet[CorporateAction] | None = None) -> dict[CorporateAction, str]:
    """The open actions that have yet to follow a change of the calendar, each with the reason."""
    actions = CorporateAction.objects.all() if actions is None else actions
    dated = actions.filter(status__in=CorporateAction.OPEN, corrects=None).exclude(ex_date=None).order_by("pk")
    found = list(dated.select_related("underlying"))
    by_market = calendars(each.underlying.home_market for each in found) if found else {}
    moved = {}
    for action in found:
        calendar = by_market[action.underlying.home_market]
        # A draft whose ex-date is closed waits for a person to choose another.
        can_follow = is_handed_in(action) or calendar.is_open(action.dates.ex)
        if can_follow and (why := why_dates_moved(action, calendar)):
            moved[action] = why
    return moved


def is_handed_in(action: CorporateAction) -> bool:
    return action.status in (Status.SUBMITTED, Status.APPROVED)


def tell_of_moved_actions(**kwargs: Any) -> list[str]:
    """Have their shares' tasks move them, since the caller may not take those locks. Returns a warning for each."""
    moved = moved_actions()
    announce_inputs(action.underlying_id for action in moved)
    return [
        Message(
            "{action} on {share} goes back to draft, and must be submitted and approved again. {why}"
            if is_handed_in(action)
            else "{action} on {share} follows the calendar. {why}",
            action=action,
            share=action.underlying,
            why=why,
            way_out=to_page(action),
        )
        for action, why in moved.items()
    ]


def calendar_warnings(action: CorporateAction) -> Iterator[str]:
    if action.ex_date is None or action.corrects_id:
        return
    last_cum_date, ex_date = action.dates
    entry = history(action).filter(before__has_key="last_cum_date").last()
    if entry and entry.event == REOPENED:
        yield ApprovalWarning(
            "last_cum_day_moved",
            "A change of the calendar has moved the last cum day from {old} to {new}.",
            old=date.fromisoformat(entry.before["last_cum_date"]),
            new=last_cum_date,
        )
    share = action.underlying
    market = None if share.home_market else usual_market(share.isin)
    if market and why_dates_moved(action, calendars([market])[market]):
        yield ApprovalWarning(
            "no_home_market",
            "{share} has no home market. If it is {market}, a holiday there changes the last cum day or the "
            "ex-date {day}.",
            share=share,
            market=market,
            day=ex_date,
        )
