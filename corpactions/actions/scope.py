"""What an action touches: its products, the baskets that hold its share, and other shares."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import TypeVar

from django.db.models import Q

from backoffice.database.batches import grouped
from corpactions.models import CorporateAction
from corpactions.rules.products import ProductState
from series.baskets import baskets_on
from series.keys import ProductType
from series.models import Basket, BasketPart, Product, ProductStatus, Underlying
from series.products import Status

Dated = TypeVar("Dated", Basket, ProductStatus)


class Scope:
    """Each part is read from the book when it is first used, and then kept. So make it after taking the locks."""

    def __init__(self, action: CorporateAction) -> None:
        self.action = action
        self.terms = action.parsed_terms()

    @cached_property
    def baskets(self) -> dict[int, Basket]:
        """The baskets that hold the share, by product. They change with the action, whether or not it names them."""
        action = self.action
        # Most shares have never been in a basket, and that is quickly told.
        if not self.terms.reaches_baskets or not BasketPart.objects.filter(underlying=action.underlying_id).exists():
            return {}
        live = Product.objects.live_on(action.last_cum_date or date.max)
        return baskets_on(action.ex_date or date.max, parts__underlying=action.underlying_id, product__in=live)

    @cached_property
    def underlyings(self) -> list[Underlying]:
        """Its own share, then the acquirer, distributed shares, and the shares of products with it in their basket.

        A correction also affects all that the corrected action did.
        """
        action, isins = self.action, self.terms.other_isins
        shares = [action.underlying]
        if isins:
            shares += Underlying.objects.filter(Q(isin__in=isins) | Q(formers__isin__in=isins))
        if self.baskets:
            shares += Underlying.objects.filter(products__in=list(self.baskets))
        if action.corrects:
            shares += affected_underlyings(action.corrects)
        if action.has_run:
            shares += Underlying.objects.filter(products__in=action.adjustment.product_ids)
        return list(dict.fromkeys(shares))

    @cached_property
    def named_products(self) -> list[Product]:
        return list(self.action.products.prefetch_related("formers"))

    @cached_property
    def products(self) -> dict[Product, ProductState]:
        """The named products and those of `baskets`, in order of code. It needs the action's dates."""
        products = Product.objects.filter(pk__in={*self.baskets, *(each.pk for each in self.named_products)})
        return product_states({self: list(products.prefetch_related("formers"))})[self]


def affected_underlyings(action: CorporateAction) -> list[Underlying]:
    """The shares whose book the action changes or needs, and which it must therefore lock."""
    return Scope(action).underlyings


def product_states(wanted: Mapping[Scope, Sequence[Product]]) -> dict[Scope, dict[Product, ProductState]]:
    """How each action finds these products, in the same few queries for any number of actions."""
    ids = {product.pk for products in wanted.values() for product in products}
    statuses = grouped((each.product_id, each) for each in ProductStatus.objects.filter(product__in=ids))
    stored = Basket.objects.filter(product__in=ids).prefetch_related("parts__underlying")
    baskets = grouped((each.product_id, each) for each in stored)
    return {
        scope: {each: _state(scope, each, statuses[each.pk], baskets[each.pk]) for each in products}
        for scope, products in wanted.items()
    }


def _state(scope: Scope, product: Product, statuses: list[ProductStatus], baskets: list[Basket]) -> ProductState:
    share, dates = scope.action.underlying, scope.action.dates
    cum_status, ex_status = (getattr(_in_force(statuses, day), "status", None) for day in dates)
    basket = _in_force(baskets, dates.ex)
    has_basket = basket is not None and not basket.is_empty
    weight = basket.weights.get(share) if basket and scope.terms.reaches_baskets else None
    is_tracking = product.type == ProductType.TRACKING_FUTURE
    cum_weight = _weight_on(dates.last_cum, share, product, baskets)
    return ProductState(
        product.code,
        ProductType(product.type),
        is_listed=cum_status is not None,
        is_live={cum_status, ex_status} <= {Status.ACTIVE, Status.RUN_OFF},
        is_running_off=ex_status == Status.RUN_OFF,
        has_basket=has_basket,
        basket_weight=weight,
        follows_share=product.currency == share.currency and (weight is not None or not has_basket),
        cum_basket_weight=cum_weight if is_tracking and weight is not None and cum_weight != weight else None,
    )


def _weight_on(day: date, share: Underlying, product: Product, baskets: list[Basket]) -> Decimal:
    basket = _in_force(baskets, day)
    if basket is None or basket.is_empty:
        return Decimal(product.underlying_id == share.pk)
    return basket.weights.get(share, Decimal())


def _in_force(rows: Iterable[Dated], day: date) -> Dated | None:
    """`as_of`, for rows that have been read."""
    return max((row for row in rows if row.effective_date <= day), key=lambda row: row.pk, default=None)
