"""The series as an action finds them: their terms, and the prices that it starts from."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import OuterRef, Subquery

from backoffice.database.planner import as_any_day
from backoffice.rounding import EX_PRICE
from corpactions.models import Adjustment, CorporateAction
from series.keys import ProductType
from series.lookup import Listed, listed_columns
from series.models import Product, SeriesVersion, SettlementPrice
from series.models.contracts import SeriesVersionQuerySet


class CumSeries(NamedTuple):
    listed: Listed
    terms_id: int
    contract_size: Decimal
    deliverable_shares: int
    price: Decimal | None


def latest_terms(ex_date: date) -> SeriesVersionQuerySet:
    """Each contract's last row, which new terms follow. It can be dated after the ex-date, if it undid an action."""
    latest = SeriesVersion.objects.as_of(date.max).filter(is_withdrawn=False, contract__expiry_date__gte=ex_date)
    return latest.with_keys_of(ex_date)


def cum_series(action: CorporateAction, products: Sequence[Product], indicative: bool) -> list[CumSeries]:
    """The products' series in listing order. A second action of the same day builds on the prices of the first."""
    last_cum_date, ex_date = action.dates
    prices = SettlementPrice.objects.filter(
        contract=OuterRef("contract"),
        **{"business_date__lte" if indicative else "business_date": as_any_day(last_cum_date)},
    ).order_by("-business_date", "-pk")
    live = latest_terms(ex_date).filter(contract__product__in=products, contract__listed_date__lte=last_cum_date)
    own = "pk", "restores", "contract_size", "deliverable_shares", Subquery(prices.values("price")[:1])
    series, standing_for = [], []
    for pk, restores, size, shares, settled, *key in live.in_listing_order().values_list(*own, *listed_columns()):
        found = CumSeries(Listed._make(key), pk, size, shares, settled)
        series.append(found)
        standing_for.append(restores or (pk if found.listed.effective_date == ex_date else None))
    if left := _prices_left(list(filter(None, standing_for)), ex_date):
        return [each._replace(price=left.get(pk, each.price)) for each, pk in zip(series, standing_for, strict=True)]
    return series


def tracking_sizes(products: Iterable[Product], last_cum_date: date) -> dict[int, Decimal]:
    """By contract, the sizes that a dividend is paid on, whatever another action of the same ex-date does to them."""
    tracking = [each for each in products if each.type == ProductType.TRACKING_FUTURE]
    terms = SeriesVersion.objects.as_of(last_cum_date).filter(contract__product__in=tracking)
    return dict(terms.values_list("contract", "contract_size")) if tracking else {}


def _prices_left(terms_ids: list[int], ex_date: date) -> dict[int | None, Decimal]:
    """By id, for those of these terms that another action has written for this ex-date."""
    if not terms_ids:
        return {}
    earlier = Adjustment.objects.filter(action__ex_date=ex_date)
    runs = {each.operation: each for each in earlier}
    prices: dict[int | None, Decimal] = {}
    for pk, terms in SeriesVersion.objects.select_related("previous", "contract").in_bulk(terms_ids).items():
        if terms.effective_date == ex_date and terms.cum_price is not None and terms.previous is not None:
            if terms.adjusted_price is not None:
                prices[pk] = terms.adjusted_price
            else:
                run = runs.get(terms.operation) if terms.previous.version != terms.version else None
                factor = run.r_factor_of(run.codes[terms.contract.product_id]) if run else None
                prices[pk] = EX_PRICE.round(terms.cum_price * (factor or 1))
    return prices
