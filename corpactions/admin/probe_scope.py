"""The products that a plan would restate and the price that it would use, for many actions at once."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar

from django.db.models import F, OuterRef, Subquery

from backoffice.database.batches import grouped
from backoffice.errors import Refusal
from corpactions import rules
from corpactions.models import CorporateAction
from series.models import Basket, ClosingPrice, Product, ProductStatus

Dated = TypeVar("Dated", Basket, ProductStatus)


@dataclass(frozen=True, eq=False)
class Scope:
    action: CorporateAction
    inputs: rules.Action
    changes_products: bool
    products: dict[int, Product]  # in order of code
    following: set[int]  # those whose price follows the share's

    @property
    def is_valued(self) -> bool:
        """Then a series with a settlement price can still lack something."""
        return "fair_value" in self.inputs.terms.figures


def scopes(actions: Collection[CorporateAction]) -> list[Scope]:
    """Without the actions that cannot be calculated yet."""
    named: Iterable[Any] = Product.objects.filter(actions__in=actions).annotate(action_id=F("actions"))
    products = grouped((product.action_id, product) for product in named)
    ids = {product.pk for product in named}
    statuses = grouped((each.product_id, each) for each in ProductStatus.objects.filter(product__in=ids))
    made = Basket.objects.filter(product__in=ids).prefetch_related("parts__underlying")
    baskets, prices = grouped((each.product_id, each) for each in made), preview_prices(actions)

    def is_live(product: Product, day: date) -> bool:
        status = _in_force(statuses[product.pk], day)
        return status is not None and status.status != ProductStatus.Status.RETIRED

    def scope(action: CorporateAction, inputs: rules.Action) -> Scope:
        terms, share = inputs.terms, action.underlying
        restated, following = {}, set()
        for product in products[action.pk]:
            basket = _in_force(baskets[product.pk], inputs.ex_date)
            if basket is None or basket.is_empty:
                following |= {product.pk} if product.currency == share.currency else set()
            elif terms.reaches_baskets and (share in basket.weights or not terms.stops_listing):
                continue  # it is repackaged or left alone, and neither needs a figure
            if all(is_live(product, day) for day in action.dates):
                restated[product.pk] = product
        return Scope(action, inputs, rules.adjust(inputs, [], {}).method.outcome.is_change, restated, following)

    found = []
    for action in actions:
        with suppress(Refusal):  # the action's page says why
            found.append(scope(action, action.for_rules(prices[action])))
    return found


def preview_prices(actions: Collection[CorporateAction]) -> dict[CorporateAction, Decimal | None]:
    """`checks.preview_price` of each. A kind that does not use the price ignores it."""
    closes = ClosingPrice.objects.filter(
        underlying=OuterRef("underlying"), business_date__lte=OuterRef("last_cum_date")
    ).order_by("-business_date", "-pk")
    rows = CorporateAction.objects.filter(pk__in=[action.pk for action in actions]).values_list(
        "pk", Subquery(closes.values("business_date")[:1]), Subquery(closes.values("price")[:1])
    )
    latest, prices = {pk: (day, price) for pk, day, price in rows}, {}
    for action in actions:
        day, price = latest[action.pk]
        prices[action] = price if day == action.last_cum_date else action.indicative_price or price
    return prices


def _in_force(rows: Iterable[Dated], day: date) -> Dated | None:
    """`as_of`, for rows that have been read."""
    return max((row for row in rows if row.effective_date <= day), key=lambda row: row.pk, default=None)
