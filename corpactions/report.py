"""An action's effect in one shape, whether it is a preview or has been applied."""

from dataclasses import dataclass
from decimal import Decimal

from django.db.models import QuerySet

from corpactions import rules
from corpactions.booking import repackaged
from corpactions.models import Adjustment, CorporateAction
from corpactions.planning import REASONS, ProductPlan, SeriesChange, plan
from corpactions.reach import baskets_holding
from corpactions.recomputation import recompute
from positions.models import Order
from series.keys import SeriesKey
from series.models import Basket, Product, ProductStatus, SeriesVersion
from series.models.deliverables import describe_basket
from series.products import Status

EFFECTS = {
    rules.Outcome.ADJUSTED.value: "Adjusted",
    rules.Outcome.CONVERTED.value: "Fractional sizes are converted",
    rules.Outcome.REPACKAGED.value: "Its deliverable changes",
    rules.Outcome.CLOSED.value: "Closed at fair value",
    rules.Outcome.UNCHANGED.value: "Its terms stay",
}
NEXT_STATUS = {Status.RUN_OFF.value: ", and goes into run-off", Status.RETIRED.value: ", and retired"}


@dataclass(frozen=True)
class ProductLine:
    product: Product
    code: str  # before the action
    open_interest: int | None
    outcome: str
    next_status: str | None
    deliverable: str | None

    @property
    def why_skipped(self) -> str | None:
        return REASONS.get(self.outcome)

    @property
    def effect(self) -> str:
        return EFFECTS[self.outcome] + NEXT_STATUS.get(self.next_status or "", "")


@dataclass(frozen=True)
class Report:
    closing_price: Decimal | None
    result: rules.Result
    products: list[ProductLine]
    series: list[SeriesChange]
    orders: QuerySet[Order]
    new_series: list[SeriesKey]

    @property
    def closes_out(self) -> bool:
        return self.result.method.outcome == rules.Outcome.CLOSED

    @property
    def has_equalisation(self) -> bool:
        return any(change.new.equalisation is not None for change in self.series)

    @property
    def new_strikes(self) -> dict[str, list[Decimal | None]]:
        """By product and expiry. Calls and puts get the same ones."""
        strikes: dict[str, list[Decimal | None]] = {}
        for key in self.new_series:
            listed = strikes.setdefault(f"{key.product} {key.expiry}", [])
            if key.strike not in listed:
                listed.append(key.strike)
        return strikes


def preview(action: CorporateAction, closing_price: Decimal | None) -> Report:
    draft, baskets = plan(action, closing_price, indicative=True), baskets_holding(action)

    def line(each: ProductPlan) -> ProductLine:
        product, package = each.product, each.package
        deliverable = (
            describe_basket(*repackaged(baskets.get(product.pk), action.underlying, package)) if package else None
        )
        return ProductLine(product, product.code, each.open_interest, each.outcome, each.next_status, deliverable)

    new_series = [new.key for new in draft.new_series()]
    return Report(closing_price, draft.result, list(map(line, draft.products)), draft.series, draft.orders, new_series)


def applied(adjustment: Adjustment) -> Report:
    result, changes = recompute(adjustment)
    written = {"operation": adjustment.operation}
    statuses = dict(ProductStatus.objects.filter(**written).values_list("product", "status"))
    baskets = {basket.product_id: str(basket) for basket in Basket.objects.filter(**written)}
    products = Product.objects.in_bulk([then["id"] for then in adjustment.products.values()])
    lines = [
        ProductLine(
            products[pk := then["id"]], code, then["open_interest"], then["outcome"], statuses.get(pk), baskets.get(pk)
        )
        for code, then in sorted(adjustment.products.items())
    ]
    listed = SeriesVersion.objects.filter(previous=None, **written).with_keys_of(adjustment.action.dates[1])
    orders = Order.objects.filter(deletion__operation=adjustment.operation)
    return Report(adjustment.price, result, lines, changes, orders, [terms.key for terms in listed.order_by("pk")])
