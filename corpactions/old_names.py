"""Functions of release 0.1.0 that have gone or take other arguments. `backoffice.old_names.table` points here."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal
from typing import Any

from backoffice.actors import Actor
from backoffice.audit.trail import Operation
from backoffice.four_eyes import FourEyes
from corpactions.actions import identifiers, validation
from corpactions.actions.published_figures import published_values_of
from corpactions.actions.scope import Scope
from corpactions.actions.undo_blockers import backdating_blockers, code_blockers
from corpactions.adjustment.correction_run import BackdatedRun, try_correction
from corpactions.adjustment.plan import Plan, plan_adjustment
from corpactions.models import CorporateAction, Reinstatement, Remedy, Reversal
from corpactions.rules import PublishedValues
from corpactions.runoff.reinstatement import REINSTATEMENTS
from corpactions.workflow.reversals import REVERSALS
from series.models import Basket, Product


def baskets_holding(action: CorporateAction) -> dict[int, Basket]:
    return Scope(action).baskets


def check_identifiers(action: CorporateAction) -> None:
    identifiers.check_identifiers(Scope(action))


def action_obstacles(action: CorporateAction) -> list[str]:
    return validation.blocking_errors(Scope(action))


def dependants(action: CorporateAction, correction: CorporateAction | None = None) -> list[str]:
    return backdating_blockers(correction) if correction else [*code_blockers(action), *backdating_blockers(action)]


def basis(action: CorporateAction) -> str:
    return validation.approval_fingerprint(Scope(action))


def plan(action: CorporateAction, closing_price: Decimal | None, *, indicative: bool) -> Plan:
    return plan_adjustment(Scope(action), closing_price, indicative=indicative)


def try_out(correction: CorporateAction) -> tuple[list[str], Plan | None]:
    return try_correction(Scope(correction))


def wind_back(op: Operation, correction: CorporateAction) -> None:
    BackdatedRun(correction, is_dry=correction.approved_by is None).take_back()


def figures_by_action(actions: Collection[CorporateAction]) -> dict[CorporateAction, dict[int, PublishedValues]]:
    return {action: published_values_of(action) for action in actions}


def _four_eyes(remedy: Remedy) -> FourEyes[Any]:
    return REVERSALS if isinstance(remedy, Reversal) else REINSTATEMENTS


def approve_remedy(actor: Actor, remedy: Remedy, reason: str = "") -> Remedy:
    approved: Remedy = _four_eyes(remedy).approve(actor, remedy, reason)
    return approved


def reject_remedy(actor: Actor, remedy: Remedy, reason: str) -> None:
    _four_eyes(remedy).reject(actor, remedy, reason)


def cancel_remedy(actor: Actor, remedy: Remedy, reason: str) -> None:
    _four_eyes(remedy).cancel(actor, remedy, reason)


def remedy_obstacles(remedy: Remedy) -> list[str]:
    return list(_four_eyes(remedy).rehearse(remedy).blockers)


def reinstatement_obstacles(product: Product, wrong_date: date) -> list[str]:
    return list(REINSTATEMENTS.rehearse(Reinstatement(product=product, wrong_date=wrong_date)).blockers)
