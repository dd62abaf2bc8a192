"""Changing the past: applied actions are undone from the last one back, and then applied again in their order.

Each comes back as a correction of itself with the same terms, which the people who asked for the change vouch for.
The caller holds the locks of all their shares.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from django.contrib.auth.models import User
from django.utils import timezone

from backoffice.actors import SYSTEM
from backoffice.audit.trail import Operation, dry_run, operation, snapshot
from backoffice.errors import Refusal, some_of
from backoffice.message import ApprovalWarning, Message, warning_key
from corpactions.actions.copying import copy_as_correction
from corpactions.actions.identifiers import check_identifiers
from corpactions.actions.later import with_later_actions
from corpactions.actions.scope import Scope
from corpactions.actions.status import Status, set_action_status, update_holds_on
from corpactions.actions.undo_blockers import code_is_taken, taken_codes, under_way
from corpactions.adjustment.aftermath import Aftermath
from corpactions.adjustment.booking import book_plan
from corpactions.adjustment.inputs import missing_in_plan, wait_for
from corpactions.adjustment.plan import Plan, plan_adjustment
from corpactions.adjustment.undo import TERMS, AdjustmentUndo
from corpactions.models import CorporateAction, Revocation, Run
from corpactions.runoff.retirement import decide_again
from positions.amendments import restate_exercises
from positions.daily_settlement import settle_again
from series.closing_prices import close_on
from series.identities import make_way, restore_identity
from series.models import ClosingPrice, FormerProduct, Product, ProductStatus, Underlying


@dataclass(frozen=True)
class Mandate:
    """On whose word the past is changed. A dry run has no `checker` yet."""

    cause: str
    maker: User
    checker: User | None = None


class Rewind:
    def __init__(self, mandate: Mandate) -> None:
        self.mandate = mandate
        self.warnings: list[str] = []
        self._aftermaths: dict[int, Aftermath] = {}
        # By action: the products that had taken a code which it freed, and have made way until it is booked again.
        self._aside: dict[int, list[tuple[Product, FormerProduct]]] = {}

    def undo(self, actions: Sequence[CorporateAction], reason: str = "") -> None:
        """Take them out of the book. What they listed stays until `book` knows whether it is still wanted."""
        reason = reason or Message("It is applied again after {cause}.", cause=self.mandate.cause)
        for pk in reversed([action.pk for action in actions]):
            action = CorporateAction.objects.get(pk=pk)  # undoing a later one may have renamed its share
            if not Revocation.objects.filter(adjustment=action.adjustment).exists():
                self._aftermaths[pk] = Aftermath(action)
                with operation(SYSTEM, reason) as op:
                    self._aside[pk] = [
                        (product, make_way(op, owner, self.mandate.cause)) for product, owner in taken_codes(action)
                    ]
                    AdjustmentUndo(action).restore(op, self.mandate.cause)

    def book(self, plan: Plan, close: ClosingPrice | None, reason: str = "") -> str:
        """Book a correction in place of the action that was undone, or a late action. Returns the run's summary."""
        aftermath = self._aftermaths.get(plan.action.corrects_id or 0)
        if plan.action.corrects:
            undoing = Revocation.objects.get(adjustment__action=plan.action.corrects).operation
            with operation(SYSTEM, reason, resumes=undoing if aftermath else None) as op:
                self.warnings += supersede_original(op, plan)
        with operation(SYSTEM) as op:
            summary = book_plan(op, plan, close)
            if self.mandate.checker:
                set_action_status(op, plan.action, Status.APPLIED, "applied")
                plan.action.run.move_to(Run.State.APPLIED, summary)
        with operation(SYSTEM, reason) as op:
            if aftermath:
                aftermath.keep(op)
            self._give_codes_back(op, plan.action)
        kept = aftermath.run_offs if aftermath else []
        for each in plan.products:
            if each.next_status == ProductStatus.Status.RUN_OFF and each.product not in kept:
                decide_again(Product.objects.get(pk=each.product.pk), plan.action.dates.last_cum, reason)
        return summary

    def _give_codes_back(self, op: Operation, correction: CorporateAction) -> None:
        for product, aside in self._aside.pop(correction.corrects_id or 0, []):
            if Product.objects.filter(code=aside.code).exists():  # the correction does not free it
                raise Refusal(code_is_taken(aside.code, product, aside.product))
            restore_identity(op, aside)

    def apply_again(self, actions: Sequence[CorporateAction]) -> None:
        for action in actions:
            about = {"action": action, "share": action.underlying, "day": action.ex_date}
            self.warnings.append(
                ApprovalWarning(
                    "applied_again",
                    "{action} on {share}, with the ex-date {day}, is undone and applied again with the same terms.",
                    **about,
                )
            )
            self._apply_again(CorporateAction.objects.get(pk=action.pk))

    def _apply_again(self, action: CorporateAction) -> CorporateAction:
        mandate, used = self.mandate, action.adjustment.closing_price
        reason = Message("{action} is applied again after {cause}.", action=action, cause=mandate.cause)
        close = close_on(action.underlying, action.dates.last_cum) if used else None
        with operation(SYSTEM, reason) as op:
            # A dry run takes an id of its own, since PostgreSQL would not give the next one back.
            copy = copy_as_correction(op, action, mandate.maker, pk=None if mandate.checker else -action.pk)
            if close and used and close.price != used.price:
                copy.corrected_price = close.price
            if mandate.checker:
                copy.status, copy.approved_by, copy.approved_at = Status.APPROVED, mandate.checker, timezone.now()
                Run(action=copy).move_to(Run.State.SCHEDULED, reason)
            copy.acknowledged, copy.acknowledged_codes = action.acknowledged, action.acknowledged_codes
            copy.save()
            op.record("drafted", copy, after=snapshot(copy))
        scope = Scope(copy)
        try:
            check_identifiers(scope)
            plan = plan_adjustment(scope, close.price if close else None, indicative=False)
            wait_for(missing_in_plan(plan))
        except Refusal as refusal:
            cannot = Message("{action} cannot be applied again.", action=action, way_out=action.get_absolute_url())
            raise type(refusal)(cannot, *refusal.sentences) from None
        self.warnings += [each for each in plan.result.warnings if warning_key(each) not in action.acknowledged_codes]
        if action.figures.exclude(equalisation=None).exists() and not copy.corrected_price:
            self.warnings.append(
                ApprovalWarning(
                    "figures_kept",
                    "The exchange's payments for {action} are used again. Check that they still hold.",
                    action=action,
                )
            )
        self.book(plan, close, reason)
        return copy

    def apply_again_if_changed(self, actions: Iterable[CorporateAction]) -> None:
        """Of these, the first that would now come out differently is applied again, and so is all that builds on it."""
        for action in actions:
            chain = with_later_actions([action])
            if self._comes_out_differently(chain):
                refuse_if_under_way(chain)
                self.undo(chain)
                self.apply_again(chain)
                return

    def _comes_out_differently(self, chain: Sequence[CorporateAction]) -> bool:
        action = chain[0]
        with dry_run():
            action.corrections.filter(status__in=CorporateAction.OPEN).update(status=Status.CANCELLED)  # makes room
            trial = Rewind(Mandate(self.mandate.cause, self.mandate.maker))
            trial.undo(chain)
            again = trial._apply_again(CorporateAction.objects.get(pk=action.pk))
            return _result_of(again) != _result_of(action)

    def finish(self, shares: Sequence[Underlying], since: date) -> None:
        """Bring the exercises and the margin into line with the terms and positions as they now are."""
        with operation(SYSTEM, Message("It follows from {cause}.", cause=self.mandate.cause)) as op:
            restate_exercises(op, shares, since, self.mandate.cause)
        update_holds_on(shares)
        for share in shares:
            for wait in settle_again(share):
                self.warnings.append(
                    ApprovalWarning("margin_waits", "Some of the margin is corrected only later. {why}", why=wait)
                )


