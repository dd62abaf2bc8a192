"""Changing an action's status, and keeping its run and the hold on its shares in step."""

from collections.abc import Iterable, Mapping

from django.contrib.auth.models import User

from backoffice.audit.trail import Operation, snapshot
from backoffice.errors import Refusal
from backoffice.message import Message, joined
from corpactions.actions.later import shares_to_lock
from corpactions.actions.scope import Scope
from corpactions.actions.validation import blocking_errors
from corpactions.models import CorporateAction, Run
from series.models import Hold, Underlying
from series.shares import announce_inputs, lock_shares

Status = CorporateAction.Status


def find_action(reference: str) -> CorporateAction:
    """The action with this reference, such as CA-12."""
    number = reference.upper().removeprefix(CorporateAction.REFERENCE_PREFIX)
    action = CorporateAction.objects.filter(pk=number).first() if number.isdecimal() else None
    if action is None:
        raise Refusal("There is no action {reference}.", reference=reference)
    return action


def lock_shares_of(action: CorporateAction) -> None:
    """Lock its share. Undoing reaches other shares too, and locks are only safe if they are taken together."""
    if action.is_backdated or action.has_run:
        lock_shares(share.pk for share in shares_to_lock(action))
    else:
        lock_shares([action.underlying_id])


def lock_action(action: CorporateAction, step: str, *allowed: Status) -> CorporateAction:
    """A fresh copy of the action under its share's lock, if its status allows the step."""
    lock_shares_of(action)
    action = CorporateAction.objects.select_related("underlying").get(pk=action.pk)
    action.check_status(step, allowed)
    return action


def set_action_status(
    op: Operation, action: CorporateAction, status: str, event: str, before: Mapping[str, object] | None = None
) -> None:
    """Save the action with this status, and record `event`. Any step back voids its approval."""
    before = before or snapshot(action)
    if action.status == Status.APPROVED and status != Status.APPLIED:
        why = Message("The approval is void: {person} {event} the action.", person=op.actor.name, event=Message(event))
        # A person's reason is in the history. The run's log has only the system's own.
        logged = why if op.actor.user or not op.reason else joined([why, op.reason], " ")
        action.run.move_to(Run.State.WITHDRAWN, logged)
    if status in (Status.DRAFT, Status.SUBMITTED, Status.REJECTED):
        action.approved_by = action.approved_at = action.approved_price = None
        action.approved_basis, action.acknowledged, action.acknowledged_codes = "", [], []
    action.status = status
    action.save()
    released = update_hold(action)
    op.record_change(event, action, before)
    announce_inputs({action.underlying_id, *released})


def record_edit(op: Operation, action: CorporateAction, editor: User, before: Mapping[str, object]) -> None:
    """Save a changed action. It is a draft again, and its editor may not approve it."""
    action.revision += 1
    action.editors.add(editor)
    set_action_status(op, action, Status.DRAFT, "changed", before)


def update_hold(action: CorporateAction) -> list[int]:
    """Block an open action's shares from its ex-date on, or release them. Returns the shares that it blocked before.

    A draft blocks them too, so that editing an approved action does not let the ex-date slip through. An action that
    comes too late blocks nothing. Nor does a correction: until it runs, the first terms stand.
    """
    holds = Hold.objects.filter(cause=action.reference)
    released = list(holds.values_list("underlying", flat=True))
    holds.delete()
    if may_hold(action):
        scope = Scope(action)
        if not blocking_errors(scope):
            Hold.objects.bulk_create(holds_for(scope))
    return released


def may_hold(action: CorporateAction) -> bool:
    return action.is_open and action.ex_date is not None and not action.is_backdated


def holds_for(scope: Scope) -> list[Hold]:
    """The holds that the action places if it has no errors. They are not saved."""
    action = scope.action
    # Listing stops with the first approval, and stays stopped while an offer is being raised.
    stops = scope.terms.stops_listing and Run.objects.filter(action=action).exists()
    common = {"from_date": action.ex_date, "cause": action.reference}
    return [
        Hold(underlying=share, stops_listing=stops and share == action.underlying, **common)
        for share in scope.underlyings
    ]


def update_holds_on(shares: Iterable[Underlying]) -> None:
    """Renew the holds of these shares' open actions. A basket that comes or goes changes which shares they affect."""
    for other in CorporateAction.objects.filter(underlying__in=shares, status__in=CorporateAction.OPEN):
        update_hold(other)
