"""Bringing back a product in run-off that was retired, or had months suspended, on wrong positions."""

from datetime import date, timedelta

from backoffice.audit.trail import Operation
from backoffice.message import Message
from corpactions.models import Adjustment, CorporateAction
from series.days import business_date, calendar_for
from series.models import Product, ProductStatus
from series.products import Status, lift_suspensions, restore_status, suspensions_since


def reinstatement_blockers(product: Product, wrong_date: date) -> list[str]:
    last, run_off = product.status_on(date.max), _run_off(product)
    if last is None or run_off is None:
        return [
            Message(
                "{product} was not wound down by the end of day, so there is nothing to reinstate.", product=product
            )
        ]
    if last.status == Status.RUN_OFF:
        is_whole = not suspensions_since(product, wrong_date + timedelta(1)).exists()
        return [
            Message(
                "No month of {product} was suspended on the positions of {wrong_date} or later.",
                product=product,
                wrong_date=wrong_date,
            )
        ] * is_whole
    if Adjustment.objects.filter(operation=last.operation).exists():
        return [
            Message("{product} was retired by {cause}. Reverse that action instead.", product=product, cause=last.cause)
        ]
    if last.effective_date <= wrong_date:
        return [
            Message(
                "{product} was retired from {effective_date}, on the positions of an earlier day than {wrong_date}.",
                product=product,
                effective_date=last.effective_date,
                wrong_date=wrong_date,
            )
        ]
    later = product.underlying.actions.filter(
        status=CorporateAction.Status.APPLIED,
        adjustment__recorded_at__gt=last.recorded_at,
        ex_date__gte=last.effective_date,
    )
    return [
        Message(
            "{action} was applied after the retirement, and left {product} out. Reverse that first.",
            action=action,
            product=product,
        )
        for action in later
    ]


def reinstate(op: Operation, product: Product, wrong_date: date) -> None:
    """The wrong positions are still in the book, so the product is not judged again before today's close."""
    run_off = _run_off(product)
    assert run_off is not None, "obstacles come first"
    restore_status(op, run_off, "reinstated", review_date=business_date())
    lift_suspensions(op, product, wrong_date + timedelta(1))


def last_decision_day(product: Product) -> date | None:
    """The day on whose positions it was retired, or else last had a month suspended."""
    retired = ProductStatus.objects.as_of(date.max).filter(product=product, status=Status.RETIRED).first()
    decided = retired or suspensions_since(product, date.min).order_by("effective_date").last()
    return calendar_for(product.underlying).before(decided.effective_date) if decided else None


def _run_off(product: Product) -> ProductStatus | None:
    """Its status now or just before its retirement, if that is run-off."""
    latest = product.statuses.exclude(status=Status.RETIRED).order_by("pk").last()
    return latest if latest and latest.status == Status.RUN_OFF else None
