"""The fair value method: contracts end, and their holders are paid in cash."""

from dataclasses import dataclass, replace
from decimal import Decimal

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.rounding import Rounding
from corpactions.rules.method import Method
from corpactions.rules.series import AdjustedSeries, Outcome, Series
from corpactions.rules.valuation import Market, american_option, european_option, forward_price, present_value
from series.keys import ProductType
from series.plausibility import SharePrice, dividend_future_doubt, option_doubt

FUTURES_RANGE = Decimal("0.25")  # around the offer, for dividends and interest


def _follows_offer(series: Series) -> bool:
    return series.follows_share and series.type != ProductType.DIVIDEND_FUTURE


@dataclass(frozen=True, kw_only=True)
class FairValueMethod(Method):
    outcome = Outcome.CLOSED

    offer_price: Decimal
    market: Market | None  # without an interest rate, nothing is computed

    def restate(self, series: Series) -> AdjustedSeries:
        """The exchange's value wins. Ours is shown beside it, and stands in where there is none."""
        try:
            computed = self._computed(series)
        except Refusal as refusal:
            raise Refusal("{key} cannot be valued. {refusal}", key=series.key, refusal=refusal) from None
        value = computed if series.published.fair_value is None else series.published.fair_value
        lacks = ""
        if value is None:
            could_be_computed = series.is_option and self.market and series.follows_share
            lacks = Message("fair value or volatility" if could_be_computed else "fair value")
        elif not series.is_option and series.settlement_price is None:
            lacks = Message("settlement price")
        closed = replace(AdjustedSeries.untouched(series, Outcome.CLOSED), is_implausible=self._is_implausible(series))
        return replace(closed, settlement_price=None, fair_value=value, computed_fair_value=computed, lacks=lacks)

    def _is_implausible(self, series: Series) -> bool:
        value, strike = series.published.fair_value, series.key.strike
        if value is None:
            return False
        # A terminated share can lose everything overnight, and its puts gain it.
        previous = series.settlement_price if self.offer_price else None
        offer = SharePrice(self.offer_price) if series.follows_share else None
        if strike is not None:
            return bool(option_doubt(value, series.key.call_put == "C", strike, previous, offer))
        if _follows_offer(series):
            return abs(value - self.offer_price) > self.offer_price * FUTURES_RANGE
        return bool(dividend_future_doubt(value, previous, offer))

    def _computed(self, series: Series) -> Decimal | None:
        key, volatility, rounding = series.key, series.published.volatility_percent, Rounding(series.price_decimals)
        if not self.offer_price and _follows_offer(series):
            value = self._on_worthless_share(series)
            return None if value is None else rounding.round(value)
        if self.market is None or not _follows_offer(series):
            return None
        if key.strike is None:
            return rounding.round(forward_price(self.market, key.expiry))
        if volatility is None:
            return None
        option = european_option if series.is_european else american_option
        return rounding.round(option(self.market, key.expiry, key.call_put == "C", key.strike, volatility / 100))

    def _on_worthless_share(self, series: Series) -> Decimal | None:
        """Only a put is worth anything: its strike, which a European one would have received at expiry."""
        key = series.key
        if key.strike is None or key.call_put == "C":
            return Decimal()
        if not series.is_european:
            return key.strike
        return present_value(self.market, key.expiry, key.strike) if self.market else None
