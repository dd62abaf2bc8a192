"""Reversing an applied action under four eyes. The approval carries it out."""

from decimal import Decimal

from backoffice.actors import SYSTEM, Actor
from backoffice.audit.trail import Operation, operation
from backoffice.errors import Refusal
from backoffice.four_eyes import FourEyes, Rehearsal
from backoffice.message import ApprovalWarning, Message
from backoffice.values import show
from corpactions.actions.later import later_actions, shares_to_lock
from corpactions.actions.status import lock_action, lock_shares_of, set_action_status
from corpactions.actions.undo_blockers import backdating_blockers, code_blockers, withdrawal_blockers
from corpactions.adjustment.rehearsal import rehearse
from corpactions.adjustment.rewind import Mandate, Rewind, kept_for_positions
from corpactions.adjustment.undo import AdjustmentUndo
from corpactions.models import BookChange, CorporateAction, Reversal
from corpactions.runoff.reinstatement import REMEDY_STEPS
from corpactions.workflow.corrections import check_none_under_way
from corpactions.workflow.paired_dividends import give_back_regular
from positions.amendments import correct_close


def propose_reversal(actor: Actor, action: CorporateAction, reason: str) -> Reversal:
    return REVERSALS.propose(actor, Reversal(action=action, reason=reason.strip()), reason)


class ReversalApproval(FourEyes[Reversal]):
    model = Reversal
    step_names = {"propose": Message("reverse actions"), **REMEDY_STEPS}
    needs_reason = True
    approved_status = Reversal.Status.DONE

    def lock_shares(self, reversal: Reversal) -> None:
        lock_shares_of(reversal.action)

    def check_proposal(self, reversal: Reversal) -> None:
        reversal.action = lock_action(reversal.action, "reversed", CorporateAction.Status.APPLIED)
        check_none_under_way(reversal.action)

    def rehearse(self, reversal: Reversal) -> Rehearsal:
        def run() -> list[str]:
            with operation(SYSTEM) as op:
                return _reverse(op, Mandate(reversal.action.reference, reversal.prepared_by), reversal.action_id)

        return rehearse(reversal, shares_to_lock(reversal.action), run)

    def carry_out(self, op: Operation, reversal: Reversal) -> None:
        op.reason = reversal.reason
        _reverse(op, Mandate(reversal.action.reference, reversal.prepared_by, reversal.approved_by), reversal.action_id)
        give_back_regular(op, reversal.prepared_by, CorporateAction.objects.get(pk=reversal.action_id))


def undo_for_reversal(action: CorporateAction) -> AdjustmentUndo:
    """A series that a later action has adjusted is part of that action too, and so stays if it was held."""
    return AdjustmentUndo(action, keeps_held=bool(later_actions(action)))


def _reverse(op: Operation, mandate: Mandate, action_id: int) -> list[str]:
    """Returns what the approver should know about it."""
    action = CorporateAction.objects.get(pk=action_id)
    later, shares, rewind = later_actions(action), shares_to_lock(action), Rewind(mandate)
    undo = undo_for_reversal(action)
    if blockers := backdating_blockers(action) + withdrawal_blockers(undo.listings()):
        raise Refusal(*blockers)

    rewind.undo(later)
    if blockers := code_blockers(action):  # only now, since the later actions may have changed codes too
        raise Refusal(*blockers)
    action.underlying.refresh_from_db()
    rewind.warnings += kept_for_positions(undo)
    undo.restore(op, mandate.cause)
    undo.withdraw(op, undo.listings())
    action.refresh_from_db()  # its share may have its old name again
    rewind.warnings += _undo_correction(op, action, mandate)
    set_action_status(op, action, CorporateAction.Status.REVERSED, "reversed")
    rewind.apply_again(later)
    rewind.finish(shares, action.dates.ex)
    return rewind.warnings


def _undo_correction(op: Operation, action: CorporateAction, mandate: Mandate) -> list[str]:
    """A correction's own closing price goes with it, but the action that it replaced does not come back."""
    if action.corrects is None:
        return []
    about = {"action": action, "other": action.corrects, "share": action.underlying}
    warnings: list[str] = [
        ApprovalWarning(
            "left_unadjusted",
            "Reversing {action} does not bring {other} back, so the contracts on {share} are left unadjusted. "
            "To have other terms in force, correct {action} instead.",
            **about,
        )
    ]
    if earlier := _close_to_restore(action):
        correct_close(
            op, action.underlying, action.dates.last_cum, earlier, mandate.cause, mandate.maker, mandate.checker
        )
        days = {"day": action.last_cum_date, "price": show(earlier, 2)}
        warnings.append(ApprovalWarning("close_restored", "The closing price for {day} is {price} again.", **days))
    return warnings


def _close_to_restore(correction: CorporateAction) -> Decimal | None:
    """The close that it replaced. None if it brought none of its own, or if a book change has vouched for its close."""
    while correction.corrects and not correction.corrected_price and correction.terms == correction.corrects.terms:
        correction = correction.corrects  # it was only applied again
    price, day = correction.corrected_price, correction.dates.last_cum
    if correction.corrects is None or price in (None, correction.corrects.adjustment.price):
        return None
    done = correction.underlying.book_changes.filter(kind="closing_price", status=BookChange.Status.DONE)
    vouched = {Decimal(each.details["price"]) for each in done.filter(details__day=day.isoformat())}
    return None if price in vouched else correction.corrects.adjustment.price


REVERSALS = ReversalApproval()
approve, reject, cancel = REVERSALS.approve, REVERSALS.reject, REVERSALS.cancel
