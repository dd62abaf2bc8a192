"""The run: an approved action goes into the book, whole and once."""

import logging

from backoffice.actors import SYSTEM
from backoffice.audit.trail import Operation, operation
from backoffice.errors import Refusal, Waiting
from corpactions import checks
from corpactions.booking import book
from corpactions.models import CorporateAction, Run
from corpactions.planning import plan
from corpactions.reach import check_identifiers, shares_involved
from corpactions.readiness import closing_state, missing_for_plan, missing_in_plan
from corpactions.stages import OPEN, move, update_hold
from series.days import business_date
from series.models import Hold
from series.shares import lock_shares

logger = logging.getLogger(__name__)
Status = CorporateAction.Status


def run_action(action: CorporateAction) -> None:
    """Apply the action if it is approved, due and has its inputs. Otherwise its run says why not."""
    try:
        with operation(SYSTEM) as op:
            if current := _due(action):
                _apply(op, current)
    except Waiting as waiting:
        _note(action, Run.State.WAITING, str(waiting))
    except Refusal as refusal:
        _note(action, Run.State.FAILED, str(refusal))
    except Exception as error:
        # Nothing was written. Other shares go on, and the sweep tries this one again.
        logger.exception("The run of %s failed", action)
        _note(action, Run.State.FAILED, f"Nothing was changed. The server's log has the {type(error).__name__}.")


def _due(action: CorporateAction) -> CorporateAction | None:
    lock_shares(share.pk for share in shares_involved(action))
    due = CorporateAction.objects.filter(status=Status.APPROVED, last_cum_date__lt=business_date())
    return due.filter(pk=action.pk).select_related("underlying").first()


def _note(action: CorporateAction, state: Run.State, message: str) -> None:
    with operation(SYSTEM, message) as op:
        if (current := _due(action)) and current.run.move_to(state, message):
            op.record("could not yet apply" if state == Run.State.WAITING else "failed to apply", current)


def _apply(op: Operation, action: CorporateAction) -> None:
    shares = shares_involved(action)
    earlier = Hold.objects.filter(underlying__in=shares, from_date__lt=action.dates[1]).order_by("from_date").first()
    _wait_for([f"{earlier.cause}, which has an earlier ex-date"] if earlier else [])
    if checks.basis(action) != action.approved_basis:
        _reopen(
            op, action, Status.DRAFT, "The calendar, or the products or their settings, changed after the approval."
        )
        return
    if problems := checks.obstacles(action):
        raise Refusal(*problems)
    check_identifiers(action)
    closing = closing_state(action)
    _wait_for(missing_for_plan(action, closing))
    final = plan(action, closing.price.price if closing.price else None, indicative=False)
    if unseen := [warning for warning in final.result.warnings if warning not in action.acknowledged]:
        _reopen(op, action, Status.SUBMITTED, " ".join(["The closing price brings a new warning.", *unseen]))
        return
    _wait_for(missing_in_plan(final))
    summary = book(op, final, closing.price)
    move(op, action, Status.APPLIED, "applied")
    action.run.move_to(Run.State.APPLIED, summary)
    # A new basket ties more shares to the actions that are still to come.
    for other in CorporateAction.objects.filter(underlying__in=shares, status__in=OPEN):
        update_hold(other)


def _reopen(op: Operation, action: CorporateAction, status: Status, reason: str) -> None:
    op.reason = reason
    action.revision += 1
    move(op, action, status, "reopened")


def _wait_for(missing: list[str]) -> None:
    if missing:
        raise Waiting(*(f"Waiting for {each}." for each in missing))
