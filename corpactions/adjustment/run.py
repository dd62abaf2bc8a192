"""The run: an approved action goes into the book, whole and once."""

import logging

from backoffice.actors import SYSTEM
from backoffice.audit.trail import one_transaction, operation
from backoffice.errors import Refusal, Waiting
from backoffice.message import Message
from corpactions.actions import validation
from corpactions.actions.scope import affected_underlyings, check_identifiers
from corpactions.actions.status import set_action_status, update_holds_on
from corpactions.adjustment.booking import book_plan
from corpactions.adjustment.correction_run import supersede_original, undo_original_adjustment
from corpactions.adjustment.inputs import closing_state, missing_for_plan, missing_in_plan
from corpactions.adjustment.plan import Plan, plan_adjustment
from corpactions.models import CorporateAction, Run
from series.days import business_date
from series.models import ClosingPrice, Hold, Underlying
from series.shares import lock_shares

logger = logging.getLogger(__name__)
Status = CorporateAction.Status


class _Outdated(Exception):
    """The approval no longer covers the run. It carries the status to go back to, and why."""


def run_action(action: CorporateAction) -> None:
    """Apply the action if it is approved, due and has its inputs. Otherwise its run says why not."""
    try:
        with one_transaction():
            if current := _due(action):
                try:
                    with one_transaction():  # a correction has begun to write by the time it finds out
                        _apply(current)
                except _Outdated as outdated:
                    _reopen(current, *outdated.args)
    except Waiting as waiting:
        _note(action, Run.State.WAITING, str(waiting))
    except Refusal as refusal:
        _note(action, Run.State.FAILED, str(refusal))
    except Exception as error:
        # Nothing was written. Other shares go on, and the sweep tries this one again.
        logger.exception("The run of %s failed", action)
        _note(
            action,
            Run.State.FAILED,
            Message("Nothing was changed. The server's log has the {name}.", name=type(error).__name__),
        )


def _due(action: CorporateAction) -> CorporateAction | None:
    locked = lock_shares(share.pk for share in affected_underlyings(action))
    due = CorporateAction.objects.filter(status=Status.APPROVED, last_cum_date__lt=business_date())
    current = due.filter(pk=action.pk).select_related("underlying").first()
    # If it has come to involve more shares during the wait, locking those now would break the order of locks.
    # The step that changed it has queued another task.
    return current if current and all(share.pk in locked for share in affected_underlyings(current)) else None


def _note(action: CorporateAction, state: Run.State, message: str) -> None:
    with operation(SYSTEM, message) as op:
        if (current := _due(action)) and current.run.move_to(state, message):
            op.record(
                Message("could not yet apply") if state == Run.State.WAITING else Message("failed to apply"), current
            )


def _apply(action: CorporateAction) -> None:
    shares = affected_underlyings(action)
    _wait_for(_ahead_of(action, shares))
    if action.corrects_id:
        with operation(SYSTEM, Message("{action} corrects {corrects}.", action=action, corrects=action.corrects)) as op:
            _refuse_obstacles(action)
            undo_original_adjustment(op, action)
            final, close = _final_plan(action)
            supersede_original(op, final)
    else:
        final, close = _final_plan(action)
    with operation(SYSTEM) as op:
        summary = book_plan(op, final, close)
        set_action_status(op, action, Status.APPLIED, "applied")
        action.run.move_to(Run.State.APPLIED, summary)
    update_holds_on(shares)


def _ahead_of(action: CorporateAction, shares: list[Underlying]) -> list[str]:
    """Each run rounds what the one before it left, so their order must not depend on a worker or a late file."""
    holds, ex_date = Hold.objects.filter(underlying__in=shares), action.dates[1]
    if earlier := holds.filter(from_date__lt=ex_date).order_by("from_date").first():
        return [Message("{cause}, which has an earlier ex-date", cause=earlier.cause)]
    if action.corrects_id:  # it takes the place of one that has run
        return []
    causes = set(holds.filter(from_date=ex_date).values_list("cause", flat=True))
    older = CorporateAction.objects.filter(status=Status.APPROVED, ex_date=ex_date, pk__lt=action.pk).order_by("pk")
    return [
        Message("{other}, which was entered first for the same ex-date", other=other)
        for other in older
        if other.reference in causes
    ]


def _final_plan(action: CorporateAction) -> tuple[Plan, ClosingPrice | None]:
    if validation.approval_fingerprint(action) != action.approved_basis:
        raise _Outdated(
            Status.DRAFT, Message("The calendar, or the products or their settings, changed after the approval.")
        )
    _refuse_obstacles(action)
    check_identifiers(action)
    closing = closing_state(action)
    _wait_for(missing_for_plan(action, closing))
    final = plan_adjustment(action, closing.price.price if closing.price else None, indicative=False)
    if unseen := [warning for warning in final.result.warnings if warning not in action.acknowledged]:
        raise _Outdated(Status.SUBMITTED, " ".join([Message("The closing price brings a new warning."), *unseen]))
    _wait_for(missing_in_plan(final))
    return final, closing.price


def _refuse_obstacles(action: CorporateAction) -> None:
    if problems := validation.blocking_errors(action):
        raise Refusal(*problems)


def _reopen(action: CorporateAction, status: Status, reason: str) -> None:
    with operation(SYSTEM, reason) as op:
        action.revision += 1
        set_action_status(op, action, status, "reopened")


def _wait_for(missing: list[str]) -> None:
    if missing:
        raise Waiting(*(Message("Waiting for {item}.", item=each) for each in missing))
