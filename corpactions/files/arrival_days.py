"""Which day a file is for that arrived by itself and has no dates. A guess is never loaded without a person."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time

from django.utils import timezone
from django.utils.dateparse import parse_date

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.tables import Table
from backoffice.tables.load_summary import LoadSummary
from backoffice.tables.questions import OpenQuestions
from corpactions.files.kinds import FILE_KINDS
from corpactions.models import Upload
from series.days import business_date, stored_business_date
from series.files.kind import Load

DATE_IN_NAME = re.compile(r"(?<![0-9])((?:19|20)[0-9]{2})([-_.]?)([0-9]{2})\2([0-9]{2})(?=[0-9]{6}(?![0-9])|(?![0-9]))")
END_OF_TRADING = time(17, 30)


def day_in_name(name: str) -> date | None:
    """Only with the year first, which can be read in one way, and only if there is no other date."""
    days = set()
    for year, _, month, day in DATE_IN_NAME.findall(name):
        with suppress(ValueError):
            days.add(date(int(year), int(month), int(day)))
    return days.pop() if len(days) == 1 else None


def is_daily(kind: str) -> bool:
    """Whether such a file states one day's figures, and not what holds from now on."""
    return FILE_KINDS[kind].is_daily


def with_a_day(upload: Upload, table: Table, load: Load) -> Load:
    """The load, with the likeliest day if neither the sender nor the table gives one."""
    if load.day or not is_daily(upload.kind):
        return load
    try:  # without a day, so that a column that could be the date is still asked about
        FILE_KINDS[upload.kind].rows_of(table, load, LoadSummary())
    except OpenQuestions:
        raise
    except Refusal:
        pass  # either it lacks the day, or the load will say the same
    if "date" in table.columns:
        return load
    return replace(load, day=day_in_name(upload.name) or load.default_day or business_date())


def day_concerns(upload: Upload, load: Load) -> Iterator[str]:
    if upload.choices["day"] or upload.kind in ("products", "accounts", "holidays", "dividends"):
        return
    written = timezone.localtime(datetime.fromisoformat(upload.choices["written_at"]))
    named, arrived_on = day_in_name(upload.name), parse_date(upload.choices["default_day"] or "")
    if is_daily(upload.kind):
        # A name may give the day on which the file was made. That is the figures' day only once trading has ended.
        is_sure = named and written >= datetime.combine(named, END_OF_TRADING, written.tzinfo)
        day = None if is_sure else load.day
    else:
        is_open = arrived_on == stored_business_date()
        is_sure = is_open and (named == arrived_on if named else arrived_on and written.date() >= arrived_on)
        day = None if is_sure else arrived_on
    if day:
        yield Message("The file does not say which day it is for. It would be taken for {day}.", day=day)
