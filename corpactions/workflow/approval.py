"""Draft → submitted → approved, with reject and cancel."""

from collections.abc import Collection

from django.utils import timezone

from backoffice.actors import Actor
from backoffice.audit.refusals import records_refusal
from backoffice.audit.trail import operation, required_reason, snapshot
from backoffice.errors import Refusal
from backoffice.message import Message
from corpactions import rules
from corpactions.actions import validation
from corpactions.actions.scope import check_identifiers
from corpactions.actions.status import lock_action, set_action_status
from corpactions.adjustment.correction_run import correction_dry_run, try_correction
from corpactions.adjustment.plan import plan_adjustment
from corpactions.models import CorporateAction, Run
from corpactions.rules.fields import Incomplete
from corpactions.workflow.drafting import set_ex_date
from series.days import calendar_for

Status = CorporateAction.Status


def submit(actor: Actor, action: CorporateAction, revision: int, reason: str = "") -> CorporateAction:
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


@records_refusal
def approve(
    actor: Actor, action: CorporateAction, revision: int, reason: str = "", *, acknowledged: Collection[str] = ()
) -> CorporateAction:
    """`revision` is the one that the approver looked at, and `acknowledged` the warnings that they saw."""
    user = actor.require_person("corpactions.approve_corporateaction", "approve actions")
    with operation(actor, reason) as op:
        action = lock_action(action, "approved", Status.SUBMITTED)
        action.check_second_person(user)
        action.check_revision(revision)
        calendar, (last_cum_date, ex_date) = calendar_for(action.underlying), action.dates
        if not calendar.is_open(ex_date) or calendar.before(ex_date) != last_cum_date:
            raise Refusal(
                "The calendar around {ex_date} has changed. Reject {action}, so that it is submitted anew.",
                ex_date=ex_date,
                action=action,
            )
        with correction_dry_run(action):
            concerns = _review(action)
            basis, price = validation.approval_fingerprint(action), validation.preview_price(action)
        if unseen := [warning for warning in concerns if warning not in acknowledged]:
            raise Refusal(*unseen, "To approve all the same, acknowledge these warnings.")
        before = snapshot(action)
        action.approved_basis, action.approved_price = basis, price
        action.approved_by, action.approved_at, action.acknowledged = user, timezone.now(), concerns
        run = Run.objects.filter(action=action).first() or Run(action=action)
        when = (
            Message("It runs at once.")
            if action.corrects_id
            else Message("It runs after the close of {last_cum_date}.", last_cum_date=last_cum_date)
        )
        run.move_to(Run.State.SCHEDULED, when)
        set_action_status(op, action, Status.APPROVED, "approved", before)
    return action


def reject(actor: Actor, action: CorporateAction, reason: str) -> CorporateAction:
    """Send it back to the operators. An approval can be taken back this way until the run."""
    actor.require_person("corpactions.approve_corporateaction", "reject actions")
    with operation(actor, required_reason(reason)) as op:
        action = lock_action(action, "rejected", Status.SUBMITTED, Status.APPROVED)
        set_action_status(op, action, Status.REJECTED, "rejected")
    return action


def cancel(actor: Actor, action: CorporateAction, reason: str) -> CorporateAction:
    actor.require_person("corpactions.cancel_corporateaction", "cancel actions")
    with operation(actor, required_reason(reason)) as op:
        action = lock_action(action, "cancelled", *CorporateAction.OPEN)
        set_action_status(op, action, Status.CANCELLED, "cancelled")
    return action


def review(action: CorporateAction) -> list[str]:
    """Refuse an action that could not run. Returns the warnings about one that could."""
    with correction_dry_run(action):
        return _review(action)


def _review(action: CorporateAction) -> list[str]:
    obstacles, draft = try_correction(action) if action.corrects_id else (validation.blocking_errors(action), None)
    if problems := validation.missing_terms(action) + obstacles:
        raise Refusal(*problems)
    check_identifiers(action)
    price = validation.preview_price(action)
    if price is not None or not action.parsed_terms().uses_closing_price:
        warnings = (draft or plan_adjustment(action, price, indicative=True)).result.warnings
    else:
        try:  # what can be said without a price
            warnings = rules.adjust(action.for_rules(None), [], {}).warnings
        except Incomplete:
            warnings = tuple(action.parsed_terms().warnings())
    return [*validation.approval_warnings(action), *warnings]
