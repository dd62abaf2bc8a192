"""What an action would do to the book. The preview shows a plan, and the run writes one."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.db.models import OuterRef, Subquery

from backoffice.errors import Refusal
from backoffice.garbage import seldom_collected
from backoffice.planner import as_any_day
from backoffice.rounding import EX_PRICE
from corpactions import rules
from corpactions.figures import figures_of
from corpactions.models import Adjustment, CorporateAction, Revocation
from corpactions.reach import baskets_holding
from corpactions.rules import Outcome
from corpactions.rules.strike_grid import step_multiple, strikes_around
from positions.models import Order, OrderQuerySet
from positions.open_interest import OpenInterest
from series.baskets import baskets_on
from series.keys import ProductType, SeriesKey
from series.listing import NewContract
from series.lookup import Listed, with_products
from series.models import Product, SeriesVersion, SettlementPrice
from series.models.contracts import SeriesVersionQuerySet
from series.products import Status

RETIRED, NOT_LISTED = "retired", "not_listed"
NO_FIGURES = rules.Figures()
REASONS = {
    Outcome.NO_OPEN_INTEREST.value: "it has no open interest",
    RETIRED: "it is retired",
    NOT_LISTED: "it is not listed on the last cum day",
}


@dataclass(frozen=True)
class ProductPlan:
    product: Product
    outcome: str
    open_interest: int | None = None
    basket_weight: Decimal | None = None
    package: dict[str, Decimal] | None = None
    next_status: str | None = None
    follows_share: bool = True

    @property
    def is_changed(self) -> bool:
        return self.outcome not in REASONS and Outcome(self.outcome).is_change


@dataclass(frozen=True)
class SeriesChange:
    terms: SeriesVersion
    new: rules.Restated


@dataclass(frozen=True)
class Plan:
    action: CorporateAction
    inputs: rules.Action
    result: rules.Result
    products: list[ProductPlan]
    series: list[SeriesChange]
    held_contracts: frozenset[int]

    @property
    def changed_products(self) -> list[Product]:
        return [each.product for each in self.products if each.is_changed]

    @property
    def changes(self) -> list[SeriesChange]:
        return [change for change in self.series if change.new.outcome.is_change]

    @property
    def orders(self) -> OrderQuerySet:
        live = Order.objects.undeleted().filter(contract__expiry_date__gte=self.inputs.ex_date)
        return live.filter(contract__product__in=self.changed_products)

    def new_series(self) -> list[NewContract]:
        """Those of `wanted_series` that are not listed already, from the ex-date or since."""
        listed = _latest_terms(self.inputs.ex_date).filter(
            contract__product__in=self.changed_products, contract__listed_date__gte=self.inputs.ex_date
        )
        taken = {(terms.contract.product_id, terms.key.expiry, terms.key.terms) for terms in listed}
        return [new for new in self.wanted_series() if (new.product.pk, new.key.expiry, new.key.terms) not in taken]

    def wanted_series(self) -> list[NewContract]:
        """Version 0 series for each open standard expiry, around the theoretical ex price."""
        months = {
            (change.terms.contract.product, change.terms.contract.expiry_date): change.new.key
            for change in self.series
            if change.new.outcome == Outcome.ADJUSTED and change.new.before.is_option and not change.new.key.flexible
        }
        return [
            NewContract(product, key, self.inputs.terms.standard_size or product.contract_size)
            for (product, _), month in months.items()
            for key in self._new_keys(product, month)
        ]

    def _new_keys(self, product: Product, month: SeriesKey) -> Iterator[SeriesKey]:
        if (ex_price := self.result.method.ex_price) is None:
            return
        multiple = step_multiple(self.inputs.ex_date, month.expiry)
        strikes = strikes_around(
            ex_price, multiple, product.strikes_either_side, product.strike_decimals, product.strike_step
        )
        for call_put in "CP":
            yield from (SeriesKey(month.product, month.expiry, call_put, strike) for strike in strikes)


def rules_series(terms: SeriesVersion, price: Decimal | None, **more: Any) -> rules.Series:
    product = terms.contract.product
    decimals = {"strike_decimals": product.strike_decimals, "price_decimals": product.price_decimals}
    key = more.pop("key", None) or terms.key
    return rules.Series(key, ProductType(product.type), terms.contract_size, price, **decimals | more)


@seldom_collected()
def plan(action: CorporateAction, closing_price: Decimal | None, *, indicative: bool) -> Plan:
    """Read the last cum day's book, however late it is.

    An `indicative` plan makes do with each contract's latest settlement price.
    """
    if action.corrects_id and not Revocation.objects.filter(adjustment__action=action.corrects_id).exists():
        raise Refusal(f"There is no preview while {action.corrects} cannot be undone.")
    last_cum_date, ex_date = action.dates
    weights = {pk: basket.weights[action.underlying] for pk, basket in baskets_holding(action).items()}
    named = action.products.values_list("pk", flat=True)
    products = list(Product.objects.filter(pk__in={*named, *weights}).with_status(last_cum_date))
    # A basket that has lost this share is none of the action's business, unless the action ends or converts it.
    inputs, foreign = action.for_rules(closing_price), baskets_on(ex_date, product__in=named).keys() - weights.keys()
    apart = foreign if inputs.terms.reaches_baskets and not inputs.terms.stops_listing else set()
    currency = action.underlying.currency
    following = {product.pk for product in products if product.pk not in foreign and product.currency == currency}
    live = list(Product.objects.filter(pk__in={*named, *weights} - apart).live_on(last_cum_date).live_on(ex_date))
    interest = OpenInterest(live, last_cum_date)
    open_interest = {product.code: interest.of_product(product) for product in live}

    figures, series = figures_of(action), _series(action, live, indicative)
    naming = {product.pk: (product.on(ex_date).code, product.strike_decimals) for product in live}
    before = [
        rules_series(
            terms,
            price,
            key=Listed.of(terms).key(*naming[terms.contract.product_id]),
            basket_weight=weights.get(terms.contract.product_id),
            follows_share=terms.contract.product_id in following,
            published=figures.get(terms.contract_id, NO_FIGURES),
        )
        for terms, price in series
    ]
    result = rules.adjust(inputs, before, open_interest)
    changes = [SeriesChange(terms, new) for (terms, _), new in zip(series, result.rows, strict=True)]
    changed = {change.terms.contract.product_id for change in changes if change.new.outcome.is_change}
    running_off = set(Product.objects.filter(pk__in=named).in_status(ex_date, Status.RUN_OFF))

    def product_plan(product: Product) -> ProductPlan:
        if product not in live:
            reason = NOT_LISTED if not product.status else Outcome.UNCHANGED if product.pk in apart else RETIRED
            return ProductPlan(product, reason)
        found, weight = open_interest[product.code], weights.get(product.pk)
        if weight is not None:
            package = result.method.package(weight, product)
            return ProductPlan(product, Outcome.REPACKAGED if package else Outcome.UNCHANGED, found, weight, package)
        outcome = Outcome.NO_OPEN_INTEREST if product.code in result.skipped_products else result.method.outcome
        if outcome == Outcome.CONVERTED and product.pk not in changed:
            outcome = Outcome.UNCHANGED
        package = result.method.package(Decimal(1), product) if outcome == Outcome.REPACKAGED else None
        runs_off = outcome == Outcome.ADJUSTED and not product.is_option and product not in running_off
        next_status = Status.RETIRED if outcome == Outcome.CLOSED else Status.RUN_OFF if runs_off else None
        return ProductPlan(product, outcome, found, None, package, next_status, product.pk in following)

    return Plan(action, inputs, result, [product_plan(each) for each in products], changes, frozenset(interest.in_book))


def _latest_terms(ex_date: date) -> SeriesVersionQuerySet:
    """New terms follow a contract's last row. That can be dated after the ex-date, if it undid a later action."""
    latest = SeriesVersion.objects.as_of(date.max).filter(is_withdrawn=False, contract__expiry_date__gte=ex_date)
    return latest.with_keys_of(ex_date)


