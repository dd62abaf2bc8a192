"""What an action does to each product as a whole. The run, the circular and the home page all ask here."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from corpactions.rules.action import Action
from corpactions.rules.adjustment import Result, adjust
from corpactions.rules.fields import Incomplete
from corpactions.rules.method import Method
from corpactions.rules.ratio_terms import RatioTerms
from corpactions.rules.series import Outcome
from corpactions.rules.terms import Terms
from series.keys import ProductType

RETIRED, NOT_LISTED, RUN_OFF = "retired", "not_listed", "run_off"


@dataclass(frozen=True)
class ProductState:
    """A product as the action finds it."""

    code: str
    type: ProductType
    is_listed: bool = True  # by the last cum day
    is_live: bool = True  # on the last cum day and on the ex-date
    is_running_off: bool = False
    has_basket: bool = False
    basket_weight: Decimal | None = None  # of the action's share in that basket, if the action changes baskets
    follows_share: bool = True  # its price is that of the action's share, in the same currency
    cum_basket_weight: Decimal | None = None  # of a tracking future, if another action of the ex-date has changed it

    @property
    def is_option(self) -> bool:
        return self.type == ProductType.OPTION


class ProductDecision(NamedTuple):
    outcome: str  # an `Outcome`, RETIRED or NOT_LISTED
    package: dict[str, Decimal] | None = None  # what takes the place of the share in its deliverable
    next_status: str | None = None
    is_paid_dividend: bool = False


def why_left_out(product: ProductState, terms: Terms) -> str | None:
    """The outcome of a product whose series the action does not even look at, or else None."""
    if not product.is_listed:
        return NOT_LISTED
    if not product.is_live:
        return RETIRED
    # A basket that has lost this share is none of the action's business, unless the action ends or converts it.
    has_lost_share = product.has_basket and product.basket_weight is None
    if has_lost_share and terms.reaches_baskets and not terms.stops_listing:
        return Outcome.UNCHANGED
    return None


def decide_product(
    product: ProductState, terms: Terms, result: Result | None, *, is_skipped: bool = False, has_fractions: bool = True
) -> ProductDecision:
    """What becomes of the product. Before the run, it is taken to have open interest and fractional sizes.

    `result` is None while R is not known; see `expected_result`.
    """
    if reason := why_left_out(product, terms):
        return ProductDecision(reason)
    if is_skipped and product.basket_weight is None:
        return ProductDecision(Outcome.NO_OPEN_INTEREST)
    own = result.method_for(product.code, product.type) if result else _known_without_price(product, terms)
    decision = _decide(product, own, product.code in terms.published_factors, has_fractions)
    if not _is_paid_dividend(product, terms, result):
        return decision
    outcome = Outcome.COMPENSATED if decision.outcome == Outcome.UNCHANGED else decision.outcome
    return decision._replace(outcome=outcome, is_paid_dividend=True)


def _is_paid_dividend(product: ProductState, terms: Terms, result: Result | None) -> bool:
    if not product.follows_share:
        return False
    if result:
        return result.pays_dividend_to(product.type)
    return terms.has_regular_dividend and product.type == ProductType.TRACKING_FUTURE


def is_listed_anew(product: ProductState, terms: Terms, outcome: str) -> bool:
    """Whether it gets a successor on the share alone. An earlier basket, or a run-off, has had its successor."""
    was_plain = not (product.has_basket or product.is_running_off)
    return terms.lists_anew and was_plain and outcome == Outcome.REPACKAGED


def _known_without_price(product: ProductState, terms: Terms) -> Method | None:
    is_only_cash = isinstance(terms, RatioTerms) and terms.is_only_cash and product.code not in terms.published_factors
    return Method() if is_only_cash and product.type == ProductType.TOTAL_RETURN_FUTURE else None


def _decide(product: ProductState, method: Method | None, has_own_factor: bool, has_fractions: bool) -> ProductDecision:
    if product.basket_weight is not None and not has_own_factor:
        package = method.package(product.basket_weight, product.code) if method else None
        return ProductDecision(Outcome.UNCHANGED if method and not package else Outcome.REPACKAGED, package)
    outcome = method.outcome if method else Outcome.ADJUSTED
    if method and outcome == Outcome.REPACKAGED:
        return ProductDecision(outcome, method.package(Decimal(1), product.code))
    if outcome == Outcome.CONVERTED and not (product.is_option and has_fractions):
        return ProductDecision(Outcome.UNCHANGED)
    if outcome == Outcome.CLOSED:
        return ProductDecision(outcome, next_status=RETIRED)
    if outcome == Outcome.ADJUSTED and not product.is_option and not product.is_running_off:
        return ProductDecision(outcome, next_status=RUN_OFF)
    return ProductDecision(outcome)


def expected_result(action: Action) -> Result | None:
    """The action's methods, without any series, or None while its R waits for the closing price."""
    try:
        return adjust(action, [], {})
    except Incomplete:
        return None
