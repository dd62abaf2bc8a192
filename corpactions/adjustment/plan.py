"""What an action would do to the book. The preview shows a plan, and the run writes one."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import prefetch_related_objects

from backoffice.errors import Refusal
from backoffice.message import Message
from corpactions import rules
from corpactions.actions.published_figures import published_values_of
from corpactions.actions.scope import baskets_holding
from corpactions.adjustment.cum_series import CumSeries, cum_series, latest_terms
from corpactions.models import CorporateAction, Revocation
from corpactions.rules import Outcome
from corpactions.rules.strike_grid import step_multiple, strikes_around
from positions.models import Order, OrderQuerySet
from positions.open_interest import OpenInterest
from series.baskets import baskets_on
from series.keys import ProductType, SeriesKey
from series.listing import NewContract
from series.models import Product
from series.products import Status

RETIRED, NOT_LISTED = "retired", "not_listed"
NO_FIGURES = rules.PublishedValues()
REASONS = {
    Outcome.NO_OPEN_INTEREST.value: Message("it has no open interest"),
    RETIRED: Message("it is retired"),
    NOT_LISTED: Message("it is not listed on the last cum day"),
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


class SeriesChange(NamedTuple):
    """Ids and plain values, since an action has too many series to build models of each."""

    new: rules.AdjustedSeries
    product: Product
    contract_id: int
    old_terms_id: int
    old_deliverable_shares: int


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
        listed = latest_terms(self.inputs.ex_date).filter(
            contract__product__in=self.changed_products, contract__listed_date__gte=self.inputs.ex_date
        )
        taken = {(terms.contract.product_id, terms.key.expiry, terms.key.terms) for terms in listed}
        return [new for new in self.wanted_series() if (new.product.pk, new.key.expiry, new.key.terms) not in taken]

    def wanted_series(self) -> list[NewContract]:
        """Version 0 series for each open standard expiry, around the theoretical ex price."""
        months = {
            (change.product.pk, change.new.key.expiry): change
            for change in self.series
            if change.new.outcome == Outcome.ADJUSTED and change.new.before.is_option and not change.new.key.flexible
        }
        return [
            NewContract(month.product, key, self.inputs.terms.standard_size or month.product.contract_size)
            for month in months.values()
            for key in self._new_keys(month.product, month.new.key)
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


def rules_series(product: Product, key: SeriesKey, size: Decimal, price: Decimal | None, **more: Any) -> rules.Series:
    decimals = {"strike_decimals": product.strike_decimals, "price_decimals": product.price_decimals}
    return rules.Series(key, ProductType(product.type), size, price, **decimals | more)


def plan_adjustment(action: CorporateAction, closing_price: Decimal | None, *, indicative: bool) -> Plan:
    """Read the last cum day's book, however late it is.

    An `indicative` plan makes do with each contract's latest settlement price.
    """
    if action.corrects_id and not Revocation.objects.filter(adjustment__action=action.corrects_id).exists():
        raise Refusal("There is no preview while {corrects} cannot be undone.", corrects=action.corrects)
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
    prefetch_related_objects(live, "formers")
    interest = OpenInterest(live, last_cum_date)
    open_interest = {product.code: interest.of_product(product) for product in live}

    figures, series = published_values_of(action), cum_series(action, live, indicative)
    by_id, codes = {product.pk: product for product in live}, {product.pk: product.on(ex_date).code for product in live}

    def for_rules(found: CumSeries) -> rules.Series:
        product = by_id[pk := found.listed.product_id]
        return rules_series(
            product,
            found.listed.key(codes[pk], product.strike_decimals),
            found.contract_size,
            found.price,
            basket_weight=weights.get(pk),
            follows_share=pk in following,
            published=figures.get(found.listed.contract_id, NO_FIGURES),
        )

    result = rules.adjust(inputs, list(map(for_rules, series)), open_interest)
    changes = [
        SeriesChange(new, by_id[old.listed.product_id], old.listed.contract_id, old.terms_id, old.deliverable_shares)
        for old, new in zip(series, result.rows, strict=True)
    ]
    changed = {change.product.pk for change in changes if change.new.outcome.is_change}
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
