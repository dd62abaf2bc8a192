"""The readiness checks that know about business days and the inbox."""

from datetime import date, timedelta

from django.conf import settings
from django.db.models import Q, QuerySet
from django.utils import timezone

from backoffice.runtime.health import Finding
from corpactions.inbox.polling import failing_channels
from corpactions.tasks import latest_day_to_close
from series.days import last_closed_date, stored_business_date
from series.models import ShareProgress

GRACE = timedelta(minutes=30)


def end_of_day() -> Finding:
    """Fails when beat should have closed the day. Without beat, people close it, and a book may stay in the past."""
    open_day, closed = stored_business_date(), last_closed_date()
    if open_day is None:
        return Finding(True, "The book has not begun.")
    # A share that waits for a price is the desk's work and no outage, so it is only counted.
    behind = shares_behind(closed).count()
    facts = {"business_date": open_day, "last_closed_date": closed, "shares_behind": behind}
    if not is_late(open_day):
        return Finding(True, "It is up to date.", facts)
    return Finding(not settings.REDIS_URL, f"{open_day} is still open.", facts)


def is_late(open_day: date) -> bool:
    return open_day <= latest_day_to_close(timezone.localtime(timezone.now() - GRACE))


def shares_behind(closed: date | None) -> QuerySet[ShareProgress]:
    """Those that have not reached the last closed day."""
    shares = ShareProgress.objects.all()
    return shares.filter(Q(closed_date=None) | Q(closed_date__lt=closed)) if closed else shares.none()


def inbox() -> Finding:
    """Names the channels that have stopped working, and passes all the same: staff can still paste a notice."""
    failing = [channel.value for channel in failing_channels()]
    detail = "A channel does not work. The home page says why." if failing else "No channel is failing."
    return Finding(True, detail, {"failing_channels": failing})
