"""Products that deliver a package in place of their share."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from backoffice.audit.trail import Operation
from series.models import Basket, BasketPart, Product, Underlying


def baskets_on(day: date, **filters: Any) -> dict[int, Basket]:
    """The basket that each product delivers on that day, if it has one."""
    baskets = Basket.objects.as_of(day).filter(**filters).prefetch_related("parts__underlying__formers")
    return {basket.product_id: basket for basket in baskets if not basket.is_empty}


def set_basket(
    op: Operation, product: Product, weights: Mapping[Underlying, Decimal], cash: Decimal, day: date, cause: str = ""
) -> None:
    before = baskets_on(day, product=product).get(product.pk) or product.underlying
    basket = op.append_one(Basket(product=product, effective_date=day, cash=cash, cause=cause))
    op.append([BasketPart(basket=basket, underlying=share, weight=weight) for share, weight in weights.items()])
    after = {"deliverable": str(basket), "effective_date": day}
    op.record("changed the deliverable of", product, {"deliverable": str(before)}, after)


def basket_before(basket: Basket) -> Basket | None:
    """The basket that this one replaced, if there was one."""
    earlier = basket.product.baskets.filter(pk__lt=basket.pk, effective_date__lte=basket.effective_date).order_by("pk")
    last = earlier.last()
    return last if last and not last.is_empty else None
