"""The end of a futures product: empty months are suspended, and at last the product is retired."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta

from django.db import transaction
from django.db.models import QuerySet

from backoffice.actors import SYSTEM
from backoffice.audit.trail import Operation, operation
from backoffice.message import Message
from corpactions.models import Adjustment
from positions.models import Order, Position
from positions.open_interest import OpenInterest
from positions.orders import append_deletions
from positions.statements import missing_positions, positions_to_come
from series.days import calendar_for
from series.models import BusinessDay, Product, ProductStatus, ShareProgress, Suspension, Underlying
from series.products import Status, lift_suspensions, restore_status, set_status, suspensions_since


@dataclass(frozen=True)
class RetirementStatus:
    """Where a run-off stands after a day's close."""

    open_interest: int | None
    successor: Product | None
    waits: list[str]  # what its retirement waits for


def suspend_and_retire(
    op: Operation, share: Underlying, day: date, next_day: date, only: Product | None = None
) -> None:
    """Suspend empty months and retire empty products, by the close of `day` and with effect from the next day."""
    latest = ProductStatus.objects.as_of(date.max).filter(product__underlying=share)
    statuses = latest.filter(status=Status.RUN_OFF, effective_date__lte=next_day)
    if only:
        statuses = statuses.filter(product=only)
    for run_off in statuses.exclude(review_date__gt=day).select_related("product").order_by("product__code"):
        if missing_positions(share, day):
            return
        interest = OpenInterest([run_off.product], day)
        if run_off.suspend_empty_months:
            _suspend_empty_months(op, run_off.product, interest, day, next_day)
        if interest.of_product(run_off.product) == 0 and not retirement_waits_for(run_off, day):
            append_deletions(op, Order.objects.filter(contract__product=run_off.product), next_day, "retirement")
            retired = ProductStatus(status=Status.RETIRED, effective_date=next_day, cause=run_off.cause)
            set_status(op, run_off.product, retired)


def run_off_of(product: Product) -> ProductStatus | None:
    """Its status now or just before its retirement, if that is run-off."""
    latest = product.statuses.exclude(status=Status.RETIRED).order_by("pk").last()
    return latest if latest and latest.status == Status.RUN_OFF else None


def was_retired_by_an_action(product: Product) -> bool:
    retired = ProductStatus.objects.as_of(date.max).filter(product=product, status=Status.RETIRED)
    return Adjustment.objects.filter(operation__in=retired.values("operation")).exists()


def decide_again(product: Product, since: date, reason: str) -> bool:
    """Go over the closed days again, on positions that have changed from that day on.

    Returns whether a suspension or the retirement has moved. If none has, nothing is written.
    """
    share, last, run_off = product.underlying, product.status_on(date.max), run_off_of(product)
    if last is None or run_off is None or was_retired_by_an_action(product):
        return False
    calendar, before = calendar_for(share), _decisions(product)
    if last.status == Status.RETIRED:
        since = min(since, calendar.before(last.effective_date))
    since = max(since, calendar.before(run_off.effective_date))
    done = ShareProgress.objects.get(underlying=share).closed_date or date.min
    days = BusinessDay.objects.filter(date__range=(since, done)).order_by("date").values_list("date", flat=True)
    with operation(SYSTEM, reason) as op:
        if last.status == Status.RETIRED:
            restore_status(op, run_off, "reinstated")
        lift_suspensions(op, product, since + timedelta(1))
        for day in filter(calendar.is_open, days):
            suspend_and_retire(op, share, day, calendar.after(day), only=product)
        has_moved = _decisions(product) != before
        transaction.set_rollback(not has_moved)
    return has_moved


def _decisions(product: Product) -> list[object]:
    last = ProductStatus.objects.as_of(date.max).filter(product=product).values_list("status", "effective_date")
    return [list(last), set(suspensions_since(product, date.min).values_list("contract", "effective_date"))]


def retirement_waits_for(run_off: ProductStatus, day: date) -> list[str]:
    return retirement_statuses([run_off], day)[run_off].waits


def retirement_statuses(run_offs: Collection[ProductStatus], day: date) -> dict[ProductStatus, RetirementStatus]:
    """For each product in run-off, what its retirement waits for. It can be retired when that is nothing."""
    products = [run_off.product for run_off in run_offs]
    figures = OpenInterest(products, day)
    empty = [product for product in products if figures.of_product(product) == 0]
    held_later = set(_held_after(empty, day).values_list("contract__product", flat=True).distinct())
    to_come = positions_to_come([(product.underlying, day) for product in products])
    listed = Product.objects.filter(predecessor__in=products).with_status(day)
    successors = {each.predecessor_id: each for each in listed}

    def status_of(run_off: ProductStatus) -> RetirementStatus:
        product, waits = run_off.product, list[str]()
        interest, successor = figures.of_product(product), successors.get(product.pk)
        if interest:
            waits.append(Message("its open interest of {interest} to be closed", interest=interest))
        elif interest is None:
            waits.append(Message("the market's open interest for {day}", day=day))
        elif product.pk in held_later:
            waits.append(Message("positions opened after {day} to be closed", day=day))
        if missing := to_come.get((product.underlying, day)):
            waits.append(missing)
        if run_off.wait_for_successor:
            if successor is None:
                waits.append(Message("a successor to be listed"))
            elif successor.status is None:
                waits.append(Message("{successor} to trade", successor=successor))
        return RetirementStatus(interest, successor, waits)

    return {run_off: status_of(run_off) for run_off in run_offs}


def _held_after(products: list[Product], day: date) -> QuerySet[Position]:
    """When days are caught up, the book may already know of later positions."""
    return (
        Position.objects.filter(contract__product__in=products, business_date__gt=day)
        .standing()
        .exclude(long=0, short=0)
    )


def _suspend_empty_months(op: Operation, product: Product, interest: OpenInterest, day: date, next_day: date) -> None:
    held_later = set(_held_after([product], day).values_list("contract", flat=True))
    listed = product.contracts.not_withdrawn().filter(listed_date__lte=day, expiry_date__gt=day)
    trading = listed.exclude(pk__in=Suspension.objects.in_force().filter(contract__product=product).values("contract"))
    empty = [
        contract
        for contract in trading.order_by("expiry_date", "pk")
        if interest.of_contract(product.pk, contract.pk) == 0 and contract.pk not in held_later
    ]
    if empty:
        op.append([Suspension(contract=contract, effective_date=next_day) for contract in empty])
        append_deletions(op, Order.objects.filter(contract__in=empty), next_day, "suspension")
        months = [contract.expiry_date for contract in empty]
        op.record("suspended empty months of", product, after={"months": months, "effective_date": next_day})
