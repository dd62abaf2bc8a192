"""The end of day for one share, in its one order:

1. variation margin, which on an expiry day is the final settlement;
2. close-out of what has expired;
3. actions whose last cum day it is;
4. successors that start tomorrow;
5. suspension and retirement.

Each step takes the share's lock and looks at the database again, so any number of workers may
try the same share. An action that is due but not applied stops the share there. A missing
settlement price delays only the margin, on which no other step depends. A missing close delays
only the listing of an option's successor.

On most days most shares need only the first two steps. Those are taken for many shares at once.
"""

import logging
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import date

from django.db.models import F, Q, QuerySet

from backoffice.actors import SYSTEM
from backoffice.audit.trail import Operation, one_transaction, operation
from backoffice.database.planner import prefer_indexes
from backoffice.errors import Refusal, Waiting
from backoffice.language.wording import wording_of
from backoffice.message import Message, joined
from corpactions.actions.dates import moved_actions
from corpactions.adjustment.run import run_action
from corpactions.ledger.issuing import issue_journals
from corpactions.models import CorporateAction, SuccessorListing
from corpactions.runoff.retirement import suspend_and_retire
from corpactions.runoff.successors import list_due_successors
from corpactions.workflow.moved_dates import follow_calendar
from positions.daily_settlement import settle_day, settle_together
from series.days import business_date, calendar_for, last_closed_date
from series.models import BusinessDay, Hold, Product, ProductStatus, ShareProgress, Underlying
from series.shares import lock_share, lock_shares

logger = logging.getLogger(__name__)


def advance_share(share: Underlying) -> None:
    """Bring the share up to the business date, as far as its inputs allow. Its progress says what stopped it."""
    _advance(share)
    issue_journals()  # if this share was the last


def advance_together(share_ids: Collection[int]) -> list[int]:
    """Take those of the shares that have a routine day through it, in one transaction.

    Returns the ids of those that still have something to do.
    """
    done: list[int] = []
    try:
        done = _close_routine_day(share_ids)
    except Exception:
        logger.exception("The end of day of a group failed, so its shares are tried one by one")
    issue_journals()  # if this group was the last
    rest = set(share_ids) - set(done)
    return list(unfinished_shares().filter(pk__in=rest).values_list("pk", flat=True)) if rest else []


def _close_routine_day(share_ids: Collection[int]) -> list[int]:
    with one_transaction():
        prefer_indexes()
        # A share that is busy must not hold up the others.
        shares, day = lock_shares(share_ids, skip_busy=True), last_closed_date()
        routine = list(with_a_routine_day(day).filter(pk__in=shares).select_related("underlying"))
        done = settle_together(routine, day) if day and routine else []
        ShareProgress.objects.filter(pk__in=done).update(closed_date=day)
    return done


def with_a_routine_day(day: date | None) -> QuerySet[ShareProgress]:
    """The shares that lack only this closed day, and have no action, successor or run-off to look after."""
    if day is None:
        return ShareProgress.objects.none()
    before = last_closed_date(before=day)
    shares = ShareProgress.objects.filter(closed_date=before, margined_date=before, waiting_for="")
    for special in (
        Hold.objects.values("underlying"),
        CorporateAction.objects.filter(status__in=CorporateAction.OPEN).values("underlying"),
        SuccessorListing.objects.filter(status=SuccessorListing.Status.APPROVED).values("predecessor__underlying"),
        Product.objects.in_status(date.max, ProductStatus.Status.RUN_OFF).values("underlying"),
    ):
        shares = shares.exclude(pk__in=special)
    return shares.order_by("pk")


def _advance(share: Underlying) -> None:
    try:
        follow_calendar(share)
        waits = _Advance(share).run()
    except Exception as error:
        # The step was rolled back. Other shares go on, and the sweep tries this one again.
        logger.exception("The end of day of %s failed", share)
        logged = Message("The server's log has the {error}.", error=type(error).__name__)
        why = str(error) if isinstance(error, Refusal) else logged
        waits = [Message("The end of day of {share} failed.", share=share), why]
    text = joined(waits, "\n")
    ShareProgress.objects.filter(underlying=share).update(waiting_for=text, wording=wording_of(text) if waits else None)


