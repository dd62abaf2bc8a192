"""Reversing an applied action under four eyes. The approval carries it out."""

from backoffice.actors import Actor
from backoffice.audit.trail import Operation
from backoffice.four_eyes import FourEyes
from backoffice.message import Message
from corpactions.actions.scope import affected_underlyings
from corpactions.actions.status import lock_action, lock_shares_of, set_action_status, update_holds_on
from corpactions.actions.undo_blockers import reversal_blockers, withdrawal_blockers
from corpactions.adjustment.undo import AdjustmentUndo
from corpactions.models import CorporateAction, Reversal
from corpactions.runoff.reinstatement import REMEDY_STEPS
from corpactions.workflow.corrections import check_none_under_way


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

    def blockers(self, reversal: Reversal) -> list[str]:
        return reversal_blockers(reversal.action) + withdrawal_blockers(AdjustmentUndo(reversal.action).listings())

    def carry_out(self, op: Operation, reversal: Reversal) -> None:
        op.reason, action = reversal.reason, reversal.action
        undo, shares = AdjustmentUndo(action), affected_underlyings(action)
        undo.restore(op)
        undo.withdraw(op, undo.listings())
        action.refresh_from_db()  # its share may have its old name again
        set_action_status(op, action, CorporateAction.Status.REVERSED, "reversed")
        update_holds_on(shares)


REVERSALS = ReversalApproval()
approve, reject, cancel = REVERSALS.approve, REVERSALS.reject, REVERSALS.cancel
