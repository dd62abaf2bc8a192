"""Verifying the history: at once for the command, and by a task for the button and the night."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from itertools import chain, islice

from django.core.exceptions import ObjectDoesNotExist
from django.db import transaction
from django.utils import timezone, translation

from backoffice.actors import SYSTEM, Actor
from backoffice.audit.checksums import checksum_of
from backoffice.audit.models import Verification
from backoffice.audit.trail import operation
from backoffice.audit.verification.chain import Head, chain_findings
from backoffice.audit.verification.guards import trigger_findings
from backoffice.audit.verification.part import EVERYTHING, Part
from backoffice.audit.verification.results import RAN, RESULT_FIELDS, head_in_doubt, last_progress, progress_checksum
from backoffice.audit.verification.rotation import Progress
from backoffice.audit.verification.seals import UNREADABLE, RowCheck, count_findings
from backoffice.celery import app
from backoffice.database.snapshot import consistent_snapshot
from backoffice.errors import Refusal
from backoffice.message import Message
from corpactions.adjustment.recompute import action_findings, adjustments_in
from corpactions.controls.coverage import table_checks
from corpactions.controls.feed import feed_findings

logger = logging.getLogger(__name__)
State = Verification.State
MOST_FINDINGS = 50  # of one check
MOST_RANGES = 500  # SQLite takes no filter of any length. So many are due only after a long pause
BROKEN = (*UNREADABLE, LookupError, ObjectDoesNotExist, Refusal)  # what an edited row can raise


@dataclass(frozen=True)
class Verdict:
    findings: list[str]
    head: Head
    rows: int
    actions: int
    part: Part = EVERYTHING
    progress: Progress | None = None  # only without findings


def verify(earlier_heads: Sequence[Head] = ()) -> Verdict:
    """Check the history and the book against each other. It only reads, and holds up nobody who writes."""
    with translation.override("en"), consistent_snapshot():
        return _check(EVERYTHING, earlier_heads)


def verify_in_part() -> Verdict:
    """Check what is new and a rotating part of the rest. If anything is amiss, check everything and report that."""
    with translation.override("en"), consistent_snapshot():
        with suppress(*BROKEN), transaction.atomic():
            if before := last_progress():
                part, progress = before.next_night(timezone.now(), Head.now().sequence)
                if len(part.ranges or ()) <= MOST_RANGES and not (verdict := _check(part, (), progress)).findings:
                    return verdict
        return _check(EVERYTHING, ())


def _check(part: Part, earlier_heads: Sequence[Head], progress: Progress | None = None) -> Verdict:
    now, head, rows = timezone.now(), Head.now(), RowCheck(part)
    checks = {
        Message("the exported head"): (finding for earlier in earlier_heads for finding in earlier.findings()),
        Message("the chain"): chain_findings(part),
        Message("the digests"): chain(rows.findings(), count_findings(progress.rows) if progress else ()),
        **table_checks(part),
        Message("the applied actions"): action_findings(part),
        Message("the triggers"): trigger_findings(),
    }
    findings = [finding for name, check in checks.items() for finding in _findings_of(name, check)]
    # The feed is held against the book, so it would only repeat each finding about that.
    findings = findings or _findings_of(Message("the feed"), feed_findings(part))
    progress = progress or Progress.after_full_check(now, head.sequence, rows.rows_by_table)
    return Verdict(findings, head, rows.rows, adjustments_in(part).count(), part, None if findings else progress)


def _findings_of(name: str, check: Iterator[str]) -> list[str]:
    """Run one check. If an edited row brings it down, that is a finding, and the other checks go on."""
    findings: list[str] = []
    try:
        with transaction.atomic():
            findings.extend(islice(check, MOST_FINDINGS))
            if next(check, None):
                stop = Message("The check of {name} stopped after {count} findings.", name=name, count=MOST_FINDINGS)
                findings.append(stop)
    except BROKEN as error:
        brief = f"{error!r:.200}"
        findings.append(
            Message("The check of {name} stopped at a value that cannot be read: {error}", name=name, error=brief)
        )
    return findings


def request_verification(actor: Actor, earlier_head: Head | None = None) -> Verification:
    actor.require("backoffice.add_verification", "verify the history")
    stored_head = asdict(earlier_head) if earlier_head else None
    verification = Verification.objects.create(requested_by=actor.name, earlier_head=stored_head)
    # Robust: the row is there, and the night makes up for a broker that is down.
    transaction.on_commit(lambda: verify_audit.delay(verification.pk), robust=True)
    return verification


@app.task(name="corpactions.tasks.verify_audit")
def verify_audit(verification_id: int | None = None) -> None:
    """Carry out a requested verification. The nightly call has no id, and also takes up requests that were lost."""
    queued = Verification.objects.filter(state=State.QUEUED).order_by("pk")
    for verification in queued.filter(pk=verification_id) if verification_id else queued:
        _carry_out(verification)
    if verification_id is None:
        verify_tonight()


def verify_tonight() -> Verdict:
    """Run the nightly verification, and store its result."""
    return _carry_out(Verification.objects.create(requested_by=SYSTEM.name), is_nightly=True)


def _carry_out(verification: Verification, is_nightly: bool = False) -> Verdict:
    try:
        if not verification.earlier_head and (head := head_in_doubt()):
            verification.earlier_head = asdict(head)
        heads = verification.heads_to_find
        verdict = verify_in_part() if is_nightly and not heads else verify(heads)
    except Exception as error:  # a check that cannot run must not look like one that is still running
        logger.exception("The %s failed", verification)
        finding = Message("The check did not finish. The server's log has the {error}.", error=type(error).__name__)
        verdict = Verdict([finding], Head.now(), rows=0, actions=0)
    _store(verification, verdict)
    if verdict.findings:
        logger.warning("The history does not verify: see %s.", verification)
    return verdict


def _store(row: Verification, verdict: Verdict) -> None:
    row.state, row.finished_at = State.FAILED if verdict.findings else State.PASSED, timezone.now()
    row.findings, row.head, row.checked = verdict.findings, asdict(verdict.head), verdict.part.ranges
    row.rows, row.actions = verdict.rows, verdict.actions
    if verdict.progress:
        row.progress, row.covered_since = verdict.progress.to_json(), verdict.progress.covered_since
    with operation(Actor(row.requested_by, SYSTEM.channel)) as op:
        if not Verification.objects.filter(pk=row.pk, state=State.QUEUED).update(state=row.state):
            return  # the task was delivered twice
        Verification.objects.filter(progress__isnull=False).update(progress=None)
        row.save()
        found = {"findings": len(verdict.findings), "first_finding": next(iter(verdict.findings), None)}
        vouched = {"progress": progress_checksum(row), **checksum_of(row, RESULT_FIELDS)}
        op.record(RAN, row, after={"state": row.state, "last_entry": verdict.head.sequence, **found, **vouched})