def refuse_if_under_way(actions: Sequence[CorporateAction]) -> None:
    if blockers := under_way(actions):
        raise Refusal(*blockers)


def supersede_original(op: Operation, final: Plan) -> list[str]:
    """Withdraw what the corrected action listed and the correction has no use for, and mark it as corrected.

    Returns a warning if positions keep some of that listed.
    """
    corrected = CorporateAction.objects.select_related("adjustment").get(corrections=final.action)
    undoing, warnings = AdjustmentUndo(corrected), list[str]()
    if corrected.status == Status.APPLIED:  # a reversal has done it already
        warnings = kept_for_positions(undoing, final)
        undoing.withdraw(op, undoing.listings(final), final)
    set_action_status(op, corrected, Status.CORRECTED, "replaced")
    return warnings


def kept_for_positions(undoing: AdjustmentUndo, plan: Plan | None = None) -> list[str]:
    if kept := list(undoing.held_listings(plan).order_by("pk")):
        keys = some_of([contract.terms_on(contract.listed_date) for contract in kept])
        return [ApprovalWarning("stays_listed", "These stay listed, since they have been held: {keys}.", keys=keys)]
    return []


def _result_of(action: CorporateAction) -> list[object]:
    undo = AdjustmentUndo(action)
    return [
        action.adjustment.outcomes,
        action.adjustment.price,
        set(undo.versions.values_list("contract", *TERMS, "adjusted_price", "equalisation", "fair_value")),
        set(undo.payments.values_list("contract", "account", "amount")),
        set(undo.closings.values_list("contract", "account")),
    ]
