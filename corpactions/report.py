"""An action's effect in one shape, whether it is a preview or has been applied."""

from dataclasses import dataclass
from decimal import Decimal

from django.db.models import QuerySet

from corpactions import rules
from corpactions.models import Adjustment, CorporateAction
from corpactions.planning import REASONS, SeriesChange, plan
from corpactions.recomputation import recompute
from positions.models import Order
from series.keys import SeriesKey
from series.models import ProductStatus, SeriesVersion


@dataclass(frozen=True)
class ProductLine:
    code: str
    open_interest: int | None
    outcome: str
    starts_run_off: bool

    @property
    def why_skipped(self) -> str | None:
        return REASONS.get(self.outcome)


@dataclass(frozen=True)
class Report:
    closing_price: Decimal | None
    result: rules.Result
    products: list[ProductLine]
    series: list[SeriesChange]
    orders: QuerySet[Order]
    new_series: list[SeriesKey]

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
    draft = plan(action, closing_price, indicative=True)
    products = [
        ProductLine(each.product.code, each.open_interest, each.outcome, each.starts_run_off) for each in draft.products
    ]
    new_series = [new.key for new in draft.new_series()]
    return Report(closing_price, draft.result, products, draft.series, draft.orders, new_series)


def applied(adjustment: Adjustment) -> Report:
    result, changes = recompute(adjustment)
    written = {"operation": adjustment.operation}
    ran_off = set(ProductStatus.objects.filter(**written).values_list("product__code", flat=True))
    products = [
        ProductLine(code, then["open_interest"], then["outcome"], code in ran_off)
        for code, then in sorted(adjustment.products.items())
    ]
    listed = SeriesVersion.objects.filter(previous=None, **written).select_related("contract__product")
    return Report(
        adjustment.closing_price.price,
        result,
        products,
        changes,
        Order.objects.filter(deletion__operation=adjustment.operation),
        [terms.key for terms in listed.order_by("pk")],
    )
