"""Submitting an action, and a second person's approval or rejection of it."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from backoffice.actors import Actor
from backoffice.audit.trail import Operation, operation, snapshot
from backoffice.errors import Refusal
from backoffice.four_eyes import FourEyes, Rehearsal
from backoffice.message import Message, warning_key
from corpactions import rules
from corpactions.actions.dates import why_dates_moved
from corpactions.actions.identifiers import check_identifiers
from corpactions.actions.record import Record
from corpactions.actions.scope import Scope
from corpactions.actions.status import Status, lock_action, lock_shares_of, set_action_status
from corpactions.actions.validation import (
    approval_fingerprint,
    blocking_errors,
    dividend_paid_twice,
    missing_terms,
    preview_price,
)
from corpactions.actions.warnings import approval_warnings
from corpactions.adjustment.correction_run import correction_dry_run, rehearse_correction, try_correction
from corpactions.adjustment.plan import plan_adjustment
from corpactions.models import CorporateAction, Run
from corpactions.rules.fields import Incomplete
from corpactions.workflow.drafting import set_ex_date
from corpactions.workflow.paired_dividends import give_back_regular
from series.days import calendar_for


def submit(actor: Actor, action: CorporateAction, revision: int, reason: str = "") -> CorporateAction:
    """Hand a complete draft to the approvers. `revision` is the one that the person looked at."""
    user = actor.require_person("corpactions.change_corporateaction", "submit actions")
    with operation(actor, reason) as op:
        action = lock_action(action, "submitted", Status.DRAFT, Status.REJECTED)
        action.check_revision(revision)
        before = snapshot(action)
        set_ex_date(action, action.ex_date)  # the calendar may have changed since the draft
        review(action)
        action.editors.add(user)
        set_action_status(op, action, Status.SUBMITTED, "submitted", before)
    return action


def approve(
    actor: Actor, action: CorporateAction, revision: int, reason: str = "", *, acknowledged: Collection[str] = ()
) -> CorporateAction:
    """Approve the revision that the person looked at. `acknowledged` must have every warning that `review` gives."""
    return ACTIONS.approve(actor, action, reason, revision=revision, acknowledged=acknowledged)


def reject(actor: Actor, action: CorporateAction, reason: str) -> CorporateAction:
    """Send the action back to the operators. An approval can be taken back this way until the run."""
    return ACTIONS.reject(actor, action, reason)


def cancel(actor: Actor, action: CorporateAction, reason: str) -> CorporateAction:
    """End an action that has not run."""
    return ACTIONS.cancel(actor, action, reason)


def review(action: CorporateAction) -> list[str]:
    """Refuse an action that could not run. Returns the warnings about one that could."""
    return ACTIONS.rehearse(action).checked_warnings()


def _review(scope: Scope) -> list[str]:
    action = scope.action
    errors, plan = try_correction(scope) if action.is_backdated else (blocking_errors(scope), None)
    conflicts = [each.sentence for each in Record(action).conflicts]
    if problems := missing_terms(action) + errors + dividend_paid_twice(scope) + conflicts:
        raise Refusal(*problems)
    check_identifiers(scope)
    price = preview_price(action)
    if price is not None or not scope.terms.uses_closing_price:
        warnings = (plan or plan_adjustment(scope, price, indicative=True)).result.warnings
    else:
        try:  # what can be said without a price
            warnings = rules.adjust(action.for_rules(None), [], {}).warnings
        except Incomplete:
            warnings = tuple(scope.terms.warnings())
    return [*approval_warnings(action), *warnings]


class ActionApproval(FourEyes[CorporateAction]):
    """An action is drafted first, so `submit` takes the place of `propose`."""

    model = CorporateAction
    step_names = {
        "approve": Message("approve actions"),
        "reject": Message("reject actions"),
        "cancel": Message("cancel actions"),
    }
    rejectable = (Status.SUBMITTED, Status.APPROVED)
    cancellable = CorporateAction.OPEN

    def lock_shares(self, action: CorporateAction) -> None:
        lock_shares_of(action)

    def rehearse(self, action: CorporateAction) -> Rehearsal:
        try:
            with correction_dry_run(action):
                warnings = _review(Scope(action))
        except Refusal as refusal:
            return Rehearsal(refusal.sentences)
        whole_run = rehearse_correction(action) if action.is_backdated else Rehearsal()
        return replace(whole_run, warnings=[*warnings, *whole_run.warnings])

    def review(self, action: CorporateAction) -> list[str]:
        """It also notes on the action what the approval covers, for the run to compare."""
        if why_dates_moved(action, calendar_for(action.underlying)):
            raise Refusal(
                "The calendar around {day} has changed. Reject {action}, so that it is submitted anew.",
                day=action.ex_date,
                action=action,
            )
        warnings = super().review(action)
        with correction_dry_run(action):
            action.approved_basis, action.approved_price = approval_fingerprint(Scope(action)), preview_price(action)
        action.acknowledged, action.acknowledged_codes = warnings, list(map(warning_key, warnings))
        return warnings

    def set_status(
        self, op: Operation, action: CorporateAction, status: str, event: str, before: Mapping[str, object]
    ) -> None:
        if status == Status.APPROVED:  # first, since the hold depends on whether there is a run
            run = Run.objects.filter(action=action).first() or Run(action=action)
            after_close = Message("It runs after the close of {day}.", day=action.last_cum_date)
            run.move_to(Run.State.SCHEDULED, Message("It runs at once.") if action.is_backdated else after_close)
        set_action_status(op, action, status, event, before)
        if status == Status.CANCELLED:
            give_back_regular(op, op.actor.user, action)


ACTIONS = ActionApproval()
