"""The run of a correction or of a late action. In one step it takes the book back to the evening of the last cum day,
applies its own terms, and brings back what has happened since.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from backoffice.actors import SYSTEM
from backoffice.audit.trail import dry_run, operation
from backoffice.errors import Refusal
from backoffice.four_eyes import Rehearsal
from backoffice.message import Message
from corpactions.actions import validation
from corpactions.actions.later import later_actions, shares_to_lock
from corpactions.actions.scope import Scope
from corpactions.adjustment.plan import Plan, plan_adjustment
from corpactions.adjustment.rehearsal import is_over, rehearse
from corpactions.adjustment.rewind import Mandate, Rewind
from corpactions.adjustment.undo import recalculate_variation_margin
from corpactions.models import CorporateAction
from positions.amendments import correct_close
from series.closing_prices import close_on
from series.models import ClosingPrice
from series.shares import lock_shares


class BackdatedRun:
    """The caller holds the locks, has looked for `blocking_errors`, and makes the plan between the two steps."""

    def __init__(self, action: CorporateAction, *, is_dry: bool = False) -> None:
        self.action, self.later, self.shares = action, later_actions(action), shares_to_lock(action)
        self.rewind = Rewind(Mandate(action.reference, action.prepared_by, None if is_dry else action.approved_by))
        self.reason = Message("{action} is applied late.", action=action)
        if action.corrects:
            self.reason = Message("{action} corrects {other}.", action=action, other=action.corrects)

    def take_back(self) -> None:
        action, mandate = self.action, self.rewind.mandate
        self.rewind.undo(self.later)
        self.rewind.undo([action.corrects] if action.corrects else [], self.reason)
        action.underlying.refresh_from_db()
        if price := action.corrected_price:
            with operation(SYSTEM, self.reason) as op:
                correct_close(
                    op, action.underlying, action.dates.last_cum, price, mandate.cause, mandate.maker, mandate.checker
                )

    def book(self, plan: Plan, close: ClosingPrice | None) -> list[str]:
        """Returns what the approver should know about it."""
        last_cum_date, ex_date = self.action.dates
        recalculate_variation_margin(self.shares, last_cum_date, self.action.reference)
        self.rewind.book(plan, close, self.reason)
        self.rewind.apply_again(self.later)
        self.rewind.finish(self.shares, ex_date)
        return self.rewind.warnings


@contextmanager
def correction_dry_run(action: CorporateAction) -> Iterator[None]:
    """Show an open correction, or a late action, the book as its run will find it. Nothing written inside is kept.

    It takes the run's own steps and rolls them back, so the preview cannot differ from the run.
    Any other action sees the book as it is.
    """
    if not (action.is_backdated and action.is_open):
        yield
        return
    try:
        with dry_run():
            lock_shares(share.pk for share in shares_to_lock(action))
            if not (is_over(action) or validation.blocking_errors(Scope(action))):
                BackdatedRun(action, is_dry=True).take_back()
            yield
    finally:
        action.underlying.refresh_from_db()


def rehearse_correction(correction: CorporateAction) -> Rehearsal:
    """The whole run of an open correction or late action, as far as its terms and inputs allow."""

    def run() -> list[str] | None:
        action = CorporateAction.objects.get(pk=correction.pk)
        if errors := validation.blocking_errors(Scope(action)):
            raise Refusal(*errors)
        backdated = BackdatedRun(action, is_dry=True)
        backdated.take_back()
        plan = try_correction(Scope(action))[1]
        return backdated.book(plan, close_on(action.underlying, action.dates.last_cum)) if plan else None

    return rehearse(correction, shares_to_lock(correction), run)


def correction_blockers(correction: CorporateAction) -> list[str]:
    """All that keeps a correction from running, as far as that can be told before its terms are complete."""
    return list(rehearse_correction(correction).blockers)


def try_correction(scope: Scope) -> tuple[list[str], Plan | None]:
    """Inside a `correction_dry_run`: what blocks the correction, and the indicative plan if one could be made."""
    if found := validation.blocking_errors(scope):
        return found, None
    with suppress(Refusal):
        return [], plan_adjustment(scope, validation.preview_price(scope.action), indicative=True)
    return [], None
