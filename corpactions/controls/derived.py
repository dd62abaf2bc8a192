"""Checking the working rows that follow from the history: business days, holds, runs, progress and uploads."""

import hashlib
import os
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from django.db import models
from django.db.models import Max, Q

from backoffice.audit.checksums import CHECKSUM, has_checksum
from backoffice.audit.hashing import canonical, plain
from backoffice.audit.verification.part import Part
from backoffice.audit.verification.replay import ROWS_PER_QUERY, rows_to_check
from backoffice.audit.verification.seals import edited_row, inserted_row, removed_row, row_name
from backoffice.database.batches import in_chunks
from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.models import AuditEntry
from corpactions.actions.scope import Scope
from corpactions.actions.status import Status, holds_for, may_hold
from corpactions.actions.validation import blocking_errors
from corpactions.adjustment.undo import latest_ex_date
from corpactions.files.originals import PURGED, write_original
from corpactions.files.uploads import VOUCHED
from corpactions.models import Adjustment, CorporateAction, Run, Upload
from series.days import last_closed_date
from series.models import Basket, BasketPart, BusinessDay, Hold, ShareProgress, Underlying

EMPTY = hashlib.sha256().hexdigest()
RUN_EVENTS = {"could not yet apply": Run.State.WAITING, "failed to apply": Run.State.FAILED}  # not shown


def _differences(row: models.Model, due: Mapping[str, object]) -> Iterator[str]:
    found = plain({name: getattr(row, name) for name in due})
    for name, value in plain(due).items():
        if found[name] != value:
            about = {"name": name, "value": canonical(found[name])[:200], "due": canonical(value)[:200]}
            row_named = row_name(type(row), row.pk)
            yield Message("{row} was edited: {name} is {value}, but the history gives {due}.", row=row_named, **about)


def _with_entries(rows: models.QuerySet[Any]) -> Iterator[tuple[Any, list[AuditEntry]]]:
    about = AuditEntry.objects.filter(subject_type=rows.model._meta.label_lower).order_by("sequence")
    for some in in_chunks(rows.iterator(ROWS_PER_QUERY), ROWS_PER_QUERY):
        entries = defaultdict(list)
        for entry in about.filter(subject_id__in=[str(row.pk) for row in some]):
            entries[entry.subject_id].append(entry)
        yield from ((row, entries[str(row.pk)]) for row in some)


def business_day_findings(part: Part) -> Iterator[str]:
    """All of them, whatever the part: there are few, and each begins where the one before it ended."""
    due: dict[str, dict[str, object]] = {}
    today = None
    entries = AuditEntry.objects.filter(subject_type=BusinessDay._meta.label_lower).order_by("sequence")
    for event, subject, before, after in entries.values_list("event", "subject", "before", "after"):
        if event == "closed":  # release 0.1.0 did not note when
            due[before["business_date"]] = {"is_open": False} | {name: after[name] for name in {"closed_at"} & {*after}}
        today = after.get("business_date") or after.get("date") or subject.split()[-1]
    if today:
        due[today] = {"is_open": True, "closed_at": None}
    for day in BusinessDay.objects.order_by("date"):
        values = due.pop(str(day.date), None)
        yield from _differences(day, values) if values else [inserted_row(BusinessDay, day.pk)]
    for missing in due:
        yield Message("The business day {day} was removed or moved.", day=date.fromisoformat(missing))


def hold_findings(part: Part) -> Iterator[str]:
    holds = {(hold.cause, hold.underlying_id): hold for hold in Hold.objects.order_by("pk")}
    for action in filter(may_hold, CorporateAction.objects.filter(status__in=CorporateAction.OPEN).order_by("pk")):
        # A draft that had errors when it was saved holds nothing, even if they have gone since.
        must_hold = action.status in (Status.SUBMITTED, Status.APPROVED)
        if not must_hold and not any(cause == action.reference for cause, _ in holds):
            continue
        scope = Scope(action)
        for due in holds_for(scope):
            if hold := holds.pop((due.cause, due.underlying_id), None):
                yield from _differences(hold, {"from_date": due.from_date, "stops_listing": due.stops_listing})
            elif must_hold and not blocking_errors(scope):
                yield Message("{share} should be held for {action}, but is not.", share=due.underlying, action=action)
        # A product with the share in its basket may have retired since the hold was placed.
        for share in BasketPart.objects.filter(underlying=action.underlying).values("basket__product__underlying"):
            holds.pop((action.reference, share["basket__product__underlying"]), None)
    for hold in holds.values():
        yield Message("{row} follows from no open action.", row=row_name(Hold, hold.pk))