def _series(
    action: CorporateAction, products: list[Product], indicative: bool
) -> list[tuple[SeriesVersion, Decimal | None]]:
    """Terms and settlement prices. A second action of the same day builds on what the first left."""
    last_cum_date, ex_date = action.dates
    prices = SettlementPrice.objects.filter(
        contract=OuterRef("contract"),
        **{"business_date__lte" if indicative else "business_date": as_any_day(last_cum_date)},
    ).order_by("-business_date", "-pk")
    live = _latest_terms(ex_date).filter(contract__product__in=products, contract__listed_date__lte=last_cum_date)
    priced = live.annotate(settlement_price=Subquery(prices.values("price")[:1]))
    series: list[Any] = with_products(priced.in_listing_order(), products)
    earlier = Adjustment.objects.filter(action__ex_date=ex_date, r_factor__isnull=False)
    factors: dict[UUID, Any] = dict(earlier.values_list("operation", "r_factor"))
    restored = SeriesVersion.objects.in_bulk([terms.restores_id for terms in series if terms.restores_id])

    def price(terms: SeriesVersion, settled: Decimal | None) -> Decimal | None:
        if terms.restores_id:
            terms = restored[terms.restores_id]
        if terms.effective_date != ex_date or terms.cum_price is None or terms.previous is None:
            return settled
        if terms.adjusted_price is not None:
            return terms.adjusted_price
        is_restated = terms.previous.version != terms.version
        return EX_PRICE.round(terms.cum_price * (factors[terms.operation] if is_restated else 1))

    return [(terms, price(terms, terms.settlement_price)) for terms in series]
