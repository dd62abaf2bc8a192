"""What an action would do to the book. The preview shows a plan, and the run writes one."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from backoffice.database.batches import grouped
from backoffice.errors import Refusal
from backoffice.message import Message
from corpactions import rules
from corpactions.actions.later import next_undone_ex_date
from corpactions.actions.published_figures import published_values_of
from corpactions.actions.scope import Scope
from corpactions.adjustment.cum_series import CumSeries, cum_series, latest_terms, tracking_sizes
from corpactions.models import CorporateAction, Revocation
from corpactions.rules import Outcome
from corpactions.rules.products import NOT_LISTED, RETIRED, ProductState, decide_product, is_listed_anew, why_left_out
from corpactions.rules.strike_grid import new_keys
from positions.models import Order, OrderQuerySet
from positions.open_interest import OpenInterest
from series.keys import ProductType, SeriesKey
from series.listing import NewContract
from series.models import Product, SeriesVersion, Underlying
from series.ways_out import BOOK_CHANGE_PREFIX

NO_FIGURES = rules.PublishedValues()
PRODUCT_TRAITS = ("strike_decimals", "price_decimals", "is_european")
REASONS = {
    Outcome.NO_OPEN_INTEREST.value: Message("it has no open interest"),
    RETIRED: Message("it is retired"),
    NOT_LISTED: Message("it is not listed on the last cum day"),
}


@dataclass(frozen=True)
class ProductPlan:
    """What happens to one product."""

    product: Product
    outcome: str
    open_interest: int | None = None
    basket_weight: Decimal | None = None
    package: dict[str, Decimal] | None = None
    next_status: str | None = None
    follows_share: bool = True
    is_listed_anew: bool = False
    cum_basket_weight: Decimal | None = None
    is_paid_dividend: bool = False

    @property
    def is_changed(self) -> bool:
        return self.outcome not in REASONS and Outcome(self.outcome).is_change


class SeriesChange(NamedTuple):
    """What happens to one series. It has ids and plain values, since there are too many to build models of each."""

    new: rules.AdjustedSeries
    product: Product
    contract_id: int
    old_terms_id: int
    old_deliverable_shares: int


@dataclass(frozen=True)
class Plan:
    """What happens to each product and each series. `held_contracts` are those with an open position."""

    action: CorporateAction
    inputs: rules.Action
    result: rules.Result
    products: list[ProductPlan]
    series: list[SeriesChange]
    held_contracts: frozenset[int]
    same_as_before: frozenset[int] = frozenset()  # products whose terms a correction keeps, and so their orders too

    @property
    def changed_products(self) -> list[Product]:
        return [each.product for each in self.products if each.is_changed]

    @property
    def other_paid_shares(self) -> list[Underlying]:
        """The shares of tracking futures on a basket that it pays. The payment rests on their positions too."""
        paid = (each.product for each in self.products if each.is_changed and self._is_paid(each.product))
        return list(dict.fromkeys(each.underlying for each in paid if each.underlying_id != self.action.underlying_id))

    def _is_paid(self, product: Product) -> bool:
        return self.result.pays_dividend_to(product.type)

    @property
    def changes(self) -> list[SeriesChange]:
        return [change for change in self.series if change.new.outcome.is_change]

    @property
    def orders(self) -> OrderQuerySet:
        live = Order.objects.undeleted().filter(contract__expiry_date__gte=self.inputs.ex_date)
        altered = [each.product for each in self.products if each.is_changed and Outcome(each.outcome).alters_contract]
        return live.filter(contract__product__in=altered).exclude(contract__product__in=self.same_as_before)

    def new_series(self) -> list[NewContract]:
        """Those of `wanted_series` that are not listed already, from the ex-date or since."""
        of_products = latest_terms(self.inputs.ex_date).filter(contract__product__in=self.changed_products)
        listed = of_products.filter(contract__listed_date__gte=self.inputs.ex_date)
        if self.action.is_backdated:
            listed = listed.filter(contract__listed_date__lt=next_undone_ex_date(self.action))
        known = [*listed, *self._withdrawn_by_staff()]
        taken = {(terms.contract.product_id, terms.key.expiry, terms.key.terms) for terms in known}
        return [new for new in self.wanted_series() if (new.product.pk, new.key.expiry, new.key.terms) not in taken]

    def _withdrawn_by_staff(self) -> list[SeriesVersion]:
        """Applying the action again must not bring back a new series that a book change has withdrawn."""
        if not self.action.corrects_id:
            return []
        new = {"contract__product__in": self.changed_products, "contract__listed_date": self.inputs.ex_date}
        rows = SeriesVersion.objects.filter(is_withdrawn=True, cause__startswith=BOOK_CHANGE_PREFIX, **new)
        return list(rows.with_keys_of(self.inputs.ex_date))

    def wanted_series(self) -> list[NewContract]:
        """Version 0 series for each open standard expiry, around the theoretical ex price."""
        months = grouped(
            ((change.product, change.new.key.expiry), change.new)
            for change in self.series
            if change.new.outcome == Outcome.ADJUSTED and change.new.before.is_option and not change.new.key.flexible
        )
        return [
            NewContract(product, key, self.inputs.terms.standard_size or product.contract_size)
            for (product, _), rows in months.items()
            for key in self._new_keys(product, rows)
        ]

    def _new_keys(self, product: Product, month: list[rules.AdjustedSeries]) -> list[SeriesKey]:
        """A basket has no ex price to go by."""
        ex_price = self.result.method_of(month[0].before).ex_price
        if ex_price is None or month[0].before.basket_weight is not None:
            return []
        old = [row.before.key for row in month]
        return new_keys(month[0].key.product, old, ex_price, self.inputs.ex_date, product)


def rules_series(product: Product, key: SeriesKey, size: Decimal, price: Decimal | None, **more: Any) -> rules.Series:
    """A series of the book in the form that the rules take."""
    traits: dict[str, Any] = {name: getattr(product, name) for name in PRODUCT_TRAITS}
    return rules.Series(key, ProductType(product.type), size, price, **traits | more)


def plan_adjustment(scope: Scope, closing_price: Decimal | None, *, indicative: bool) -> Plan:
    """Work out what the action does to the book of its last cum day, however long ago that was.

    An `indicative` plan makes do with each contract's latest settlement price.
    """
    action, states = scope.action, scope.products
    if action.corrects_id and not Revocation.objects.filter(adjustment__action=action.corrects_id).exists():
        raise Refusal("There is no preview while {action} cannot be undone.", action=action.corrects)
    inputs = action.for_rules(closing_price)
    products = {product.pk: product for product, state in states.items() if not why_left_out(state, scope.terms)}
    interest = OpenInterest(list(products.values()), action.dates.last_cum)
    open_interest = {product.code: interest.of_product(product) for product in products.values()}
    series = cum_series(action, list(products.values()), indicative)
    result = rules.adjust(inputs, _for_rules(series, scope), open_interest)
    changes = [
        SeriesChange(new, products[old.listed.product_id], old.listed.contract_id, old.terms_id, old.deliverable_shares)
        for old, new in zip(series, result.rows, strict=True)
    ]
    converted = {change.product.pk for change in changes if change.new.outcome == Outcome.CONVERTED}

    def product_plan(product: Product, state: ProductState) -> ProductPlan:
        found = {"is_skipped": product.code in result.skipped_products, "has_fractions": product.pk in converted}
        outcome, package, status, is_paid = decide_product(state, scope.terms, result, **found)
        figure = open_interest.get(product.code)
        anew = is_listed_anew(state, scope.terms, outcome)
        traits = state.follows_share, anew, state.cum_basket_weight, is_paid
        return ProductPlan(product, outcome, figure, state.basket_weight, package, status, *traits)

    lines = [product_plan(product, state) for product, state in states.items()]
    return Plan(action, inputs, result, lines, changes, frozenset(interest.in_book), _same_as_before(action, changes))


def _same_as_before(action: CorporateAction, changes: list[SeriesChange]) -> frozenset[int]:
    corrected = action.corrects
    if corrected is None or corrected.status != CorporateAction.Status.APPLIED:
        return frozenset()
    written = SeriesVersion.objects.filter(operation=corrected.adjustment.operation, previous__isnull=False)
    terms = {pk: rest for pk, *rest in written.values_list("contract", "version", "strike", "contract_size")}
    same, other = set[int](), set[int]()
    for change in changes:
        if change.contract_id in terms:
            new = change.new
            is_same = terms[change.contract_id] == [new.key.version, new.key.strike, new.contract_size]
            (same if is_same and new.outcome == Outcome.ADJUSTED else other).add(change.product.pk)
    return frozenset(same - other)


def _for_rules(series: list[CumSeries], scope: Scope) -> list[rules.Series]:
    published, ex_date = published_values_of(scope.action), scope.action.dates.ex
    products = {each.pk: (each, each.on(ex_date).code, state) for each, state in scope.products.items()}

    cum_sizes = tracking_sizes(scope.products, scope.action.dates.last_cum)

    def convert(each: CumSeries) -> rules.Series:
        product, code, state = products[each.listed.product_id]
        return rules_series(
            product,
            each.listed.key(code, product.strike_decimals),
            each.contract_size,
            each.price,
            basket_weight=state.basket_weight,
            cum_basket_weight=state.cum_basket_weight,
            follows_share=state.follows_share,
            published=published.get(each.listed.contract_id, NO_FIGURES),
            cum_size=cum_sizes.get(each.listed.contract_id),
        )

    return list(map(convert, series))