def run_findings(part: Part) -> Iterator[str]:
    live = Q(status__in=CorporateAction.OPEN) | Q(run__state__in=[Run.State.SCHEDULED, *RUN_EVENTS.values()])
    for action, entries in _with_entries(rows_to_check(CorporateAction, part, live).select_related("run")):
        state, run = _run_state(entries), getattr(action, "run", None)
        if run and state:
            yield from _differences(run, {"state": state})
        elif run:
            yield inserted_row(Run, run.pk)
        elif state:
            yield Message("The run of {action} was removed.", action=action)


def _run_state(entries: list[AuditEntry]) -> str | None:
    """Where an action's entries leave its run. It has none until it is first approved."""
    state = None
    for entry in entries:
        status = entry.after.get("status")
        if status == Status.APPROVED:
            state = Run.State.SCHEDULED
        elif status and entry.before.get("status") == Status.APPROVED:
            state = Run.State.APPLIED if status == Status.APPLIED else Run.State.WITHDRAWN
        elif entry.event in RUN_EVENTS:
            state = RUN_EVENTS[entry.event]
    return state


def progress_findings(part: Part) -> Iterator[str]:
    """A share may lag behind the closed days for good reasons, but it is never ahead of them."""
    for share in Underlying.objects.filter(progress=None).order_by("pk"):
        yield Message("The progress of {share} through the end of day was removed.", share=share)
    standing = Adjustment.objects.filter(revocation=None).values_list("action__underlying")
    adjusted, closed = dict(standing.annotate(Max("action__ex_date"))), last_closed_date() or date.min
    # The dividend of a share in a basket is paid on the book of the basket's own share.
    for share in Underlying.objects.filter(pk__in=Basket.objects.values("product__underlying")):
        adjusted[share.pk] = latest_ex_date(share)
    for row in ShareProgress.objects.order_by("pk"):
        due: dict[str, object] = {"adjusted_date": adjusted.get(row.pk)}
        for name in ("margined_date", "paid_date", "closed_date"):
            if (getattr(row, name) or closed) > closed:
                due[name] = closed
        if row.bridged_days:
            in_baskets = BasketPart.objects.filter(basket__product__underlying=row.pk).values("underlying")
            applied = Adjustment.objects.filter(Q(action__underlying=row.pk) | Q(action__underlying__in=in_baskets))
            spans: list[Any] = list(applied.values_list("action__last_cum_date", "action__ex_date"))
            due["bridged_days"] = [day for day in sorted(row.bridged) if any(cum < day < ex for cum, ex in spans)]
        yield from _differences(row, due)


def upload_findings(part: Part) -> Iterator[str]:
    gone = set(part.subjects(Upload))
    live = Q(status__in=(*Upload.BUSY, *Upload.WAITING))
    for upload, entries in _with_entries(rows_to_check(Upload, part, live)):
        gone.discard(str(upload.pk))
        if not entries:
            yield inserted_row(Upload, upload.pk)
        elif vouching := [entry for entry in entries if CHECKSUM in entry.after]:
            if not has_checksum(vouching[-1], upload, VOUCHED):
                yield edited_row(Upload, upload.pk, vouching[-1].pk)
            elif _is_kept(upload, entries):
                yield from _original_findings(upload)
        else:  # all that release 0.1.0 noted
            noted = {name: value for entry in entries for name, value in entry.after.items()}
            yield from _differences(
                upload, {name: noted[name] for name in ("kind", "sha256", "status") if name in noted}
            )
    about = AuditEntry.objects.filter(subject_type=Upload._meta.label_lower)
    for pk in sorted(gone):
        yield removed_row(Upload, pk, about.filter(subject_id=pk).latest("sequence").pk)


def _is_kept(upload: Upload, entries: list[AuditEntry]) -> bool:
    """Whether its original must be there. A file that was empty or could not be taken has none."""
    has_content = upload.sha256 not in ("", EMPTY)
    return has_content and upload.status != Upload.Status.DISCARDED and all(each.event != PURGED for each in entries)


def _original_findings(upload: Upload) -> Iterator[str]:
    try:
        with Path(os.devnull).open("wb") as nowhere:
            write_original(upload, nowhere)
    except Refusal:
        yield Message("The original of {upload} was altered or removed.", upload=upload)
