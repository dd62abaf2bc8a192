"""Preparing a correction. From its draft on, it takes the way of any action."""

from decimal import Decimal

from backoffice.actors import Actor
from backoffice.audit.trail import operation, required_reason, snapshot
from backoffice.errors import Refusal
from backoffice.values import PRICE
from corpactions.actions.copying import copy_as_correction
from corpactions.actions.scope import Scope
from corpactions.actions.status import Status, lock_action, record_edit
from corpactions.actions.undo_blockers import backdating_blockers
from corpactions.actions.validation import blocking_errors
from corpactions.adjustment.rewind import refuse_if_under_way
from corpactions.models import CorporateAction
from series.days import business_date

CORRECTABLE = (Status.APPLIED, Status.REVERSED)


def draft_correction(
    actor: Actor, action: CorporateAction, reason: str, closing_price: Decimal | None = None
) -> CorporateAction:
    """Draft a correction: a copy of the action to edit, perhaps with another closing price for its last cum day."""
    user = actor.require_person("corpactions.add_corporateaction", "prepare corrections")
    with operation(actor, required_reason(reason)) as op:
        action = lock_action(action, "corrected", *CORRECTABLE)
        check_none_under_way(action)
        if found := backdating_blockers(action):
            raise Refusal(*found)
        correction = copy_as_correction(op, action, user)
        _set_price(correction, closing_price)
        correction.save()
        op.record("drafted", correction, after=snapshot(correction))
    return correction


def change_price(
    actor: Actor, correction: CorporateAction, closing_price: Decimal | None, reason: str = ""
) -> CorporateAction:
    """Change a correction's closing price, which voids an approval. None keeps the close that the book has."""
    user = actor.require_person("corpactions.change_corporateaction", "change actions")
    with operation(actor, reason) as op:
        correction = lock_action(correction, "changed", *CorporateAction.OPEN)
        if correction.corrects is None:
            raise Refusal("{action} is no correction. Enter its closing price under Closing prices.", action=correction)
        if closing_price != correction.corrected_price:
            before = snapshot(correction)
            _set_price(correction, closing_price)
            record_edit(op, correction, user, before)
    return correction


def apply_late(actor: Actor, action: CorporateAction, reason: str) -> CorporateAction:
    """Let an action run although the book has moved on past its ex-date. This counts as an edit."""
    user = actor.require_person("corpactions.change_corporateaction", "change actions")
    with operation(actor, required_reason(reason)) as op:
        action = lock_action(action, "changed", *CorporateAction.OPEN)
        if action.is_backdated or not blocking_errors(Scope(action)):
            raise Refusal("{action} is not too late for its ex-date, so it can run as it is.", action=action)
        if action.dates.last_cum >= business_date():
            raise Refusal(*blocking_errors(Scope(action)), "Its last cum day is still open, so withdraw that instead.")
        before, action.is_late = snapshot(action), True
        record_edit(op, action, user, before)
    return action


def check_none_under_way(action: CorporateAction) -> None:
    """Refuse an action that already has an open correction or reversal."""
    refuse_if_under_way([action])


def _set_price(correction: CorporateAction, price: Decimal | None) -> None:
    if price is not None:
        PRICE.check(price, "closing price")
        if not correction.parsed_terms().uses_closing_price:
            raise Refusal("This kind of action does not use the closing price. Leave it empty.")
    correction.corrected_price = price
