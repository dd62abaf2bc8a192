"""What runs would wait for, without planning them: twenty plans would make the home page slow.

The rules are asked only about held series that can lack something, and at first only about a few of those.
"""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery, Value, prefetch_related_objects

from backoffice.database.batches import all_rows, grouped
from backoffice.database.planner import as_any_day
from backoffice.errors import Refusal
from corpactions import rules
from corpactions.actions.published_figures import figures_by_action
from corpactions.adjustment.inputs import missing_in_words
from corpactions.adjustment.plan import NO_FIGURES, rules_series
from corpactions.admin.probe_scope import Scope, scopes
from corpactions.models import CorporateAction
from positions.models import Position
from positions.open_interest import OpenInterest
from series.lookup import Listed, listed_columns
from series.models import Contract, Product, SeriesVersion, SettlementPrice

SAMPLE = 5
Held = tuple[Listed, Decimal, Decimal | None]  # a series, its size and its settlement price


def missing_figures(actions: Collection[CorporateAction]) -> dict[CorporateAction, list[str] | None]:
    """Like `missing_in_plan`, but it may name only the first series. None if the action cannot be calculated yet."""
    found: dict[CorporateAction, list[str] | None] = dict.fromkeys(actions)
    asked = scopes(actions)
    unknown, unpriced = _without_open_interest(asked), _unpriced([each for each in asked if not each.is_valued])
    doubtful = [each for each in asked if each.is_valued or unpriced[each]]
    found |= {each.action: missing_in_words(each.action, unknown[each], []) for each in asked}
    figures = figures_by_action([each.action for each in doubtful])
    prefetch_related_objects([product for each in doubtful for product in each.products.values()], "formers")

    sampled, rest = [each for each in doubtful if not each.is_valued], [each for each in doubtful if each.is_valued]
    sample = Q(contract__in=[contract for each in sampled for contract in unpriced[each][:SAMPLE]])
    for scope, series in _held(sampled, sample).items():
        lacking = _lacking(scope, series, figures[scope.action])
        if lacking is None or len(unpriced[scope]) <= SAMPLE:
            found[scope.action] = _in_words(scope, unknown[scope], lacking)
        elif len(lacking) > 1:
            *others, first = missing_in_words(scope.action, unknown[scope], lacking[:1])
            found[scope.action] = [*others, f"{first}, …"]
        else:
            rest.append(scope)
    for scope, series in _held(rest, Q()).items():
        found[scope.action] = _in_words(scope, unknown[scope], _lacking(scope, series, figures[scope.action]))
    return found


def _in_words(scope: Scope, unknown: list[Product], lacking: list[rules.AdjustedSeries] | None) -> list[str] | None:
    return None if lacking is None else missing_in_words(scope.action, unknown, lacking)


def _by_dates(asked: Iterable[Scope]) -> dict[tuple[date, date], list[int]]:
    """Products, by last cum day and ex-date."""
    return grouped((scope.action.dates, product) for scope in asked for product in scope.products)


def _contracts(products: list[int], last_cum_date: date, ex_date: date) -> QuerySet[Contract]:
    return Contract.objects.filter(product__in=products, listed_date__lte=last_cum_date, expiry_date__gte=ex_date)


def _unpriced(asked: list[Scope]) -> dict[Scope, list[int]]:
    """Contracts, held or not. Futures come first, because they always need their price."""
    rows = all_rows(
        _contracts(products, *dates)
        .filter(~Exists(SettlementPrice.objects.filter(contract=OuterRef("pk"), business_date=as_any_day(dates[0]))))
        .values_list(Value(number), "product", "pk")
        for number, (dates, products) in enumerate(_by_dates(asked).items())
    )
    dates = list(_by_dates(asked))
    found = grouped(((dates[number], product), contract) for number, product, contract in sorted(rows))
    return {
        scope: [
            contract
            for product in sorted(scope.products.values(), key=lambda product: product.is_option)
            for contract in found[scope.action.dates, product.pk]
        ]
        for scope in asked
    }


def _held(asked: list[Scope], among: Q) -> dict[Scope, list[Held]]:
    """The held series that can lack something, in listing order."""
    kinds = grouped(((scope.action.dates, scope.is_valued), product) for scope in asked for product in scope.products)

    def part(number: int, dates: tuple[date, date], is_valued: bool, products: list[int]) -> QuerySet[Any, Any]:
        prices = SettlementPrice.objects.filter(contract=OuterRef("contract"), business_date=as_any_day(dates[0]))
        series = SeriesVersion.objects.as_of(date.max).filter(
            among,
            Q() if is_valued else ~Exists(prices),
            Exists(Position.objects.open_on(dates[0]).filter(contract=OuterRef("contract"))),
            contract__in=_contracts(products, *dates),
            is_withdrawn=False,
        )
        price = Subquery(prices.order_by("-pk").values("price")[:1])
        return series.values_list(Value(number), "contract_size", price, *listed_columns())

    rows = all_rows(part(number, *kind, products) for number, (kind, products) in enumerate(kinds.items()))
    held = [(number, Listed(*listed), size, price) for number, size, price, *listed in rows]
    held.sort(key=lambda row: _listing_order(row[1]))
    numbers = {kind: number for number, kind in enumerate(kinds)}
    found = grouped(((number, listed.product_id), (listed, size, price)) for number, listed, size, price in held)
    return {
        scope: [row for pk in scope.products for row in found[numbers[scope.action.dates, scope.is_valued], pk]]
        for scope in asked
    }


def _listing_order(listed: Listed) -> tuple[object, ...]:
    return listed.expiry, listed.flexible, listed.call_put, listed.strike or 0, listed.version, listed.contract_id


def _lacking(
    scope: Scope, held: list[Held], figures: Mapping[int, rules.PublishedValues]
) -> list[rules.AdjustedSeries] | None:
    codes = {pk: product.on(scope.inputs.ex_date).code for pk, product in scope.products.items()}

    def series(listed: Listed, size: Decimal, price: Decimal | None) -> rules.Series:
        product = scope.products[listed.product_id]
        return rules_series(
            product,
            listed.key(codes[product.pk], product.strike_decimals),
            size,
            price,
            follows_share=product.pk in scope.following,
            published=figures.get(listed.contract_id, NO_FIGURES),
        )

    with suppress(Refusal):  # the action's page says why
        return [row for row in rules.adjust(scope.inputs, [series(*each) for each in held], {}).rows if row.lacks]
    return None


def _without_open_interest(asked: list[Scope]) -> dict[Scope, list[Product]]:
    """The products whose skip cannot be decided. Only a clearing member's book leaves that open."""
    deciding = [each for each in asked if settings.CLEARING_MEMBER and each.inputs.skips and each.changes_products]
    unknown = set()
    for day, products in grouped((each.action.dates[0], pk) for each in deciding for pk in each.products).items():
        # One position makes the figure known, which saves adding them all up.
        held = Position.objects.open_on(day).filter(contract__product=OuterRef("pk"), contract__expiry_date__gt=day)
        empty = list(Product.objects.filter(~Exists(held), pk__in=products))
        interest = OpenInterest(empty, day)
        unknown |= {(day, product.pk) for product in empty if interest.of_product(product) is None}
    return {
        scope: [
            product
            for pk, product in scope.products.items()
            if scope in deciding and (scope.action.dates[0], pk) in unknown
        ]
        for scope in asked
    }
