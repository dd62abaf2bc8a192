"""The figures for Prometheus. They are counts and ages, and name no share, account or person."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Count, Max, Min
from django.utils import timezone
from prometheus_client.core import GaugeMetricFamily

from backoffice.audit.models import Verification
from corpactions.controls.breaks import open_by_cause
from corpactions.health import is_late, shares_behind
from corpactions.inbox.polling import configured_channels, failing_channels
from corpactions.models import InboxItem
from corpactions.open_items import overdue_actions
from positions.opening import has_begun
from series.days import business_date, last_closed_date
from series.models import BusinessDay, ShareProgress

WAITING = (*InboxItem.UNSORTED, InboxItem.Status.NEEDS_PERSON)


def gauges() -> Iterator[GaugeMetricFamily]:
    for group in (_end_of_day, _verification, _breaks, _inbox):
        yield from group()


def _end_of_day() -> Iterator[GaugeMetricFamily]:
    day, closed_at = business_date(), BusinessDay.objects.aggregate(at=Max("closed_at"))["at"]
    unfinished = shares_behind(last_closed_date()) | ShareProgress.objects.exclude(waiting_for="")
    yield _gauge("overdue_actions", "Open actions whose last cum day is past.", overdue_actions(day).count())
    yield _gauge("unfinished_shares", "Shares that have not finished a closed day.", unfinished.count())
    yield _gauge("last_end_of_day_age_seconds", "Time since a business day was last closed.", _age(closed_at))
    yield _gauge("end_of_day_late", "1 if the business date should have been closed.", has_begun() and is_late(day))


def _verification() -> Iterator[GaugeMetricFamily]:
    finished = Verification.objects.exclude(finished_at=None).order_by("finished_at", "pk")
    finished_at, state = finished.values_list("finished_at", "state").last() or (None, None)
    yield _gauge("last_verification_age_seconds", "Time since a verification last finished.", _age(finished_at))
    yield _gauge("last_verification_failed", "1 if that verification had findings.", state == Verification.State.FAILED)


def _breaks() -> Iterator[GaugeMetricFamily]:
    causes, day = open_by_cause(), business_date()
    age = max([timedelta(0), *(day - each.since for each in causes)])  # as the list of breaks counts it
    yield _gauge("open_breaks", "Breaks that are neither accepted nor closed.", sum(each.number for each in causes))
    yield _gauge("oldest_break_age_seconds", "Age of the oldest open break, in whole days.", age.total_seconds())


def _inbox() -> Iterator[GaugeMetricFamily]:
    waiting, failing = InboxItem.objects.filter(status__in=WAITING), failing_channels()
    counts = dict.fromkeys(WAITING, 0) | dict(waiting.order_by().values_list("status").annotate(Count("pk")))
    oldest = waiting.aggregate(at=Min("delivery__recorded_at"))["at"]
    channels = {channel.name: channel.name in failing for channel in configured_channels()}
    yield _labelled("inbox_items", "Announcements that are neither filed nor set aside.", "status", counts)
    yield _gauge("oldest_inbox_item_age_seconds", "Time since the oldest of them arrived.", _age(oldest) or 0)
    yield _labelled("inbox_channel_failing", "1 if the channel has stopped working.", "channel", channels)


def _age(moment: datetime | None) -> float | None:
    return None if moment is None else max(0, round((timezone.now() - moment).total_seconds()))


def _gauge(name: str, meaning: str, value: float | None) -> GaugeMetricFamily:
    """What has never happened has no age, and so no sample."""
    return GaugeMetricFamily(f"corpactions_{name}", meaning, value)


def _labelled(name: str, meaning: str, label: str, values: Mapping[Any, float]) -> GaugeMetricFamily:
    gauge = GaugeMetricFamily(f"corpactions_{name}", meaning, labels=[label])
    for key, value in values.items():
        gauge.add_metric([str(key)], value)
    return gauge
