"""What is fetched when. Each job is done once for its day, and a failed one is shown and tried again."""

import hashlib
import logging
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import partial
from typing import Any

from django.conf import settings
from django.utils import timezone

from backoffice.actors import SYSTEM
from backoffice.database.locks import Lock
from backoffice.errors import Refusal, Waiting, at_place
from backoffice.message import Message
from backoffice.models import Poll
from corpactions.files.service_answers import ROOTS
from corpactions.inbox.haul import unexpected
from corpactions.models import Adjustment
from corpactions.reference_data.comparing import (
    adjusted_codes,
    compare_with_service,
    disputed_codes,
    recent_adjustments,
)
from corpactions.reference_data.fetching import (
    NothingTraded,
    codes_to_ask_for,
    fetching,
    fetching_series,
    hand_in,
    is_configured,
    products_to_ask_for,
)
from positions.opening import has_begun
from series.days import calendar_for, stored_business_date

logger = logging.getLogger(__name__)

CHANNEL = "service"
FIRST_PAUSE, LONGEST_PAUSE = timedelta(minutes=4), timedelta(minutes=59)  # just under a multiple of beat's period
OVERDUE = timedelta(hours=2)
TITLES = {
    "products": Message("Products"),
    "holidays": Message("Holidays"),
    "series": Message("Listed series"),
    "prices": Message("Settlement prices"),
    "comparison": Message("Comparison of the adjusted series"),
}
Bookmark = dict[str, Any]


@dataclass(frozen=True)
class Job:
    key: str  # with its day
    title: str
    run: Callable[[Bookmark], object]
    is_early: bool = False  # the service need not have the data yet


def fetch_what_is_due(now: datetime) -> list[str]:
    """Returns the problems that are left. Without an address and a key, it does nothing."""
    if not is_configured():
        return []
    with Lock.REFERENCE_DATA.if_free() as is_ours:
        poll = Poll.objects.get_or_create(channel=CHANNEL)[0]
        if is_ours:
            due = list(_jobs(now, poll.bookmark))
            earlier = poll.bookmark.get("jobs", {})
            poll.bookmark["jobs"] = {job.key: earlier.get(job.key, {}) for job in due}
            for job in due:
                if _is_to_be_tried(state := poll.bookmark["jobs"][job.key], now):
                    _try(job, state, poll.bookmark, now)
                    _save(poll, now)
            if not _problems(poll):
                poll.worked_at = now
            _save(poll, now)
    return list(poll.problems)


def _jobs(now: datetime, bookmark: Bookmark) -> Iterator[Job]:
    """Those of the latest morning, and the day's prices from the end of day on."""
    calendar, today = calendar_for(), now.date()
    if not has_begun() or not products_to_ask_for((), today).exists():
        return
    day = _latest_morning(now)
    yield Job(f"breaks-{day}", TITLES["comparison"], partial(_compare_disputed, day))
    if new := [each for each in recent_adjustments(day) if each.pk not in bookmark.get("compared", [])]:
        yield Job(f"ex-date-{day}-{new[-1].pk}", TITLES["comparison"], partial(_compare_adjusted, new, day))
    for kind in ("products", "holidays"):
        yield Job(f"{kind}-{day}", TITLES[kind], partial(_fetch_if_changed, kind, day))
    if day == stored_business_date():
        yield Job(f"series-{day}", TITLES["series"], partial(_fetch_series, day))
    yield Job(f"prices-{day}", TITLES["prices"], partial(_fetch_prices, calendar.before(day)))
    if day < today or now.time() >= settings.END_OF_DAY_TIME:
        yield Job(f"evening-{day}", TITLES["prices"], partial(_fetch_prices, day), is_early=True)


def _latest_morning(now: datetime) -> date:
    calendar, today = calendar_for(), now.date()
    return today if calendar.is_open(today) and now.time() >= settings.REFERENCE_DATA_TIME else calendar.before(today)


def _is_to_be_tried(state: Bookmark, now: datetime) -> bool:
    return not state.get("is_done") and ("again_at" not in state or now >= datetime.fromisoformat(state["again_at"]))


def _try(job: Job, state: Bookmark, bookmark: Bookmark, now: datetime) -> None:
    problem: str | None
    try:
        job.run(bookmark)
    except Refusal as refusal:
        problem = None if job.is_early and isinstance(refusal, Waiting) else str(refusal)
    except Exception as error:  # one job must not hold up the others
        logger.exception("The job %s of the reference data failed", job.key)
        problem = unexpected(error)
    else:
        state.clear()
        state["is_done"] = True
        return
    if problem:
        logger.warning("The job %s of the reference data has a problem: %s", job.key, problem)
    tries = state.get("tries", 0)
    again_at = now + min(FIRST_PAUSE * 2 ** min(tries, 10), LONGEST_PAUSE)
    state.update(tries=tries + 1, again_at=again_at.isoformat(), problem=problem and at_place(job.title, problem))


def _problems(poll: Poll) -> list[str]:
    problems = (state.get("problem") for state in poll.bookmark["jobs"].values())
    return list(dict.fromkeys(filter(None, problems)))


def _save(poll: Poll, now: datetime) -> None:
    poll.problems, poll.bookmark["looked_at"] = _problems(poll), now.isoformat()
    poll.save()


def _compare_disputed(day: date, bookmark: Bookmark) -> None:
    if codes := disputed_codes(day):
        compare_with_service(SYSTEM, codes, day)


def _compare_adjusted(adjustments: list[Adjustment], day: date, bookmark: Bookmark) -> None:
    if codes := adjusted_codes(adjustments, day):
        compare_with_service(SYSTEM, codes, day)
    compared = {*bookmark.get("compared", []), *(each.pk for each in adjustments)}
    bookmark["compared"] = [each.pk for each in recent_adjustments(day) if each.pk in compared]


def _fetch_if_changed(kind: str, day: date, bookmark: Bookmark) -> None:
    """What a person has discarded once would otherwise come again every day."""
    with fetching(kind, (), day) as fetched:
        rows = sorted(map(repr, fetched.answer.rows[ROOTS[kind][0]]))
        if (digest := hashlib.sha256("".join(rows).encode()).hexdigest()) != bookmark.get(kind):
            hand_in(SYSTEM, fetched)
            bookmark[kind] = digest


def _fetch_series(day: date, bookmark: Bookmark) -> None:
    with fetching_series(codes_to_ask_for((), day), day) as fetched:
        hand_in(SYSTEM, fetched)


def _fetch_prices(day: date, bookmark: Bookmark) -> None:
    with suppress(NothingTraded), fetching("prices", (), day) as fetched:
        hand_in(SYSTEM, fetched)


def failing_fetches(now: datetime | None = None) -> Poll | None:
    """How the fetches stand, if one has failed or if nothing has run this morning's."""
    if not is_configured():
        return None
    poll = Poll.objects.filter(channel=CHANNEL).first() or Poll(channel=CHANNEL)
    if (looked_at := poll.bookmark.get("looked_at")) is None:
        return poll if settings.REDIS_URL else None  # without beat, the desk may fetch only by hand
    now = now or timezone.localtime()
    due_at = datetime.combine(_latest_morning(now - OVERDUE), settings.REFERENCE_DATA_TIME, now.tzinfo)
    return poll if poll.problems or datetime.fromisoformat(looked_at) < due_at else None
