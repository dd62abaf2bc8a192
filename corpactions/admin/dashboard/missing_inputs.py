"""What tonight's runs still lack. Planning each of them would make the home page slow, so prices are only counted."""

from collections import Counter
from collections.abc import Collection, Mapping
from contextlib import suppress
from datetime import date
from typing import Any

from django.db.models import Count, Exists, F, OuterRef, QuerySet, Value

from backoffice.database.batches import all_rows, grouped
from backoffice.database.planner import as_any_day
from backoffice.errors import Refusal
from backoffice.message import Message
from corpactions.actions.scope import Scope, product_states
from corpactions.actions.validation import preview_price
from corpactions.adjustment.inputs import missing_in_plan, missing_in_words
from corpactions.adjustment.plan import plan_adjustment
from corpactions.models import CorporateAction, SeriesFigures
from corpactions.rules import Outcome, Result
from corpactions.rules.products import decide_product, expected_result
from corpactions.rules.rulebooks import rulebook_for
from positions.house import is_members_book
from positions.models import Position
from positions.open_interest import OpenInterest
from series.keys import ProductType
from series.models import BasketPart, Contract, Product, SettlementPrice

Changed = Mapping[Scope, list[Product]]  # the products whose own contracts each action changes


def missing_figures(actions: Collection[CorporateAction]) -> dict[CorporateAction, list[str] | None]:
    """What each action lacks besides its closing price and positions, or None if it cannot be calculated yet."""
    missing: dict[CorporateAction, list[str] | None] = dict.fromkeys(actions)
    results = _expected_results(actions)
    changed = _changed_products(results)
    unpriced, unknown = _count_unpriced(changed), _unknown_open_interest(changed)
    with_figures = set(SeriesFigures.objects.filter(action__in=actions).values_list("action", flat=True).distinct())
    parts = BasketPart.objects.filter(underlying__in=[each.underlying_id for each in actions])
    in_baskets = set(
        parts.filter(basket__product__type=ProductType.TRACKING_FUTURE).values_list("underlying", flat=True)
    )
    for scope, products in changed.items():
        action, day = scope.action, scope.action.dates.last_cum
        options = sum(unpriced[day, each.pk] for each in products if each.is_option)
        futures = sum(unpriced[day, each.pk] for each in products if not each.is_option)
        if not rulebook_for(action.dates.ex).equalises:
            options = 0
        # An option needs no price if the exchange gave its payment, or if R divides its size evenly, as in a split.
        may_need_none = results[scope] is not None or action.pk in with_figures
        pays_basket = scope.terms.has_regular_dividend and action.underlying_id in in_baskets
        if "fair_value" in scope.terms.figures or (options and may_need_none) or pays_basket:
            with suppress(Refusal):  # a count cannot tell, and such actions are rare
                missing[action] = missing_in_plan(plan_adjustment(scope, preview_price(action), indicative=False))
        else:
            missing[action] = missing_in_words(action, unknown[scope], []) + _in_words(options + futures, day)
    return missing


def _in_words(count: int, day: date) -> list[str]:
    phrase = Message.plural(
        "the settlement price for {day} of {count} series with an open position",
        "the settlement prices for {day} of {count} series with open positions",
        count=count,
        day=day,
    )
    return [phrase] if count else []


def _expected_results(actions: Collection[CorporateAction]) -> dict[Scope, Result | None]:
    results = {}
    for scope in map(Scope, actions):
        with suppress(Refusal):  # the action's page says why
            if scope.action.published_r or not scope.terms.missing():
                results[scope] = expected_result(scope.action.for_rules(None))
    return results


def _changed_products(results: Mapping[Scope, Result | None]) -> Changed:
    named: Any = Product.objects.filter(actions__in=[each.action for each in results]).annotate(action_id=F("actions"))
    products = grouped((product.action_id, product) for product in named)
    changed: dict[Scope, list[Product]] = {scope: [] for scope in results}
    for scope, states in product_states({scope: products[scope.action.pk] for scope in results}).items():
        for product, state in states.items():
            with suppress(Refusal):  # a basket's weight rounds to zero
                outcome = decide_product(state, scope.terms, results[scope]).outcome
                if outcome in (Outcome.ADJUSTED, Outcome.CONVERTED):
                    changed[scope].append(product)
    return changed


def _count_unpriced(changed: Changed) -> Counter[tuple[date, int]]:
    """By last cum day and product, how many series have an open position but no settlement price. It is one query."""

    def of_day(day: date, products: list[Product]) -> QuerySet[Any, Any]:
        prices = SettlementPrice.objects.filter(contract=OuterRef("pk"), business_date=as_any_day(day))
        positions = Position.objects.open_on(day).filter(contract=OuterRef("pk"))
        listed = Contract.objects.filter(product__in=products, listed_date__lte=day, expiry_date__gt=day)
        unpriced = listed.filter(~Exists(prices), Exists(positions))
        return unpriced.values_list("product").annotate(count=Count("pk"), day=Value(day))

    by_day = grouped((scope.action.dates.last_cum, each) for scope, products in changed.items() for each in products)
    rows = all_rows(of_day(day, products) for day, products in by_day.items())
    return Counter({(day, product): count for product, count, day in rows})


def _unknown_open_interest(changed: Changed) -> Changed:
    """The products whose skip cannot be decided. Only a clearing member's book leaves that open."""
    is_members = bool(changed) and is_members_book()
    deciding = [scope for scope in changed if is_members and scope.action.for_rules(None).skips]
    unknown: dict[Scope, list[Product]] = {scope: [] for scope in changed}
    for day, scopes in grouped((scope.action.dates.last_cum, scope) for scope in deciding).items():
        # One position makes the figure known, which saves adding them all up.
        held = Position.objects.open_on(day).filter(contract__product=OuterRef("pk"), contract__expiry_date__gt=day)
        ids = [each.pk for scope in scopes for each in changed[scope]]
        empty = list(Product.objects.filter(~Exists(held), pk__in=ids))
        interest = OpenInterest(empty, day)
        for scope in scopes:
            unknown[scope] = [each for each in changed[scope] if each in empty and interest.of_product(each) is None]
    return unknown
