"""One share at a time: its lock, and the days on which its book may be written."""

import threading
from collections.abc import Iterable
from datetime import date, timedelta

from django.db import transaction
from django.dispatch import Signal

from backoffice.errors import Refusal
from backoffice.message import Message
from series.calendar import Calendar
from series.days import calendars, check_has_traded
from series.models import Hold, Product, ShareProgress, Underlying
from series.models.products import FORMERS
from series.ways_out import under_four_eyes

# Sent after the commit, with `share_ids`. Whatever was waiting for those shares can try again.
inputs_arrived = Signal()


class _Unannounced(threading.local):
    """What a rollback leaves here goes out with the next commit, and those shares then find nothing new."""

    def __init__(self) -> None:
        self.share_ids: set[int] = set()


_unannounced = _Unannounced()


def lock_shares(share_ids: Iterable[int], *, skip_busy: bool = False) -> dict[int, Underlying]:
    """Wait for all other work on these shares, and keep it out until the transaction ends.

    With `skip_busy` it does not wait, and leaves out the shares that others have locked.
    """
    # no_key lets others check foreign keys against the row, which they do while holding the chain.
    shares = Underlying.objects.filter(pk__in=set(share_ids)).order_by("pk")
    return {share.pk: share for share in shares.select_for_update(no_key=True, skip_locked=skip_busy)}


def lock_share(share_id: int) -> Underlying:
    return lock_shares([share_id])[share_id]


def holds_on(day: date) -> dict[int, Hold]:
    """The shares that are blocked on that day, each with its earliest hold."""
    holds = Hold.objects.filter(from_date__lte=day).select_related("underlying").order_by("-from_date")
    return {hold.underlying_id: hold for hold in holds}


class ShareDay:
    """Locks some shares and answers what may be written about them for one day."""

    def __init__(self, share_ids: Iterable[int], day: date, allows_blocked: bool = False) -> None:
        self.day = day
        self.shares = lock_shares(share_ids)
        self.progress = {row.pk: row for row in ShareProgress.objects.filter(underlying__in=self.shares)}
        products = Product.objects.of_shares(self.shares, day).prefetch_related(FORMERS)
        self.share_of_product = {product.pk: product.on(day).underlying_id for product in products}
        self._has_traded: set[int] = set()
        self._calendars = calendars(share.home_market for share in self.shares.values())
        if allows_blocked:  # for those who only read
            return
        # Nothing else is worth checking: until the action is applied, the day's keys are the wrong ones.
        if blocked := [str(hold) for share_id, hold in holds_on(day).items() if share_id in self.shares]:
            raise Refusal(*blocked)

    def calendar_of(self, share_id: int) -> Calendar:
        return self._calendars[self.shares[share_id].home_market]

    def check_has_traded(self, share_id: int) -> None:
        if share_id not in self._has_traded:
            check_has_traded(self.day, self.calendar_of(share_id))
            self._has_traded.add(share_id)

    def check_not_adjusted_since(self, share_id: int, change: str = "", **initial: object) -> None:
        """Refuse a day before an applied ex-date: the adjustment rests on that book, so it is final.

        `change` is the kind of book change that can still put it right, and `initial` fills in its form.
        """
        ex_date = self.progress[share_id].adjusted_date
        if ex_date and self.day < ex_date:
            about = {"share": self.shares[share_id], "day": self.day, "ex": ex_date}
            final = Message(
                "The book of {share} for {day} is final, because its contracts were adjusted for the ex-date {ex}.",
                **about,
            )
            raise Refusal(under_four_eyes(final, change, day=self.day, **initial) if change else final)

    def is_closed(self, share_id: int) -> bool:
        closed_date = self.progress[share_id].closed_date
        return closed_date is not None and self.day <= closed_date

    def announce_inputs(self) -> None:
        announce_inputs(self.shares)


def note_adjusted(share_id: int, last_cum_date: date, ex_date: date) -> None:
    progress = ShareProgress.objects.filter(underlying=share_id)
    between = (last_cum_date + timedelta(days) for days in range(1, (ex_date - last_cum_date).days))
    if passed := set(filter(Calendar().is_open, between)):
        progress.update(bridged_days=sorted(map(str, passed | progress.get().bridged)))
    progress.update(adjusted_date=ex_date)


def reopen_margin(share_ids: Iterable[int], after: date, cause: str = "") -> None:
    """Have the end of day go over the margin since then. It books the difference to what was paid, with this cause."""
    behind = ShareProgress.objects.filter(underlying__in=list(share_ids), margined_date__gt=after)
    behind.update(margined_date=after, margin_cause=cause)


def announce_inputs(share_ids: Iterable[int]) -> None:
    """Send `inputs_arrived` after the commit, once only, so that a large load waits for a dead broker once."""
    _unannounced.share_ids.update(share_ids)
    transaction.on_commit(_announce, robust=True)


def shares_to_announce() -> frozenset[int]:
    """The shares whose waiting work the next commit will set off."""
    return frozenset(_unannounced.share_ids)


def _announce() -> None:
    share_ids, _unannounced.share_ids = _unannounced.share_ids, set()
    if share_ids:
        inputs_arrived.send(None, share_ids=sorted(share_ids))
