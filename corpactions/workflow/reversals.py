"""Reversals and reinstatements under four eyes. The approval carries them out, in its own transaction."""

from datetime import date
from typing import TypeVar

from django.utils import timezone
from django.utils.text import capfirst

from backoffice.actors import Actor
from backoffice.audit.records import change_record
from backoffice.audit.refusals import records_refusal
from backoffice.audit.trail import Operation, operation, required_reason, snapshot
from backoffice.errors import Refusal
from corpactions.actions.scope import affected_underlyings
from corpactions.actions.status import lock_action, set_action_status, update_holds_on
from corpactions.actions.undo_blockers import reversal_blockers, withdrawal_blockers
from corpactions.adjustment.undo import AdjustmentUndo
from corpactions.models import CorporateAction, Reinstatement, Remedy, Reversal
from corpactions.runoff import reinstatement
from corpactions.workflow.corrections import check_none_under_way
from series.models import Product
from series.shares import lock_share, lock_shares

R = TypeVar("R", Reversal, Reinstatement)
Status = Remedy.Status


def propose_reversal(actor: Actor, action: CorporateAction, reason: str) -> Reversal:
    user = actor.require_person("corpactions.add_reversal", "reverse actions")
    with operation(actor, required_reason(reason)) as op:
        action = lock_action(action, "reversed", CorporateAction.Status.APPLIED)
        check_none_under_way(action)
        return _submit(op, Reversal(action=action, prepared_by=user))


def propose_reinstatement(actor: Actor, product: Product, wrong_date: date, reason: str) -> Reinstatement:
    """It undoes what the end of day decided on the positions of `wrong_date` and later."""
    user = actor.require_person("corpactions.add_reinstatement", "reinstate products")
    with operation(actor, required_reason(reason)) as op:
        lock_share(product.underlying_id)
        if product.reinstatements.filter(status=Status.SUBMITTED).exists():
            raise Refusal("A reinstatement of {product} already waits for its approval.", product=product)
        return _submit(op, Reinstatement(product=product, wrong_date=wrong_date, prepared_by=user))


@records_refusal
def approve(actor: Actor, remedy: R, reason: str = "") -> R:
    user = actor.require_person(_permission("approve", remedy), "approve corrections")
    with operation(actor, reason) as op:
        remedy = _lock(remedy, "approved")
        remedy.check_second_person(user)
        _refuse_obstacles(remedy)
        change_record(op, remedy, "approved", status=Status.DONE, approved_by=user, approved_at=timezone.now())
        op.reason = remedy.reason
        if isinstance(remedy, Reversal):
            _reverse(op, remedy.action)
        else:
            reinstatement.reinstate(op, remedy.product, remedy.wrong_date)
    return remedy


def reject(actor: Actor, remedy: R, reason: str) -> None:
    actor.require_person(_permission("approve", remedy), "reject corrections")
    with operation(actor, required_reason(reason)) as op:
        change_record(op, _lock(remedy, "rejected"), "rejected", status=Status.REJECTED)


def cancel(actor: Actor, remedy: R, reason: str) -> None:
    actor.require_person(_permission("cancel", remedy), "cancel corrections")
    with operation(actor, required_reason(reason)) as op:
        change_record(op, _lock(remedy, "cancelled"), "cancelled", status=Status.CANCELLED)


def remedy_blockers(remedy: Reversal | Reinstatement) -> list[str]:
    if isinstance(remedy, Reinstatement):
        return reinstatement.reinstatement_blockers(remedy.product, remedy.wrong_date)
    return reversal_blockers(remedy.action) + withdrawal_blockers(AdjustmentUndo(remedy.action).listings())


def _reverse(op: Operation, action: CorporateAction) -> None:
    undoing, shares = AdjustmentUndo(action), affected_underlyings(action)
    undoing.restore(op)
    undoing.withdraw(op, undoing.listings())
    action.refresh_from_db()  # its share may have its old name again
    set_action_status(op, action, CorporateAction.Status.REVERSED, "reversed")
    update_holds_on(shares)


def _permission(verb: str, remedy: Remedy) -> str:
    return f"corpactions.{verb}_{remedy._meta.model_name}"


def _refuse_obstacles(remedy: Reversal | Reinstatement) -> None:
    if found := remedy_blockers(remedy):
        raise Refusal(*found)


def _submit(op: Operation, remedy: R) -> R:
    _refuse_obstacles(remedy)
    remedy.reason = op.reason
    remedy.save()
    op.record("submitted", remedy, after=snapshot(remedy))
    return remedy


def _lock(remedy: R, step: str) -> R:
    shares = affected_underlyings(remedy.action) if isinstance(remedy, Reversal) else [remedy.product.underlying]
    lock_shares(share.pk for share in shares)
    remedy = type(remedy).objects.get(pk=remedy.pk)
    if remedy.status != Status.SUBMITTED:
        raise Refusal(
            "{remedy} is {status}, so it cannot be {step}.",
            remedy=capfirst(str(remedy)),
            status=remedy.status,
            step=step,
        )
    return remedy
