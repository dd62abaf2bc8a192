"""Bringing back a product in run-off that was retired, or had months suspended, on wrong positions."""

from collections.abc import Iterator
from datetime import date, timedelta

from backoffice.actors import Actor
from backoffice.audit.trail import Operation
from backoffice.errors import Refusal
from backoffice.four_eyes import FourEyes, Rehearsal
from backoffice.message import Message
from corpactions.models import Adjustment, CorporateAction, Reinstatement
from corpactions.runoff.retirement import run_off_of
from series.days import business_date, calendar_for
from series.models import Product, ProductStatus
from series.products import Status, lift_suspensions, restore_status, suspensions_since
from series.shares import lock_share
from series.ways_out import to_book_change, to_cause

REMEDY_STEPS = {
    "approve": Message("approve corrections"),
    "reject": Message("reject corrections"),
    "cancel": Message("cancel corrections"),
}


def propose_reinstatement(actor: Actor, product: Product, wrong_date: date, reason: str) -> Reinstatement:
    """Ask to undo what the end of day decided on the positions of `wrong_date` and later."""
    proposal = Reinstatement(product=product, wrong_date=wrong_date, reason=reason.strip())
    return REINSTATEMENTS.propose(actor, proposal, reason)


class ReinstatementApproval(FourEyes[Reinstatement]):
    model = Reinstatement
    step_names = {"propose": Message("reinstate products"), **REMEDY_STEPS}
    needs_reason = True
    approved_status = Reinstatement.Status.DONE

    def lock_shares(self, proposal: Reinstatement) -> None:
        lock_share(proposal.product.underlying_id)

    def check_proposal(self, proposal: Reinstatement) -> None:
        if proposal.product.reinstatements.filter(status=Reinstatement.Status.SUBMITTED).exists():
            raise Refusal("A reinstatement of {product} already waits for its approval.", product=proposal.product)

    def rehearse(self, proposal: Reinstatement) -> Rehearsal:
        return Rehearsal(list(_blockers(proposal.product, proposal.wrong_date)))

    def carry_out(self, op: Operation, proposal: Reinstatement) -> None:
        op.reason = proposal.reason
        reinstate(op, proposal.product, proposal.wrong_date)


REINSTATEMENTS = ReinstatementApproval()
approve, reject, cancel = REINSTATEMENTS.approve, REINSTATEMENTS.reject, REINSTATEMENTS.cancel


def _blockers(product: Product, wrong_date: date) -> Iterator[str]:
    last, about = product.status_on(date.max), {"product": product, "day": wrong_date}
    if last is None or run_off_of(product) is None:
        yield Message("{product} was not wound down by the end of day, so there is nothing to reinstate.", **about)
    elif last.status == Status.RUN_OFF:
        if not suspensions_since(product, wrong_date + timedelta(1)).exists():
            yield Message("No month of {product} was suspended on the positions of {day} or later.", **about)
    elif Adjustment.objects.filter(operation=last.operation).exists():
        about |= {"action": last.cause, "way_out": to_cause(last.cause)}
        yield Message("{product} was retired by {action}. Reverse that action instead.", **about)
    elif last.effective_date <= wrong_date:
        about["retired"] = last.effective_date
        yield Message("{product} was retired from {retired}, on the positions of an earlier day than {day}.", **about)
    else:
        applied = product.underlying.actions.filter(status=CorporateAction.Status.APPLIED)
        for action in applied.filter(adjustment__recorded_at__gt=last.recorded_at, ex_date__gte=last.effective_date):
            about |= {"action": action, "way_out": to_book_change("position", day=wrong_date)}
            yield Message(
                "{action} was applied after the retirement, and left {product} out. Correct the wrong position "
                "instead, which applies that action again.",
                **about,
            )


def reinstate(op: Operation, product: Product, wrong_date: date) -> None:
    """Put the product back into run-off, and reopen its months.

    The wrong positions are still in the book, so the product is not judged again before today's close.
    """
    run_off = run_off_of(product)
    assert run_off is not None, "the blockers come first"
    restore_status(op, run_off, "reinstated", review_date=business_date())
    lift_suspensions(op, product, wrong_date + timedelta(1))


def last_decision_day(product: Product) -> date | None:
    """The day on whose positions the product was retired, or else last had a month suspended."""
    retired = ProductStatus.objects.as_of(date.max).filter(product=product, status=Status.RETIRED).first()
    decided = retired or suspensions_since(product, date.min).order_by("effective_date").last()
    return calendar_for(product.underlying).before(decided.effective_date) if decided else None
