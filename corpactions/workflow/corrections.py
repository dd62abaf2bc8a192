"""Preparing a correction. From its draft on, it takes the way of any action."""

from dataclasses import asdict, fields
from decimal import Decimal

from backoffice.actors import Actor
from backoffice.audit.trail import operation, required_reason, snapshot
from backoffice.errors import Refusal
from backoffice.values import PRICE
from corpactions.actions.published_figures import published_values_of, terms_fingerprint
from corpactions.actions.status import Status, lock_action, record_edit
from corpactions.actions.undo_blockers import reversal_blockers
from corpactions.models import CorporateAction, Reversal, SeriesFigures
from corpactions.workflow.drafting import ActionDetails

CORRECTABLE = (Status.APPLIED, Status.REVERSED)


def draft_correction(
    actor: Actor, action: CorporateAction, reason: str, closing_price: Decimal | None = None
) -> CorporateAction:
    """Draft a correction: a copy of the action to edit, perhaps with another closing price for its last cum day."""
    user = actor.require_person("corpactions.add_corporateaction", "prepare corrections")
    with operation(actor, required_reason(reason)) as op:
        action = lock_action(action, "corrected", *CORRECTABLE)
        check_none_under_way(action)
        if found := reversal_blockers(action):
            raise Refusal(*found)
        names = [each.name for each in fields(ActionDetails) if each.name != "products"]
        copied = {name: getattr(action, name) for name in (*names, "underlying", "last_cum_date", "notice")}
        correction = CorporateAction(corrects=action, prepared_by=user, **copied)
        own = {"action": correction, "for_terms": terms_fingerprint(correction)}  # so amounts lapse with a new price
        _set_price(correction, closing_price)
        correction.save()
        correction.products.set(action.products.all())
        published = published_values_of(action)
        op.append([SeriesFigures(contract_id=pk, **own, **asdict(each)) for pk, each in published.items()])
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


def check_none_under_way(action: CorporateAction) -> None:
    """Refuse an action that already has an open correction or reversal."""
    if correction := action.corrections.filter(status__in=CorporateAction.OPEN).first():
        names = {"other": correction, "action": action}
        raise Refusal(
            "{other} is already under way as the correction of {action}. Finish or cancel that first.", **names
        )
    if action.reversals.filter(status=Reversal.Status.SUBMITTED).exists():
        raise Refusal("A reversal of {action} waits for its approval. Finish or cancel that first.", action=action)


def _set_price(correction: CorporateAction, price: Decimal | None) -> None:
    if price is not None:
        PRICE.check(price, "closing price")
        if not correction.parsed_terms().uses_closing_price:
            raise Refusal("This kind of action does not use the closing price. Leave it empty.")
    correction.corrected_price = price
