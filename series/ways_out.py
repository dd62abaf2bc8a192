"""Ways out that lead into the app above: to an action, or to a form that changes a final figure under four eyes."""

from datetime import date

from django.urls import reverse

from backoffice.message import Message
from backoffice.ways_out import to_form

BOOK_CHANGE_PREFIX = "BC-"


def is_book_change(cause: str) -> bool:
    return cause.startswith(BOOK_CHANGE_PREFIX)


def to_cause(cause: str) -> str:
    """The page of the action or the book change that a row names, such as CA-12 or BC-3."""
    model = "bookchange" if is_book_change(cause) else "corporateaction"
    return reverse(f"admin:corpactions_{model}_change", args=[cause.rpartition("-")[2]])


def to_book_change(kind: str, **initial: object) -> str:
    """The form for this kind of book change, filled in with `initial`."""
    return to_form(f"corpactions_bookchange_add_{kind}", "corpactions.add_bookchange", **initial)


def to_open_day(day: date, market: str, *, is_listed: bool) -> str:
    """The form that marks a home market's holiday as open, or the list that has a row for that day already."""
    if is_listed:
        return to_form("series_closedday_changelist", "series.change_closedday", date=day)
    return to_form("series_closedday_add", "series.add_closedday", date=day, market=market, is_open=True)


def under_four_eyes(sentence: str, kind: str, **initial: object) -> str:
    """The sentence that says why a figure is final, and then the way to change it all the same."""
    return Message("{why} It can be changed under four eyes.", why=sentence, way_out=to_book_change(kind, **initial))
