"""Stored verifications. They decide what a night leaves out, so they count only as far as the chain bears them out."""

from collections.abc import Iterator

from django.db.models import QuerySet

from backoffice.audit.checksums import CHECKSUM, checksum_of, has_checksum
from backoffice.audit.models import Verification
from backoffice.audit.verification.chain import Head
from backoffice.audit.verification.part import Part
from backoffice.audit.verification.replay import rows_to_check
from backoffice.audit.verification.rotation import Progress
from backoffice.audit.verification.seals import edited_row, inserted_row, removed_row
from backoffice.models import AuditEntry

RAN = "ran"
RESULT_FIELDS = ("state", "earlier_head", "head", "findings", "checked", "covered_since")
State = Verification.State


def _entries() -> QuerySet[AuditEntry]:
    return AuditEntry.objects.filter(subject_type=Verification._meta.label_lower, event=RAN).order_by("sequence")


def result_findings(part: Part) -> Iterator[str]:
    rows = {str(row.pk): row for row in rows_to_check(Verification, part).defer("progress")}
    for entry in _entries().filter(subject_id__in={*rows, *part.subjects(Verification)}):
        row = rows.pop(entry.subject_id, None)
        if row is None:
            yield removed_row(Verification, entry.subject_id, entry.pk)
        elif row.state != entry.after["state"] or not has_checksum(entry, row, RESULT_FIELDS):
            yield edited_row(Verification, row.pk, entry.pk)
    yield from (inserted_row(Verification, row.pk) for row in rows.values() if row.state != State.QUEUED)


def last_progress() -> Progress | None:
    """Where the night goes on. None calls for a full check, as after a finding, which only that is sure to cover."""
    entry = _entries().last()
    row = Verification.objects.filter(pk=entry.subject_id).first() if entry else None
    if not (entry and row and row.progress and entry.after.get("progress") == progress_checksum(row)):
        return None
    # One that ran at the same time may have found what this one did not read.
    overlapping = _entries().filter(sequence__gt=entry.after["last_entry"])
    if any(after["state"] != State.PASSED for after in overlapping.values_list("after", flat=True)):
        return None
    return Progress.from_json(row.progress)


def progress_checksum(verification: Verification) -> str:
    return checksum_of(verification, ["progress"])[CHECKSUM]


def head_in_doubt() -> Head | None:
    """The exported head of the last verification, if that failed. Only a check with a head covers its findings."""
    last = Verification.objects.exclude(state=State.QUEUED).order_by("finished_at", "pk").last()
    return next(iter(last.heads_to_find), None) if last and last.state == State.FAILED else None
