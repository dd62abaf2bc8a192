"""The run: an approved action goes into the book, whole and once."""

import logging

from django.db.models import QuerySet

from backoffice.actors import SYSTEM
from backoffice.audit.trail import dry_run, one_transaction, operation, snapshot
from backoffice.errors import Refusal, Waiting
from backoffice.message import Message, joined, warning_key
from corpactions.actions.identifiers import check_identifiers
from corpactions.actions.later import shares_to_lock
from corpactions.actions.scope import Scope
from corpactions.actions.status import Status, set_action_status, update_holds_on
from corpactions.actions.validation import blocking_errors, is_as_approved
from corpactions.adjustment.booking import book_plan
from corpactions.adjustment.correction_run import BackdatedRun, correction_dry_run
from corpactions.adjustment.inputs import closing_state, missing_for_plan, missing_in_plan, wait_for
from corpactions.adjustment.plan import Plan, plan_adjustment
from corpactions.models import CorporateAction, Run
from series.days import business_date
from series.models import ClosingPrice, Hold
from series.shares import lock_shares

logger = logging.getLogger(__name__)


class _ApprovalOutdated(Exception):
    """The approval no longer covers the run. It carries the status to go back to, and why."""


def run_action(action: CorporateAction) -> None:
    """Apply the action if it is approved, due and has its inputs. Otherwise its run says why not."""
    try:
        with one_transaction():
            if scope := _lock_if_due(action):
                try:
                    with one_transaction():  # a correction has begun to write by the time it finds out
                        _apply(scope)
                except _ApprovalOutdated as outdated:
                    _reopen(scope.action, *outdated.args)
    except Waiting as waiting:
        _note(action, Run.State.WAITING, str(waiting))
    except Refusal as refusal:
        _note(action, Run.State.FAILED, str(refusal))
    except Exception as error:
        # Nothing was written. Other shares go on, and the sweep tries this one again.
        logger.exception("The run of %s failed", action)
        why = Message("Nothing was changed. The server's log has the {error}.", error=type(error).__name__)
        _note(action, Run.State.FAILED, why)


def due_actions() -> QuerySet[CorporateAction]:
    """The approved actions whose last cum day has been closed."""
    return CorporateAction.objects.filter(status=Status.APPROVED, last_cum_date__lt=business_date())


def would_start(action: CorporateAction) -> bool:
    """Whether the run of a due action would get further than waiting, or than failing again. Nothing is written."""
    try:
        with dry_run():
            wait_for(_actions_ahead(Scope(action)))
            with correction_dry_run(action):
                _final_plan(Scope(action))
    except Waiting:
        return False
    except (Refusal, _ApprovalOutdated):
        return action.run.state != Run.State.FAILED
    return True


def _lock_if_due(action: CorporateAction) -> Scope | None:
    """The scope of a fresh copy of the action, worked out under its locks."""
    locked = lock_shares(share.pk for share in shares_to_lock(action))
    current = due_actions().filter(pk=action.pk).select_related("underlying").first()
    if current is None:
        return None
    # If it has come to affect more shares during the wait, locking those now would break the order of locks.
    # The step that changed it has queued another task.
    scope = Scope(current)
    needed = shares_to_lock(current) if current.is_backdated else scope.underlyings
    return scope if all(share.pk in locked for share in needed) else None


def _note(action: CorporateAction, state: Run.State, message: str) -> None:
    with operation(SYSTEM, message) as op:
        scope = _lock_if_due(action)
        if scope and scope.action.run.move_to(state, message):
            op.record("could not yet apply" if state == Run.State.WAITING else "failed to apply", scope.action)


def _apply(scope: Scope) -> None:
    action = scope.action
    wait_for(_actions_ahead(scope))
    if action.is_backdated:
        _refuse_if_blocked(scope)
        backdated = BackdatedRun(action)
        backdated.take_back()
        backdated.book(*_final_plan(Scope(action)))  # the undoing has changed baskets and statuses
        return
    plan, close = _final_plan(scope)
    with operation(SYSTEM) as op:
        summary = book_plan(op, plan, close)
        set_action_status(op, action, Status.APPLIED, "applied")
        action.run.move_to(Run.State.APPLIED, summary)
    update_holds_on(scope.underlyings)


def _actions_ahead(scope: Scope) -> list[str]:
    """Each run rounds what the one before it left, so their order must not depend on a worker or a late file."""
    action = scope.action
    holds, ex_date = Hold.objects.filter(underlying__in=scope.underlyings), action.dates.ex
    if earlier := holds.filter(from_date__lt=ex_date).order_by("from_date").first():
        return [Message("{action}, which has an earlier ex-date", action=earlier.cause)]
    if action.is_backdated:  # the others of its day have run
        return []
    causes = set(holds.filter(from_date=ex_date).values_list("cause", flat=True))
    older = CorporateAction.objects.filter(status=Status.APPROVED, ex_date=ex_date, pk__lt=action.pk).order_by("pk")
    ahead = [other for other in older if other.reference in causes]
    return [Message("{action}, which was entered first for the same ex-date", action=other) for other in ahead]


def _final_plan(scope: Scope) -> tuple[Plan, ClosingPrice | None]:
    action = scope.action
    if not is_as_approved(scope):
        why = Message("The calendar, or the products or their settings, changed after the approval.")
        raise _ApprovalOutdated(Status.DRAFT, why)
    _refuse_if_blocked(scope)
    check_identifiers(scope)
    closing = closing_state(action)
    wait_for(missing_for_plan(action, closing))
    plan = plan_adjustment(scope, closing.price.price if closing.price else None, indicative=False)
    if unseen := [each for each in plan.result.warnings if warning_key(each) not in action.acknowledged_codes]:
        why = joined([Message("The closing price brings a new warning."), *unseen], " ")
        raise _ApprovalOutdated(Status.SUBMITTED, why)
    wait_for(missing_in_plan(plan))
    return plan, closing.price


def _refuse_if_blocked(scope: Scope) -> None:
    if errors := blocking_errors(scope):
        raise Refusal(*errors)


def _reopen(action: CorporateAction, status: Status, reason: str) -> None:
    with operation(SYSTEM, reason) as op:
        before = snapshot(action)
        action.revision += 1
        set_action_status(op, action, status, "reopened", before)
