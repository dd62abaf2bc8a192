"""Keeping shares and products, and a product's way from active to retired."""

from collections.abc import Sequence
from datetime import date

from django.db.models import Max

from backoffice.audit.trail import Operation
from backoffice.records import save_record
from series.days import OPENING_DATE, last_closed_date
from series.models import FormerProduct, Product, ProductStatus, ShareProgress, Underlying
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
    """A new product is active from when its code was free, unless `first_status` says otherwise."""
    is_new = product.pk is None
    lock_shares([product.underlying_id])
    changed = save_record(op, product)
    if is_new:
        given_up = FormerProduct.objects.filter(code=product.code).aggregate(day=Max("until_date"))["day"]
        active = ProductStatus(status=Status.ACTIVE, effective_date=given_up or OPENING_DATE)
        set_status(op, product, first_status or active)
    return changed


def set_status(op: Operation, product: Product, status: ProductStatus) -> None:
    events = {Status.ACTIVE: "activated", Status.RUN_OFF: "began the run-off of", Status.RETIRED: "retired"}
    before = product.status_on(status.effective_date)
    status.product = product
    op.append([status])
    op.record(
        events[Status(status.status)],
        product,
        {"status": before.status} if before else {},
        {"status": status.status, "effective_date": status.effective_date},
    )


def statuses_on(day: date, products: Sequence[Product]) -> dict[int, ProductStatus]:
    return {row.product_id: row for row in ProductStatus.objects.as_of(day).filter(product__in=products)}