def unfinished_shares() -> QuerySet[Underlying]:
    """Shares for which `advance_share` may have something to do."""
    day, closed = business_date(), last_closed_date()
    work = (
        Q(holds__from_date__lte=calendar_for().after(day, 5))  # a home market's holidays put the last cum day earlier
        | Q(products__successor_listings__status=SuccessorListing.Status.APPROVED)
        | Q(products__in=Product.objects.in_status(day, ProductStatus.Status.RUN_OFF))
        | Q(
            actions__in=CorporateAction.objects.filter(
                CorporateAction.BACKDATED, status=CorporateAction.Status.APPROVED
            )
        )
        | ~Q(progress__waiting_for="")
        | Q(pk__in=[action.underlying_id for action in moved_actions()])
    )
    if closed:
        work |= ~Q(progress__closed_date=closed) | ~Q(progress__margined_date=F("progress__closed_date"))
    return Underlying.objects.filter(pk__in=Underlying.objects.filter(work).values("pk")).order_by("pk")


class _Advance:
    def __init__(self, share: Underlying) -> None:
        self.share, self.calendar = share, calendar_for(share)
        self.progress = ShareProgress.objects.filter(underlying=share)
        self.waits: list[str] = []
        self.listings_wait: list[str] = []  # as of the latest try

    def run(self) -> list[str]:
        """Returns what the share waits for."""
        # Read first: days closed from here on are left to the task that their closing queues.
        open_day, progress = business_date(), self.progress.get()
        done = min(progress.closed_date or date.min, progress.margined_date or date.min)
        days = BusinessDay.objects.filter(is_open=False, date__gt=done, date__lt=open_day).order_by("date")
        finished = None
        try:
            for day in days.values_list("date", flat=True):
                self._run_actions(self.calendar.before(day))  # any that were entered late
                self._settle(day)
                self._run_actions(day)
                finished = day if self._finish(day) else None
            # Inputs that came after their day was closed.
            last_day = self.calendar.before(open_day)
            if self._run_actions(last_day) or finished != last_day:
                self._finish(last_day, again=True)
        except Waiting as waiting:
            self.waits.append(str(waiting))
        return [*self.waits, *self.listings_wait]

    @contextmanager
    def _step(self, through: date) -> Iterator[tuple[Operation, ShareProgress]]:
        with one_transaction():
            lock_share(self.share.pk)
            if hold := self.share.holds.filter(from_date__lte=through).order_by("from_date").first():
                raise Waiting(str(hold))
            # Only now, or its rows would bear an earlier time than those of a step that it has waited for.
            with operation(SYSTEM) as op:
                yield op, self.progress.get()

    def _settle(self, day: date) -> None:
        with self._step(through=day) as (op, progress):
            self.waits += settle_day(op, self.share, progress, day, self.calendar)

    def _run_actions(self, day: date) -> bool:
        """Returns whether any was due."""
        # By either date: if the calendar has changed since the approval, the run is what notices.
        due = Q(last_cum_date__lte=day) | Q(ex_date__lte=self.calendar.after(day))
        actions = self.share.actions.filter(due, status=CorporateAction.Status.APPROVED).order_by("ex_date", "pk")
        for action in actions:
            run_action(action)
        return bool(actions)

    def _finish(self, day: date, again: bool = False) -> bool:
        """Returns whether the day was still to be finished."""
        next_day = self.calendar.after(day)
        with self._step(through=next_day) as (op, progress):
            is_due = (progress.closed_date or date.min) < day
            if (is_due or again) and self.calendar.is_open(day):
                self.listings_wait = list_due_successors(op, self.share, next_day)
                suspend_and_retire(op, self.share, day, next_day)
            if is_due and not again:
                self.progress.update(closed_date=day)
        return is_due
