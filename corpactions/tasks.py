"""Celery tasks. They carry ids only, and can be delivered twice or lost: the database says what is due."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

from celery import Task
from django.conf import settings
from django.db import transaction
from django.utils import timezone

from backoffice.actors import SYSTEM, Actor
from backoffice.celery import app
from corpactions import end_of_day as steps
from corpactions import uploads
from corpactions.models import Upload
from series.days import calendar_for, close_days, stored_business_date
from series.models import Underlying


@app.task
def advance_share(share_id: int) -> None:
    """Run the share's end of day, and with it any action that is due."""
    if share := Underlying.objects.filter(pk=share_id).first():
        steps.advance_share(share)


@app.task
def process_upload(upload_id: int) -> None:
    uploads.process_upload(upload_id)


@app.task
def end_of_day() -> None:
    """Close every business day whose time has come. A book without a business date is left alone."""
    due, open_day = latest_day_to_close(timezone.localtime()), stored_business_date()
    if open_day and open_day <= due:
        close_through(SYSTEM, due)


@app.task
def sweep() -> None:
    """Pick up whatever a lost task or an outage left undone."""
    end_of_day()
    for upload_id in Upload.objects.filter(status__in=Upload.BUSY).values_list("pk", flat=True):
        queue_upload(upload_id)
    queue_shares(steps.unfinished_shares().values_list("pk", flat=True))


def latest_day_to_close(now: datetime) -> date:
    calendar, today = calendar_for(), now.date()
    return today if calendar.is_open(today) and now.time() >= settings.END_OF_DAY_TIME else calendar.before(today)


def close_through(actor: Actor, day: date) -> list[date]:
    """Close the business days up to `day`, and have every share follow."""
    closed = close_days(actor, day)
    queue_shares(steps.unfinished_shares().values_list("pk", flat=True))
    return closed


def queue_waiting_shares(share_ids: list[int], **kwargs: Any) -> None:
    queue_shares(steps.unfinished_shares().filter(pk__in=share_ids).values_list("pk", flat=True))


def queue_upload(upload_id: int) -> None:
    _queue(process_upload, upload_id)


def queue_shares(share_ids: Iterable[int]) -> None:
    for share_id in share_ids:
        _queue(advance_share, share_id)


def _queue(task: "Task[[int], None]", row_id: int) -> None:
    # Robust: the step itself has been committed, and the sweep makes up for a broker that is down.
    transaction.on_commit(lambda: task.delay(row_id), robust=True)
