"""What goes with every change of an action's status: its lock, its hold and its run."""

from collections.abc import Iterable, Mapping

from backoffice.audit.trail import Operation, snapshot
from backoffice.errors import Refusal
from backoffice.message import Message
from corpactions.actions import validation
from corpactions.actions.scope import affected_underlyings
from corpactions.models import CorporateAction, Run
from series.models import Hold, Underlying
from series.shares import announce_inputs, lock_shares

Status = CorporateAction.Status


def find_action(reference: str) -> CorporateAction:
    number = reference.upper().removeprefix(CorporateAction.REFERENCE_PREFIX)
    if action := CorporateAction.objects.filter(pk=number).first() if number.isdecimal() else None:
        return action
    raise Refusal("There is no action {reference}.", reference=reference)


def lock_action(action: CorporateAction, step: str, *allowed: Status) -> CorporateAction:
    """A fresh copy under its share's lock, if its status allows the step."""
    # Undoing reaches further, and locks are only safe if they are taken together.
    reaches_far = action.corrects_id or action.has_run
    lock_shares([share.pk for share in affected_underlyings(action)] if reaches_far else [action.underlying_id])
    action = CorporateAction.objects.select_related("underlying").get(pk=action.pk)
    if action.status not in allowed:
        state = Message("a draft") if action.status == Status.DRAFT else action.status
        raise Refusal(
            "{action} is {state}, so it cannot be {step}.", action=action, state=Message(state), step=Message(step)
        )
    return action


def set_action_status(
    op: Operation, action: CorporateAction, status: Status, event: str, before: Mapping[str, object] | None = None
) -> None:
    before = before or snapshot(action)
    if action.status == Status.APPROVED and status != Status.APPLIED:
        # The message is translated when it is shown, so a person's own words stay out of it.
        reason = "" if op.actor.user else op.reason
        why = Message(
            "The approval is void: {name} {event} the action. {reason}", name=op.actor.name, event=event, reason=reason
        )
        action.run.move_to(Run.State.WITHDRAWN, why.strip())
    if status in (Status.DRAFT, Status.SUBMITTED, Status.REJECTED):
        action.approved_by = action.approved_at = action.approved_price = None
        action.approved_basis, action.acknowledged = "", []
    action.status = status
    action.save()
    released = update_hold(action)
    op.record_change(event, action, before)
    announce_inputs({action.underlying_id, *released})


def update_hold(action: CorporateAction) -> list[int]:
    """Drafts hold the share too: correcting an approved action must not let the ex-date slip through.

    One that comes too late holds nothing, since it can never be applied. Nor does a correction: the book goes on
    under the terms that it has. Returns the shares held before.
    """
    holds = Hold.objects.filter(cause=action.reference)
    released = list(holds.values_list("underlying", flat=True))
    holds.delete()
    if action.is_open and action.ex_date and not action.corrects_id and not validation.blocking_errors(action):
        # Listing stops with the first approval, and stays stopped while an offer is being raised.
        stops = action.parsed_terms().stops_listing and Run.objects.filter(action=action).exists()
        Hold.objects.bulk_create(
            Hold(
                underlying=share,
                from_date=action.ex_date,
                cause=action.reference,
                stops_listing=stops and share == action.underlying,
            )
            for share in affected_underlyings(action)
        )
    return released


def update_holds_on(shares: Iterable[Underlying]) -> None:
    """A basket that comes or goes changes which shares the open actions tie up."""
    for other in CorporateAction.objects.filter(underlying__in=shares, status__in=CorporateAction.OPEN):
        update_hold(other)
