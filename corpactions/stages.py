"""What goes with every change of an action's status: its lock, its hold and its run."""

from collections.abc import Mapping

from backoffice.audit.trail import Operation, snapshot
from backoffice.errors import Refusal
from corpactions import checks
from corpactions.models import CorporateAction, Run
from series.models import Hold
from series.shares import announce_inputs, lock_share

Status = CorporateAction.Status


def lock_action(action: CorporateAction, step: str, *allowed: Status) -> CorporateAction:
    """A fresh copy under its share's lock, if its status allows the step."""
    lock_share(action.underlying_id)
    action = CorporateAction.objects.select_related("underlying").get(pk=action.pk)
    if action.status not in allowed:
        state = "a draft" if action.status == Status.DRAFT else action.status
        raise Refusal(f"{action} is {state}, so it cannot be {step}.")
    return action


def move(
    op: Operation, action: CorporateAction, status: Status, event: str, before: Mapping[str, object] | None = None
) -> None:
    before = before or snapshot(action)
    if action.status == Status.APPROVED and status != Status.APPLIED:
        action.run.move_to(Run.State.WITHDRAWN, f"The approval is void: {op.actor.name} {event} the action.")
    if status in (Status.DRAFT, Status.REJECTED):
        action.approved_by = action.approved_at = None
        action.approved_basis = ""
    action.status = status
    action.save()
    update_hold(action)
    op.record_change(event, action, before)
    announce_inputs([action.underlying_id])


def update_hold(action: CorporateAction) -> None:
    """Drafts hold the share too: correcting an approved action must not let the ex-date slip through.

    One that comes too late holds nothing, since it can never be applied.
    """
    Hold.objects.filter(cause=action.reference).delete()
    if action.is_open and action.ex_date and not checks.obstacles(action):
        Hold.objects.create(underlying=action.underlying, from_date=action.ex_date, cause=action.reference)
