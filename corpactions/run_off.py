"""The end of a futures product: empty months are suspended, and at last the product is retired."""

from datetime import date

from backoffice.audit.trail import Operation
from positions.models import Order, Position
from positions.open_interest import OpenInterest
from positions.orders import append_deletions
from positions.statements import missing_positions
from series.models import Product, ProductStatus, Suspension, Underlying
from series.products import Status, set_status


def wind_down(op: Operation, share: Underlying, day: date, next_day: date) -> None:
    """Judge by the close of `day`. What is decided takes effect on the next day."""
    statuses = ProductStatus.objects.as_of(date.max).filter(
        product__underlying=share, status=Status.RUN_OFF, effective_date__lte=next_day
    )
    for run_off in statuses.exclude(review_date__gt=day).select_related("product").order_by("product__code"):
        if missing_positions(share, day):
            return
        if run_off.suspend_empty_months:
            _suspend_empty_months(op, run_off.product, day, next_day)
        if not retirement_waits_for(run_off, day):
            append_deletions(op, Order.objects.filter(contract__product=run_off.product), next_day, "retirement")
            retired = ProductStatus(status=Status.RETIRED, effective_date=next_day, cause=run_off.cause)
            set_status(op, run_off.product, retired)


def retirement_waits_for(run_off: ProductStatus, day: date) -> list[str]:
    product, waits = run_off.product, []
    interest = OpenInterest([product], day).of_product(product)
    if interest:
        waits.append(f"its open interest of {interest} to be closed")
    elif interest is None:
        waits.append(f"the market's open interest for {day}")
    elif _held_after(product, day):
        waits.append(f"positions opened after {day} to be closed")
    if missing := missing_positions(product.underlying, day):
        waits.append(missing)
    if run_off.wait_for_successor:
        successor = Product.objects.filter(predecessor=product).first()
        if successor is None:
            waits.append("a successor to be listed")
        elif successor.status_on(day) is None:
            waits.append(f"{successor} to trade")
    return waits


def _held_after(product: Product, day: date) -> set[int]:
    """When days are caught up, the book may already know of later positions."""
    later = Position.objects.filter(contract__product=product, business_date__gt=day).exclude(long=0, short=0)
    return set(later.values_list("contract", flat=True))


def _suspend_empty_months(op: Operation, product: Product, day: date, next_day: date) -> None:
    interest, held_later = OpenInterest([product], day), _held_after(product, day)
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
