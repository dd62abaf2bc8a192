"""Keeping shares and products, and a product's way from active to retired."""

from collections.abc import Sequence
from datetime import date

from django.db.models import Max, Min, QuerySet

from backoffice.audit.records import save_record
from backoffice.audit.trail import Operation
from series.days import OPENING_DATE, last_closed_date
from series.models import FormerProduct, Product, ProductStatus, ShareProgress, Suspension, Underlying
from series.shares import lock_shares

Status = ProductStatus.Status


def save_underlying(op: Operation, share: Underlying) -> bool:
    is_new = share.pk is None
    if not is_new:
        lock_shares([share.pk])
    changed = save_record(op, share)
    if is_new:
        done = last_closed_date()
        ShareProgress.objects.create(underlying=share, margined_date=done, closed_date=done)
    return changed


def save_product(op: Operation, product: Product, first_status: ProductStatus | None = None) -> bool:
    """Save a product. A new one is active from when its code was free, unless `first_status` says otherwise."""
    is_new = product.pk is None
    lock_shares([product.underlying_id])
    changed = save_record(op, product)
    if is_new:
        given_up = FormerProduct.objects.standing().filter(code=product.code).aggregate(day=Max("until_date"))["day"]
        active = ProductStatus(status=Status.ACTIVE, effective_date=given_up or OPENING_DATE)
        set_status(op, product, first_status or active)
    return changed


def set_status(op: Operation, product: Product, status: ProductStatus, event: str = "") -> None:
    events = {Status.ACTIVE: "activated", Status.RUN_OFF: "began the run-off of", Status.RETIRED: "retired"}
    before = product.status_on(date.max)
    status.product = product
    if status.status == Status.RUN_OFF and status.review_date is None:  # a correction must not undo a reinstatement
        status.review_date = product.statuses.aggregate(day=Max("review_date"))["day"]
    op.append([status])
    after = {"status": status.status, "effective_date": status.effective_date}
    op.record(event or events[Status(status.status)], product, {"status": before.status} if before else {}, after)


def statuses_on(day: date, products: Sequence[Product]) -> dict[int, ProductStatus]:
    return {row.product_id: row for row in ProductStatus.objects.as_of(day).filter(product__in=products)}


def products_beginning_after(day: date) -> dict[int, date]:
    """By id, the first day of each product that has no status yet on `day`."""
    first_days = ProductStatus.objects.order_by().values_list("product").annotate(first=Min("effective_date"))
    return dict(first_days.filter(first__gt=day))


def restore_status(op: Operation, earlier: ProductStatus, event: str, **changes: object) -> None:
    """Make an earlier status the product's own again, whatever followed it."""
    kept = ("effective_date", "status", "cause", "suspend_empty_months", "wait_for_successor")
    status = ProductStatus(**{name: getattr(earlier, name) for name in kept}, **changes)
    set_status(op, earlier.product, status, event)


def lift_suspensions(op: Operation, product: Product, since: date) -> None:
    """Reopen the months that were suspended with effect from that day or later."""
    if months := list(suspensions_since(product, since)):
        suspended = [(each.contract, each.effective_date) for each in months]
        op.append([Suspension(contract=month, effective_date=day, is_lifted=True) for month, day in suspended])
        op.record("reopened months of", product, after={"months": [each.contract.expiry_date for each in months]})


def suspensions_since(product: Product, day: date) -> QuerySet[Suspension]:
    in_force = Suspension.objects.in_force().filter(contract__product=product, effective_date__gte=day)
    return in_force.select_related("contract").order_by("contract__expiry_date", "pk")
