"""An action's effect in one shape, whether it is a preview or has been applied."""

from dataclasses import dataclass, field, replace
from decimal import Decimal

from django.db.models import QuerySet

from corpactions import rules
from corpactions.actions.scope import Scope
from corpactions.adjustment.booking import repackaged
from corpactions.adjustment.inputs import missing_in_plan
from corpactions.adjustment.plan import REASONS, Plan, ProductPlan, SeriesChange, plan_adjustment
from corpactions.adjustment.recompute import recompute
from corpactions.models import Adjustment, CorporateAction
from positions.models import Order
from series.keys import SeriesKey
from series.models import Basket, Product, ProductStatus, SeriesVersion
from series.models.deliverables import describe_basket
from series.settlement_prices import prices_on


@dataclass(frozen=True)
class ProductLine:
    product: Product
    code: str  # before the action
    open_interest: int | None
    outcome: str
    next_status: str | None
    deliverable: str | None
    own_r_factor: Decimal | None = None  # if it does not take the action's
    is_listed_anew: bool = False
    is_paid_dividend: bool = False

    @property
    def gets_successor(self) -> bool:
        return self.is_listed_anew or self.next_status == ProductStatus.Status.RUN_OFF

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
    missing: list[str] = field(default_factory=list)  # figures that the run would wait for
    written: dict[int, SeriesVersion] = field(default_factory=dict)  # by contract, once it has run

    @property
    def closes_out(self) -> bool:
        return self.result.method.outcome == rules.Outcome.CLOSED

    @property
    def has_equalisation(self) -> bool:
        return any(change.new.equalisation is not None for change in self.series)

    @property
    def has_dividend(self) -> bool:
        return any(change.new.dividend is not None for change in self.series)

    @property
    def new_lepos(self) -> set[str]:
        """Those of `new_strikes` that get a LEPO too."""
        return {f"{key.product} {key.expiry}" for key in self.new_series if key.lepo}

    @property
    def new_strikes(self) -> dict[str, list[Decimal | None]]:
        """By product and expiry. Calls and puts get the same ones."""
        strikes: dict[str, list[Decimal | None]] = {}
        for key in self.new_series:
            listed = strikes.setdefault(f"{key.product} {key.expiry}", [])
            if key.strike not in listed and not key.lepo:
                listed.append(key.strike)
        return strikes


def preview(action: CorporateAction, closing_price: Decimal | None) -> Report:
    """What the action would do at this closing price."""
    scope = Scope(action)
    draft, baskets = plan_adjustment(scope, closing_price, indicative=True), scope.baskets

    def line(each: ProductPlan) -> ProductLine:
        product, package = each.product, each.package
        basket = baskets.get(product.pk)
        deliverable = describe_basket(*repackaged(basket, action.underlying, package)) if package else None
        has_own = draft.result.has_own_r_factor(product.code, product.type)
        own_r = draft.result.method_for(product.code, product.type).r_factor if has_own else None
        afterwards = each.next_status, deliverable, own_r, each.is_listed_anew, each.is_paid_dividend
        return ProductLine(product, product.code, each.open_interest, each.outcome, *afterwards)

    lines, new_series = list(map(line, draft.products)), [new.key for new in draft.new_series()]
    missing = missing_in_plan(_without_older_prices(draft))
    return Report(closing_price, draft.result, lines, draft.series, draft.orders, new_series, missing)


def _without_older_prices(draft: Plan) -> Plan:
    """A preview makes do with earlier settlement prices, which the run will not. This saves planning twice."""
    settled = prices_on(draft.action.dates.last_cum, contract__product__in=draft.changed_products)
    unsettled = draft.held_contracts - settled.keys()
    older = [
        change
        for change in draft.changes
        if change.contract_id in unsettled and change.new.before.settlement_price is not None
    ]
    rows = rules.adjust(draft.inputs, [replace(change.new.before, settlement_price=None) for change in older], {}).rows
    again = {change.contract_id: change._replace(new=row) for change, row in zip(older, rows, strict=True)}
    return replace(draft, series=[again.get(change.contract_id, change) for change in draft.series])


def applied(adjustment: Adjustment) -> Report:
    """What a run did, calculated again from what it stored."""
    result, versions = recompute(adjustment)
    changes = list(map(_change, versions, result.rows))
    written = {"operation": adjustment.operation}
    statuses = dict(ProductStatus.objects.filter(**written).values_list("product", "status"))
    baskets = {basket.product_id: str(basket) for basket in Basket.objects.filter(**written)}
    products = Product.objects.in_bulk(adjustment.product_ids)
    paid = {change.product.pk for change in changes if change.new.dividend}
    lines = []
    for code, then in sorted(adjustment.products.items()):
        pk = then["id"]
        afterwards = statuses.get(pk), baskets.get(pk), adjustment.r_factors.get(code), pk in adjustment.listed_anew
        lines.append(ProductLine(products[pk], code, then["open_interest"], then["outcome"], *afterwards, pk in paid))
    listed = SeriesVersion.objects.filter(previous=None, **written).with_keys_of(adjustment.action.dates.ex)
    orders = Order.objects.filter(deletion__operation=adjustment.operation)
    new_series, by_contract = [terms.key for terms in listed.order_by("pk")], {new.contract_id: new for new in versions}
    return Report(adjustment.price, result, lines, changes, orders, new_series, written=by_contract)


def _change(written: SeriesVersion, new: rules.AdjustedSeries) -> SeriesChange:
    old = written.previous
    assert old is not None, "it was restated"
    return SeriesChange(new, written.contract.product, written.contract_id, old.pk, old.deliverable_shares)
