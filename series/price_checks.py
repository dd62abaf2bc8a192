"""Checking a day's settlement prices against the earlier ones and against their shares."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.conf import settings
from django.db.models import Q

from backoffice.message import Message
from series.baskets import baskets_on
from series.keys import ProductType
from series.lookup import Listed, SeriesIndex
from series.models import SeriesVersion
from series.plausibility import LOOSELY, SharePrice, dividend_future_doubt, future_doubt, jumped, option_doubt
from series.references import Reference, close_references, settlement_references, share_price


class PriceCheck:
    """Reads all that it needs for the index's products at once."""

    def __init__(self, index: SeriesIndex) -> None:
        self.day, self.shares = index.day, index.share_day.shares
        self._products = {product.pk: product for product in index.products.values()}
        among = Q(contract__product__in=self._products, contract__expiry_date__gte=self.day)
        self._prices = settlement_references(index.listed, among, self.day)
        self._closes = close_references(self.shares, self.day)
        self._baskets = baskets_on(self.day, product__in=self._products)
        self._sizes: dict[date, dict[int, Decimal]] = {}
        self._shares: dict[tuple[int, date | None], SharePrice | None] = {}

    def doubt_about(self, series: Listed, price: Decimal) -> str | None:
        pk, known = series.contract_id, self._prices
        same_day = known.same_day.get(pk)
        if same_day and same_day.is_confirmed and same_day.price != price:
            return Message("it replaces a confirmed price")
        previous = self._adjusted(known.latest.get(pk) or same_day, series)
        settled = self._adjusted(known.settled.get(pk), series)
        share = self._share(series.product_id, previous)

        if series.strike is not None:
            is_call = series.call_put == "C"
            why = option_doubt(price, is_call, series.strike, previous.price if previous else None, share)
            if why or not settled or settled == previous:
                return why
            return option_doubt(price, is_call, series.strike, settled.price, self._share(series.product_id, settled))
        if self._products[series.product_id].type == ProductType.DIVIDEND_FUTURE:
            prices = (each.price if each else None for each in (previous, settled))
            return next(filter(None, (dividend_future_doubt(price, each, share) for each in prices)), None)
        return next(filter(None, self._future_doubts(price, previous, settled, share)), None)

    def _future_doubts(
        self, price: Decimal, previous: Reference | None, settled: Reference | None, share: SharePrice | None
    ) -> Iterator[str | None]:
        if previous:
            leeway, tolerance = previous.leeway(self.day), settings.PRICE_TOLERANCE_PERCENT
            yield future_doubt(price, previous.price, leeway, share, tolerance)
        if settled and settled.price and settled != previous:
            yield jumped(price, settled.price, Message("earlier price"), max(LOOSELY, settled.leeway(self.day)))
        elif share and not (settled and settled.price):
            yield jumped(price, share.price, Message("share price"), max(LOOSELY, share.leeway or LOOSELY))

    def _share(self, product_id: int, since: Reference | None) -> SharePrice | None:
        """The share says nothing about a basket, or about a product in another currency."""
        key = product_id, since.day if since else None
        if key not in self._shares:
            share_id = (product := self._products[product_id]).underlying_id
            is_apart = product_id in self._baskets or product.currency != self.shares[share_id].currency
            self._shares[key] = None if is_apart else share_price(share_id, self.day, self._closes, key[1])
        return self._shares[key]

    def _adjusted(self, reference: Reference | None, series: Listed) -> Reference | None:
        """An adjustment keeps a contract's value, so its price falls as its size grows."""
        if reference is None or series.effective_date <= reference.day:
            return reference
        size = self._sizes_on(self.day)[series.contract_id]
        size_then = self._sizes_on(reference.day).get(series.contract_id, size)
        return reference._replace(price=reference.price * size_then / size)

    def _sizes_on(self, day: date) -> dict[int, Decimal]:
        if day not in self._sizes:
            then = SeriesVersion.objects.as_of(day).filter(contract__product__in=self._products)
            self._sizes[day] = dict(then.values_list("contract", "contract_size"))
        return self._sizes[day]
