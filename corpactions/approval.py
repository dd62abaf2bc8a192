"""Draft → submitted → approved, with reject and cancel."""

from collections.abc import Collection

from django.utils import timezone

from backoffice.actors import Actor
from backoffice.audit.refusals import records_refusal
from backoffice.audit.trail import operation, required_reason, snapshot
from backoffice.errors import Refusal
from corpactions import checks, rules
from corpactions.corrections import rehearsal, try_out
from corpactions.drafting import set_ex_date
from corpactions.models import CorporateAction, Run
from corpactions.planning import plan
from corpactions.reach import check_identifiers
from corpactions.rules.fields import Incomplete
from corpactions.stages import lock_action, move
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
        move(op, action, Status.SUBMITTED, "submitted", before)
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
            raise Refusal(f"The calendar around {ex_date} has changed. Reject {action}, so that it is submitted anew.")
        with rehearsal(action):
            concerns = _review(action)
            basis, price = checks.basis(action), checks.preview_price(action)
        if unseen := [warning for warning in concerns if warning not in acknowledged]:
            raise Refusal(*unseen, "To approve all the same, acknowledge these warnings.")
        before = snapshot(action)
        action.approved_basis, action.approved_price = basis, price
        action.approved_by, action.approved_at, action.acknowledged = user, timezone.now(), concerns
        run = Run.objects.filter(action=action).first() or Run(action=action)
        when = "It runs at once." if action.corrects_id else f"It runs after the close of {last_cum_date}."
        run.move_to(Run.State.SCHEDULED, when)
        move(op, action, Status.APPROVED, "approved", before)
    return action


def reject(actor: Actor, action: CorporateAction, reason: str) -> CorporateAction:
    """Send it back to the operators. An approval can be taken back this way until the run."""
    actor.require_person("corpactions.approve_corporateaction", "reject actions")
    with operation(actor, required_reason(reason)) as op:
        action = lock_action(action, "rejected", Status.SUBMITTED, Status.APPROVED)
        move(op, action, Status.REJECTED, "rejected")
    return action


def cancel(actor: Actor, action: CorporateAction, reason: str) -> CorporateAction:
    actor.require_person("corpactions.cancel_corporateaction", "cancel actions")
    with operation(actor, required_reason(reason)) as op:
        action = lock_action(action, "cancelled", *CorporateAction.OPEN)
        move(op, action, Status.CANCELLED, "cancelled")
    return action


def review(action: CorporateAction) -> list[str]:
    """Refuse an action that could not run. Returns the warnings about one that could."""
    with rehearsal(action):
        return _review(action)


def _review(action: CorporateAction) -> list[str]:
    obstacles, draft = try_out(action) if action.corrects_id else (checks.obstacles(action), None)
    if problems := checks.gaps(action) + obstacles:
        raise Refusal(*problems)
    check_identifiers(action)
    price = checks.preview_price(action)
    if price is not None or not action.parsed_terms().uses_closing_price:
        warnings = (draft or plan(action, price, indicative=True)).result.warnings
    else:
        try:  # what can be said without a price
            warnings = rules.adjust(action.for_rules(None), [], {}).warnings
        except Incomplete:
            warnings = tuple(action.parsed_terms().warnings())
    return [*checks.concerns(action), *warnings]
