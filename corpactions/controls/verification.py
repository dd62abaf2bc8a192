"""Verifying the history: at once for the command, and by a task for the button and the night."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import islice

from django.apps import apps
from django.contrib.auth.models import User
from django.core.exceptions import ObjectDoesNotExist
from django.db import models, transaction
from django.utils import timezone, translation

from backoffice.actors import SYSTEM, Actor
from backoffice.audit.models import Verification
from backoffice.audit.trail import operation
from backoffice.audit.verification.chain import Head, chain_findings
from backoffice.audit.verification.guards import role_findings, trigger_findings
from backoffice.audit.verification.replay import record_findings
from backoffice.audit.verification.seals import UNREADABLE, RowCheck
from backoffice.celery import app
from backoffice.database.snapshot import consistent_snapshot
from backoffice.four_eyes import UnderFourEyes
from backoffice.language.wording import wording_of
from backoffice.message import Message
from backoffice.signin.sso.models import Identity
from corpactions.adjustment.recompute import action_findings
from corpactions.models import Adjustment, InboxItem, LedgerRule
from positions.models import Account, Client
from series.models import ClosedDay, Product, Underlying

logger = logging.getLogger(__name__)
State = Verification.State
MOST_FINDINGS = 50  # of one check


@dataclass(frozen=True)
class Verdict:
    findings: list[str]
    head: Head
    rows: int
    actions: int


def verify(earlier_heads: Sequence[Head] = ()) -> Verdict:
    """Check the history and the book against each other. It only reads, and holds up nobody who writes."""
    under_four_eyes = [model for model in apps.get_models() if issubclass(model, UnderFourEyes)]
    edited_in_place: list[type[models.Model]] = [User, Underlying, Product, Account, ClosedDay, InboxItem]
    edited_in_place += [Client, LedgerRule, Identity, *under_four_eyes]
    with translation.override("en"), consistent_snapshot():
        head, rows = Head.now(), RowCheck()
        checks = {
            Message("the exported head"): (finding for earlier in earlier_heads for finding in earlier.findings()),
            Message("the chain"): chain_findings(),
            Message("the digests"): rows.findings(),
            **{model._meta.db_table: record_findings(model) for model in edited_in_place},
            Message("the applied actions"): action_findings(),
            Message("the roles"): role_findings(),
            Message("the triggers"): trigger_findings(),
        }
        findings = [finding for name, check in checks.items() for finding in _findings_of(name, check)]
        return Verdict(findings, head, rows.rows, Adjustment.objects.count())


def _findings_of(name: str, check: Iterator[str]) -> list[str]:
    """Run one check. If an edited row brings it down, that is a finding, and the other checks go on."""
    findings: list[str] = []
    try:
        with transaction.atomic():
            findings.extend(islice(check, MOST_FINDINGS))
            if next(check, None):
                stop = Message("The check of {name} stopped after {count} findings.", name=name, count=MOST_FINDINGS)
                findings.append(stop)
    except (*UNREADABLE, LookupError, ObjectDoesNotExist) as error:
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
    if verification_id is None:
        Verification.objects.create(requested_by=SYSTEM.name)
    for verification in queued.filter(pk=verification_id) if verification_id else queued:
        _carry_out(verification)


def _carry_out(verification: Verification) -> None:
    try:
        verdict = verify(verification.heads_to_find)
    except Exception as error:  # a check that cannot run must not look like one that is still running
        logger.exception("The %s failed", verification)
        finding = Message("The check did not finish. The server's log has the {error}.", error=type(error).__name__)
        verdict = Verdict([finding], Head.now(), rows=0, actions=0)
    state = State.FAILED if verdict.findings else State.PASSED
    with operation(Actor(verification.requested_by, SYSTEM.channel)) as op:
        still_queued = Verification.objects.filter(pk=verification.pk, state=State.QUEUED)
        wording = wording_of(verdict.findings)
        if not still_queued.update(state=state, finished_at=timezone.now(), wording=wording, **asdict(verdict)):
            return  # the task was delivered twice
        found = {"findings": len(verdict.findings), "first_finding": next(iter(verdict.findings), None)}
        op.record("ran", verification, after={"state": state, "last_entry": verdict.head.sequence, **found})
    if state == State.FAILED:
        logger.warning("The history does not verify: see %s.", verification)
