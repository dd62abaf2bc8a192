"""The fair value method: contracts end, and their holders are paid in cash."""

from dataclasses import dataclass, replace
from decimal import Decimal

from backoffice.errors import Refusal
from backoffice.rounding import Rounding
from corpactions.rules.method import Method
from corpactions.rules.series import Outcome, Restated, Series
from corpactions.rules.valuation import Market, american_option, forward_price
from series.keys import ProductType


@dataclass(frozen=True, kw_only=True)
class FairValueMethod(Method):
    outcome = Outcome.CLOSED

    market: Market | None  # without an interest rate, nothing is computed

    def restate(self, series: Series) -> Restated:
        """The exchange's value wins. Ours is shown beside it, and stands in where there is none."""
        try:
            computed = self._computed(series)
        except Refusal as refusal:
            raise Refusal(f"{series.key} cannot be valued. {refusal}") from None
        value = computed if series.published.fair_value is None else series.published.fair_value
        lacks = ""
        if value is None:
            lacks = "fair value or volatility" if series.is_option and self.market else "fair value"
        elif not series.is_option and series.settlement_price is None:
            lacks = "settlement price"
        closed = Restated.untouched(series, Outcome.CLOSED)
        return replace(closed, settlement_price=None, fair_value=value, computed_fair_value=computed, lacks=lacks)

    def _computed(self, series: Series) -> Decimal | None:
        key, volatility, rounding = series.key, series.published.volatility_percent, Rounding(series.price_decimals)
        if self.market is None or series.type == ProductType.DIVIDEND_FUTURE:
            return None  # a dividend future does not follow the share's price
        if key.strike is None:
            return rounding.round(forward_price(self.market, key.expiry))
        if volatility is None:
            return None
        return rounding.round(
            american_option(self.market, key.expiry, key.call_put == "C", key.strike, volatility / 100)
        )
