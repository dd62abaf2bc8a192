"""Checking a day's settlement prices against the earlier ones and against their shares."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.conf import settings

from backoffice.message import Message
from series.baskets import baskets_on
from series.keys import ProductType
from series.lookup import SeriesIndex
from series.models import Contract, Product, SeriesVersion
from series.plausibility import LOOSELY, SharePrice, dividend_future_doubt, future_doubt, jumped, option_doubt
from series.references import Reference, close_references, settlement_references, share_price


class PriceCheck:
    """Reads all that it needs for the index's products at once."""

    def __init__(self, index: SeriesIndex) -> None:
        self.day, self.shares = index.day, index.share_day.shares
        self._products = list(index.products.values())
        contracts = Contract.objects.filter(product__in=self._products, expiry_date__gte=self.day)
        self._prices, self._closes = settlement_references(contracts, self.day), close_references(self.shares, self.day)
        self._baskets = baskets_on(self.day, product__in=self._products)
        self._sizes: dict[date, dict[int, Decimal]] = {}

    def doubt_about(self, terms: SeriesVersion, price: Decimal) -> str | None:
        return next(filter(None, self._doubts(terms, price)), None)

    def _doubts(self, terms: SeriesVersion, price: Decimal) -> Iterator[str | None]:
        pk, product, known = terms.contract_id, terms.contract.product, self._prices
        same_day = known.same_day.get(pk)
        if same_day and same_day.is_confirmed and same_day.price != price:
            yield Message("it replaces a confirmed price")
        previous = self._adjusted(known.latest.get(pk) or same_day, terms)
        settled = self._adjusted(known.settled.get(pk), terms)
        share = self._share(product, previous)

        if terms.strike is not None:
            is_call = terms.contract.call_put == "C"
            yield option_doubt(price, is_call, terms.strike, previous.price if previous else None, share)
            if settled and settled != previous:
                yield option_doubt(price, is_call, terms.strike, settled.price, self._share(product, settled))
        elif product.type == ProductType.DIVIDEND_FUTURE:
            for reference in (previous, settled):
                yield dividend_future_doubt(price, reference.price if reference else None, share)
        else:
            yield from self._future_doubts(price, previous, settled, share)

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

    def _share(self, product: Product, since: Reference | None) -> SharePrice | None:
        """The share says nothing about a basket, or about a product in another currency."""
        if product.pk in self._baskets or product.currency != self.shares[product.underlying_id].currency:
            return None
        return share_price(product.underlying_id, self.day, self._closes, since.day if since else None)

    def _adjusted(self, reference: Reference | None, terms: SeriesVersion) -> Reference | None:
        """An adjustment keeps a contract's value, so its price falls as its size grows."""
        if reference is None or terms.effective_date <= reference.day:
            return reference
        if reference.day not in self._sizes:
            then = SeriesVersion.objects.as_of(reference.day).filter(contract__product__in=self._products)
            self._sizes[reference.day] = dict(then.values_list("contract", "contract_size"))
        size_then = self._sizes[reference.day].get(terms.contract_id, terms.contract_size)
        return replace(reference, price=reference.price * size_then / terms.contract_size)
