"""The run of a correction, which undoes the corrected action and applies its own terms as one step."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import transaction
from django.utils import translation

from backoffice.actors import SYSTEM
from backoffice.audit.trail import Operation, operation
from backoffice.errors import Refusal
from backoffice.message import Message
from corpactions.actions import validation
from corpactions.actions.scope import Scope, affected_underlyings
from corpactions.actions.status import set_action_status
from corpactions.actions.undo_blockers import withdrawal_blockers
from corpactions.adjustment.plan import Plan, plan_adjustment
from corpactions.adjustment.undo import AdjustmentUndo, recalculate_variation_margin
from corpactions.models import CorporateAction, Revocation
from series.closing_prices import close_on
from series.models import ClosingPrice, PriceConfirmation
from series.shares import lock_shares


@contextmanager
def correction_dry_run(action: CorporateAction) -> Iterator[None]:
    """Show an open correction the book as its run will find it. Nothing that is written inside is kept.

    It takes the run's own steps and rolls them back, so the preview cannot differ from the run.
    Any other action sees the book as it is.
    """
    if not (action.corrects_id and action.is_open):
        yield
        return
    language = translation.get_language()
    try:
        with operation(SYSTEM) as op:
            lock_shares(share.pk for share in affected_underlyings(action))
            if not validation.blocking_errors(Scope(action)):
                undo_original_adjustment(op, action)
            with translation.override(language):
                yield
            transaction.set_rollback(True)
    finally:
        action.underlying.refresh_from_db()


def undo_original_adjustment(op: Operation, correction: CorporateAction) -> None:
    """Take the book back to the evening of the last cum day, with the corrected closing price."""
    corrected = _corrected(correction)
    if not Revocation.objects.filter(adjustment=corrected.adjustment).exists():
        AdjustmentUndo(corrected).restore(op)
        correction.underlying.refresh_from_db()
    share, day, price = correction.underlying, correction.dates.last_cum, correction.corrected_price
    old = close_on(share, day)
    if price and not (old and old.price == price and old.is_confirmed):
        by = {"entered_by": correction.prepared_by}
        close = ClosingPrice(underlying=share, business_date=day, price=price, source=ClosingPrice.Source.TYPED, **by)
        op.append([close])
        if correction.approved_by:
            op.append([PriceConfirmation(price=close, confirmed_by=correction.approved_by, **by)])
        op.record("corrected", close, {Message("price"): old.price} if old else {}, {Message("price"): price})


def correction_blockers(correction: CorporateAction) -> list[str]:
    """All that keeps a correction from running, as far as that can be told before its terms are complete."""
    with correction_dry_run(correction):
        return try_correction(Scope(correction))[0]


def try_correction(scope: Scope) -> tuple[list[str], Plan | None]:
    """Inside a `correction_dry_run`: what blocks the correction, and the indicative plan if one could be made."""
    if found := validation.blocking_errors(scope):
        return found, None
    with suppress(Refusal):
        draft = plan_adjustment(scope, validation.preview_price(scope.action), indicative=True)
        return withdrawal_blockers(AdjustmentUndo(_corrected(scope.action)).listings(draft)), draft
    return [], None


def supersede_original(op: Operation, final: Plan) -> None:
    """Withdraw what the corrected action listed and the correction has no use for, and mark it as corrected."""
    correction, corrected = final.action, _corrected(final.action)
    undoing = AdjustmentUndo(corrected)
    listings = undoing.listings(final)
    if blockers := withdrawal_blockers(listings):
        raise Refusal(*blockers)
    if corrected.status == CorporateAction.Status.APPLIED:  # a reversal has done it already
        undoing.withdraw(op, listings, final)
    set_action_status(op, corrected, CorporateAction.Status.CORRECTED, "replaced")
    recalculate_variation_margin(affected_underlyings(correction), correction.dates.last_cum)


def _corrected(correction: CorporateAction) -> CorporateAction:
    return CorporateAction.objects.select_related("adjustment").get(corrections=correction)
