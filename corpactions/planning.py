"""What an action would do to the book. The preview shows a plan, and the run writes one."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery

from corpactions import rules
from corpactions.models import CorporateAction
from corpactions.rules.strike_grid import step_multiple, strikes_around
from positions.models import Order
from positions.open_interest import OpenInterest
from series.keys import ProductType, SeriesKey
from series.listing import NewContract
from series.models import Product, SeriesVersion, SettlementPrice
from series.products import Status

ADJUSTED, NO_OPEN_INTEREST = rules.Outcome.ADJUSTED.value, rules.Outcome.NO_OPEN_INTEREST.value
RETIRED, NOT_LISTED = "retired", "not_listed"
REASONS = {
    NO_OPEN_INTEREST: "it has no open interest",
    RETIRED: "it is retired",
    NOT_LISTED: "it is not listed on the last cum day",
}


@dataclass(frozen=True)
class ProductPlan:
    product: Product
    open_interest: int | None
    outcome: str
    starts_run_off: bool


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
    def adjusted_products(self) -> list[Product]:
        return [each.product for each in self.products if each.outcome == ADJUSTED]

    @property
    def changes(self) -> list[SeriesChange]:
        return [change for change in self.series if change.new.outcome == rules.Outcome.ADJUSTED]

    @property
    def orders(self) -> QuerySet[Order]:
        return Order.objects.filter(
            contract__product__in=self.adjusted_products, contract__expiry_date__gte=self.inputs.ex_date, deletion=None
        )

    def new_series(self) -> list[NewContract]:
        """Version 0 series for each open standard expiry, around the theoretical ex price."""
        ex_date, products = self.inputs.ex_date, {product.code: product for product in self.adjusted_products}
        keys = (change.new.key for change in self.changes if change.new.before.is_option)
        expiries = sorted({(key.product, key.expiry) for key in keys if not key.flexible})
        listed = SeriesVersion.objects.filter(
            contract__product__in=products.values(), contract__listed_date__gte=ex_date, next=None
        )
        taken = {terms.key for terms in listed.select_related("contract__product")}
        return [
            NewContract(products[code], key, products[code].contract_size)
            for code, expiry in expiries
            for key in self._new_keys(products[code], SeriesKey(code, expiry))
            if key not in taken
        ]

    def _new_keys(self, product: Product, month: SeriesKey) -> Iterator[SeriesKey]:
        if self.result.ex_price is None:
            return
        strikes = strikes_around(
            self.result.ex_price,
            step_multiple(self.inputs.ex_date, month.expiry),
            product.strikes_either_side,
            product.strike_decimals,
            product.strike_step,
        )
        for call_put in "CP":
            yield from (SeriesKey(product.code, month.expiry, call_put, strike) for strike in strikes)


def rules_series(terms: SeriesVersion, price: Decimal | None) -> rules.Series:
    product = terms.contract.product
    decimals = product.strike_decimals, product.price_decimals
    return rules.Series(terms.key, ProductType(product.type), terms.contract_size, price, *decimals)


def plan(action: CorporateAction, closing_price: Decimal | None, *, indicative: bool) -> Plan:
    """Read the last cum day's book, however late it is.

    An `indicative` plan makes do with each contract's latest settlement price.
    """
    last_cum_date, ex_date = action.dates
    products = list(action.products.with_status(last_cum_date))
    live = [product for product in products if product.status in (Status.ACTIVE, Status.RUN_OFF)]
    interest = OpenInterest(live, last_cum_date)
    figures = {product.code: interest.of_product(product) for product in live}

    prices = SettlementPrice.objects.filter(
        contract=OuterRef("contract"), **{"business_date__lte" if indicative else "business_date": last_cum_date}
    ).order_by("-business_date", "-pk")
    # Terms as of the ex-date, so that a second action of that day builds on the first.
    series: list[Any] = list(
        SeriesVersion.objects.live_on(ex_date)
        .filter(contract__product__in=live, contract__listed_date__lte=last_cum_date)
        .annotate(settlement_price=Subquery(prices.values("price")[:1]))
        .in_listing_order()
    )
    inputs = action.for_rules(closing_price)
    result = rules.adjust(
        inputs, [rules_series(terms, _cum_price(terms, terms.settlement_price, inputs)) for terms in series], figures
    )
    running_off = {product.pk for product in action.products.with_status(ex_date) if product.status == Status.RUN_OFF}

    def product_plan(product: Product) -> ProductPlan:
        if product not in live:
            return ProductPlan(product, None, RETIRED if product.status else NOT_LISTED, starts_run_off=False)
        if product.code in result.skipped_products:
            return ProductPlan(product, 0, NO_OPEN_INTEREST, starts_run_off=False)
        starts = not product.is_option and product.pk not in running_off
        return ProductPlan(product, figures[product.code], ADJUSTED, starts)

    changes = [SeriesChange(terms, new) for terms, new in zip(series, result.rows, strict=True)]
    return Plan(action, inputs, result, [product_plan(each) for each in products], changes, frozenset(interest.in_book))


def _cum_price(terms: SeriesVersion, settlement_price: Decimal | None, inputs: rules.Action) -> Decimal | None:
    already_adjusted = terms.effective_date == inputs.ex_date and terms.adjusted_price is not None
    return terms.adjusted_price if already_adjusted else settlement_price
