"""How old a period's breaks are, or how old they were when they ended."""

from bisect import bisect_left
from collections import Counter
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Count, OuterRef, Q, Subquery
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from corpactions.models import ResultBreak
from series.models import BusinessDay

OLDEST = (1, 3, 7, 30)  # days, in each band but the last


class Band(NamedTuple):
    label: str
    open: int
    closed: int
    accepted: int


def breaks_by_age(first: date, last: date, today: date) -> list[Band]:
    """The breaks that were open at some time in the period, so that a new year hides no old break. Empty if none."""
    counts = Counter[tuple[int, str]]()
    dated: Any = ResultBreak.objects.standing().with_since()
    breaks = dated.filter(since_date__lte=last).order_by()
    for since, number in _counted(breaks.open(), "since_date"):
        counts[_band(since, today), "open"] += number

    ends = "acceptance__recorded_at", "closure__recorded_at", "post__action__adjustment__revocation__recorded_at"
    days_since = BusinessDay.objects.filter(Q(is_open=True) | Q(closed_at__gte=OuterRef("ended_at"))).order_by("date")
    ended = breaks.annotate(ended_at=Coalesce(*ends)).filter(ended_at__isnull=False)
    ended = ended.annotate(until=Subquery(days_since.values("date")[:1]))
    for state, found in (("closed", ended.filter(acceptance=None)), ("accepted", ended.exclude(acceptance=None))):
        for since, until, number in _counted(found, "since_date", "until"):
            if max(since, until or today) >= first:
                counts[_band(since, until or today), state] += number
    bands = [Band(label, *(counts[n, state] for state in Band._fields[1:])) for n, label in enumerate(_labels())]
    return bands if counts else []


def _counted(breaks: Any, *columns: str) -> Any:
    return breaks.values_list(*columns).annotate(Count("pk"))


def _band(since: date, until: date) -> int:
    return bisect_left(OLDEST, (until - since).days)


def _labels() -> list[str]:
    youngest = (0, *(days + 1 for days in OLDEST))
    spans = [f"{first}–{last}" for first, last in zip(youngest, OLDEST, strict=False)]
    return [*spans, _("over %(days)s") % {"days": OLDEST[-1]}]
