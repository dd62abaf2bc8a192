"""Finding audit entries. Whatever the filters, a page reads a bounded stretch of an index, and nothing is counted."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from django.apps import apps
from django.db import connection
from django.db.models import Q, QuerySet
from django.utils import timezone

from backoffice.errors import Refusal
from backoffice.models import AuditEntry

PAGE = 50
MOST_READ = 10_000  # entries for one page, where a filter has no index to go by

ACTION = "corpactions.corporateaction"
# What an object can be called by. The apps above this one are known to the trail by their labels alone.
NAMES = {
    "series.underlying": ["isin", "name", "formers__isin", "formers__name"],
    "series.product": ["code", "formers__code"],
    "positions.account": ["code"],
    "auth.user": ["username"],
}
# One step through the index for each value, where DISTINCT would read all of it.
DISTINCT = """
WITH RECURSIVE found(value) AS (
    SELECT min({column}) FROM {table}
    UNION ALL
    SELECT (SELECT min({column}) FROM {table} WHERE {column} > value) FROM found WHERE value IS NOT NULL
)
SELECT value FROM found WHERE value IS NOT NULL
"""


def values_of(column: str) -> list[str]:
    """The different values in a column of the history, such as all actors."""
    with connection.cursor() as cursor:
        cursor.execute(DISTINCT.format(column=connection.ops.quote_name(column), table=AuditEntry._meta.db_table))
        return [value for [value] in cursor.fetchall()]


def about_action(reference: str) -> Q:
    """A filter for the entries of an action, with all else that its steps did, such as beginning a run-off."""
    match = re.fullmatch(r"(?:CA-?)?0*([0-9]{1,18})", reference.upper())
    if not match:
        raise Refusal("Name an action by its reference, such as CA-1.")
    return Q(operation__in=AuditEntry.objects.filter(subject_type=ACTION, subject_id=match[1]).values("operation"))


def about_object(name: str) -> Q:
    """A filter for the entries about a name as people know it, or a label and an id as in `series.product:3`."""
    if match := re.fullmatch(r"([a-z_]+\.[a-z]+):(\w+)", name):
        return Q(subject_type=match[1], subject_id=match[2])
    if match := re.fullmatch(r"CA-([0-9]+)", name.upper()):
        return Q(subject_type=ACTION, subject_id=match[1])
    found = Q()
    for label, fields in NAMES.items():
        named = Q(*((f"{field}__iexact", name) for field in fields), _connector=Q.OR)
        if ids := set(apps.get_model(label)._base_manager.filter(named).values_list("pk", flat=True)):
            found |= Q(subject_type=label, subject_id__in=[str(pk) for pk in ids])
    if not found:
        raise Refusal("No share, product, account or user is called that. Try it as words.")
    return found


@dataclass(frozen=True)
class Page:
    entries: list[AuditEntry]
    last_read: AuditEntry | None  # where the next page goes on, if there is one


@dataclass(frozen=True)
class Search:
    person: str = ""
    event: str = ""
    about: Q | None = None
    action: Q | None = None
    first_day: date | None = None
    last_day: date | None = None
    words: str = ""

    def entries(self) -> QuerySet[AuditEntry]:
        """All of them, newest first."""
        return self._by_index().filter(self._by_reading())

    def page(self, after: AuditEntry | None = None) -> Page:
        entries, edge = self._by_index(), None
        if after:
            entries = entries.filter(_older_than(after))
        if reading := self._by_reading():
            if edge := next(iter(entries.only("recorded_at")[MOST_READ - 1 : MOST_READ]), None):
                entries = entries.filter(~_older_than(edge), recorded_at__gte=edge.recorded_at)
            entries = entries.filter(reading)
        found = list(entries[: PAGE + 1])
        return Page(found[:PAGE], found[PAGE - 1] if len(found) > PAGE else edge)

    def _by_index(self) -> QuerySet[AuditEntry]:
        entries = AuditEntry.objects.filter(self.about or Q(), self.action or Q()).order_by("-recorded_at", "-sequence")
        if self.first_day:
            entries = entries.filter(recorded_at__gte=_start_of(self.first_day))
        if self.last_day:
            entries = entries.filter(recorded_at__lt=_start_of(self.last_day + timedelta(days=1)))
        if self.event:
            return entries.filter(event=self.event)
        return entries.filter(actor=self.person) if self.person else entries

    def _by_reading(self) -> Q:
        reading = Q(actor=self.person) if self.person and self.event else Q()
        for word in self.words.split():
            reading &= Q(subject__icontains=word) | Q(reason__icontains=word) | Q(actor__icontains=word)
        return reading


def _older_than(entry: AuditEntry) -> Q:
    moment = entry.recorded_at
    return Q(recorded_at__lte=moment) & ~Q(recorded_at=moment, sequence__gte=entry.sequence)


def _start_of(day: date) -> datetime:
    return datetime.combine(day, time.min, timezone.get_current_timezone())
