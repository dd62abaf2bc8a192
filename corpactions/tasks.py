"""Celery tasks. They carry ids only, and can be delivered twice or lost: the database says what is due."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

from celery import Task
from celery.result import EagerResult
from django.conf import settings
from django.db import transaction
from django.utils import timezone

from backoffice.actors import SYSTEM, Actor
from backoffice.celery import app
from backoffice.database.batches import in_chunks
from backoffice.database.outages import outage_of
from backoffice.screens.submissions import forget_old_submissions
from corpactions import end_of_day as steps
from corpactions.clients.delivery import send_documents
from corpactions.clients.preparing import prepare_all
from corpactions.controls.report_files import process_report
from corpactions.files import arrivals, originals, uploads
from corpactions.inbox import polling, sorting
from corpactions.ledger.issuing import issue_journals
from corpactions.models import InboxDelivery, Upload
from corpactions.reference_data.schedule import fetch_what_is_due
from positions.carried import GROUP
from positions.opening import has_begun
from series.days import calendar_for, close_days, last_closed_date, stored_business_date
from series.models import Hold, Underlying

FEWEST_GROUPED = 10  # fewer shares are done as soon by tasks of their own


@app.task
def advance_share(share_id: int) -> None:
    """Run the share's end of day, and with it any action that is due."""
    if share := Underlying.objects.filter(pk=share_id).first():
        steps.advance_share(share)


@app.task
def advance_shares(share_ids: list[int]) -> None:
    """Run the end of day for shares that have a routine day. Any that turns out not to gets a task of its own."""
    _queue((advance_share, pk) for pk in steps.advance_together(share_ids))


@app.task
def process_upload(upload_id: int) -> None:
    uploads.process_upload(upload_id)
    process_report(upload_id)
    _queue([(process_upload, pk) for pk in arrivals.retry_refused()])


@app.task
def sort_delivery(delivery_id: int) -> None:
    if delivery := InboxDelivery.objects.filter(pk=delivery_id).defer("original").first():
        sorting.sort_delivery(SYSTEM, delivery)


@app.task
def poll_inbox() -> None:
    """Take what is in the watched folders and the mailbox, and deal with it and with whatever a lost task left."""
    polling.poll_inbox()


@app.task
def tell_clients() -> None:
    """Prepare the documents that clients are owed, and mail what a lost task or a refusal has left."""
    try:
        prepare_all()
    finally:
        send_documents()


@app.task
def fetch_reference_data() -> None:
    """Fetch from Eurex's reference data service whatever is due, or is to be tried again."""
    fetch_what_is_due(timezone.localtime())


@app.task
def end_of_day() -> None:
    """Close every business day whose time has come."""
    if _close_due_days():
        _queue_unfinished()
    _tidy_up()


@app.task
def sweep() -> None:
    """Pick up whatever a lost task or an outage left undone."""
    try:
        _close_due_days()
    finally:  # a day that cannot be closed must not keep earlier days' work waiting
        _queue_unfinished()


def latest_day_to_close(now: datetime) -> date:
    calendar, today = calendar_for(), now.date()
    return today if calendar.is_open(today) and now.time() >= settings.END_OF_DAY_TIME else calendar.before(today)


def close_through(actor: Actor, day: date) -> list[date]:
    """Close the business days up to `day`, and have every share follow."""
    closed = close_days(actor, day)
    _queue_unfinished()
    _tidy_up()
    return closed


def queue_waiting_shares(share_ids: list[int], **kwargs: Any) -> None:
    """Those shares, and any that an action ties to them: its run may be waiting for one of theirs."""
    tied = Hold.objects.filter(cause__in=Hold.objects.filter(underlying__in=share_ids).values("cause"))
    shares = steps.unfinished_shares().filter(pk__in={*share_ids, *tied.values_list("underlying", flat=True)})
    _queue((advance_share, pk) for pk in shares.values_list("pk", flat=True))


def queue_upload(upload_id: int) -> None:
    _queue([(process_upload, upload_id)])


def queue_delivery(delivery_id: int) -> None:
    _queue([(sort_delivery, delivery_id)])


def _tidy_up() -> None:
    forget_old_submissions()
    originals.purge_originals()


def _close_due_days() -> list[date]:
    """A book that is still being set up is left alone."""
    due, open_day = latest_day_to_close(timezone.localtime()), stored_business_date()
    return close_days(SYSTEM, due) if open_day and open_day <= due and has_begun() else []


def _queue_unfinished() -> None:
    """Files first, since shares may be waiting for them."""
    files = Upload.objects.filter(status__in=Upload.BUSY).order_by("pk").values_list("pk", flat=True)
    routine = list(steps.with_a_routine_day(last_closed_date()).values_list("pk", flat=True))
    grouped = routine if len(routine) >= FEWEST_GROUPED else []
    singly = sorted(set(steps.unfinished_shares().values_list("pk", flat=True)) - set(grouped))
    _queue(
        [
            *((process_upload, pk) for pk in files),
            *((advance_share, pk) for pk in singly),
            *((advance_shares, group) for group in in_chunks(grouped, GROUP)),
        ]
    )
    issue_journals()  # if no share has anything left to do. Otherwise the task that finishes last issues it


def _queue(jobs: Iterable[tuple["Task[[Any], None]", int | list[int]]]) -> None:
    def send() -> None:
        # The first failure ends it, because each further try would wait for the broker or the database again.
        for task, row_id in jobs:
            outcome = task.delay(row_id)
            if isinstance(outcome, EagerResult) and outage_of(outcome.result):
                break

    # Robust: the step itself has been committed, and the sweep makes up for a broker that is down.
    transaction.on_commit(send, robust=True)
