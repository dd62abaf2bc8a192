"""ISINs and product codes through time: an old one keeps resolving for its dates."""

from collections.abc import Iterable, Mapping
from datetime import date
from itertools import count
from typing import Any

from django.db.models import Q

from backoffice.audit.trail import Operation, snapshot
from backoffice.errors import Refusal
from series.days import OPENING_DATE
from series.models import FormerProduct, FormerShare, Product, Underlying
from series.models.products import FORMERS


def find_share(isin: str, day: date | None = None) -> Underlying:
    """The share with this ISIN on that day. Without a day, an ISIN from any time will do."""
    if share := Underlying.objects.filter(isin=isin).first():
        return share
    former = FormerShare.objects.standing().filter(isin=isin).order_by("until_date").last()
    if former is None:
        raise Refusal("No share in the book has the ISIN {isin}. Check it, or add the share first.", isin=isin)
    if day and day >= former.until_date:
        since = former.until_date
        new = former.share.on(since).isin
        raise Refusal("{isin} became {new} on {day}. Is the file from an earlier day?", isin=isin, new=new, day=since)
    return former.share


def shares_by_isin(isins: Iterable[str]) -> dict[str, int]:
    """The ids of the shares that have or had these ISINs."""
    known = dict([*FormerShare.objects.values_list("isin", "share"), *Underlying.objects.values_list("isin", "pk")])
    return {isin: known[isin] for isin in isins if isin in known}


def products_named(codes: Iterable[str], day: date) -> dict[str, Product]:
    """The products that had these codes on that day, as they were then."""
    wanted = set(codes)
    found = Product.objects.filter(Q(code__in=wanted) | Q(formers__code__in=wanted)).distinct()
    # A code that was given up can be taken again. Until it was, it meant the older product.
    then = (product.on(day) for product in found.order_by("-pk").prefetch_related(FORMERS))
    return {product.code: product for product in then if product.code in wanted}


def find_product(code: str, day: date = date.max) -> Product:
    if product := products_named([code], day).get(code):
        return product
    raise unknown_product(code, day)


def unknown_product(code: str, day: date = date.max) -> Refusal:
    if former := FormerProduct.objects.standing().filter(code=code, until_date__lte=day).order_by("until_date").last():
        since = former.until_date
        return Refusal("{code} became {new} on {day}.", code=code, new=former.product.on(since), day=since)
    if product := Product.objects.filter(code=code).first():
        return Refusal("{code} was still called {product} on {day}.", code=code, product=product.on(day), day=day)
    return Refusal("There is no product {code}. Check the code, or add the product first.", code=code)


def change_identity(
    op: Operation, record: Underlying | Product, changes: Mapping[str, object], day: date, cause: str
) -> None:
    """Change it from that day on, and keep what it was. The caller has checked the new values."""
    if any(getattr(record, name) != value for name, value in changes.items()):
        _change(op, record, changes, until_date=day, cause=cause)


def make_way(op: Operation, product: Product, cause: str) -> FormerProduct:
    """Give up its code for a spare one, such as HOTX1. Restoring the row that is returned takes the code back."""
    spares = (f"{product.code[:4]}X{number}" for number in count(1))
    spare = next(each for each in spares if not Product.objects.filter(code=each).exists())
    change_identity(op, product, {"code": spare}, OPENING_DATE, cause)
    return FormerProduct.objects.filter(product=product).latest("pk")


def restore_identity(op: Operation, former: FormerShare | FormerProduct) -> None:
    """Undo the change that this row stands for, as if it had never been made."""
    record = former.share if isinstance(former, FormerShare) else former.product
    values = {name: getattr(former, name) for name in record.dated_fields}
    _change(op, record, values, until_date=former.until_date, cause=former.cause, revokes_id=former.pk)


def _change(op: Operation, record: Underlying | Product, changes: Mapping[str, object], **about: Any) -> None:
    before = snapshot(record)
    kept = {name: getattr(record, name) for name in record.dated_fields} | about
    if isinstance(record, Underlying):
        op.append([FormerShare(share=record, **kept)])
    else:
        op.append([FormerProduct(product=record, **kept)])
    for name, value in changes.items():
        setattr(record, name, value)
    record.save()
    if not op.record_change("changed", record, before):  # staff may have edited it back already
        op.record("changed", record)
