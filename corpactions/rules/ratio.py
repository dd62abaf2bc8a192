"""The ratio method: strikes × R, sizes / R."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TypedDict

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.rounding import CONTRACT_SIZE, EX_PRICE, FLEXIBLE_STRIKE, WHOLE_SHARES, Rounding
from backoffice.values import SIZE, STRIKE, padded, show
from corpactions.rules.method import Method, figure
from corpactions.rules.rulebooks import Rulebook
from corpactions.rules.series import AdjustedSeries, Outcome, Series
from series.keys import SeriesKey

SETTLEMENT_PRICE = Message("settlement price")


@dataclass(frozen=True, kw_only=True)
class RatioMethod(Method):
    outcome = Outcome.ADJUSTED

    r_factor: Decimal
    rulebook: Rulebook
    cum_price: Fraction | None = None  # C: the closing price less what R does not compensate

    def restate(self, series: Series) -> AdjustedSeries:
        return self._option(series) if series.is_option else self._future(series)

    @cached_property
    def _ratio(self) -> Fraction:
        return Fraction(self.r_factor)

    def _future(self, series: Series) -> AdjustedSeries:
        """Size / R and settlement price × R. The version stays."""
        (size, _), price = _resized(series, CONTRACT_SIZE, self._ratio), series.settlement_price
        if price is None:
            return AdjustedSeries(series, Outcome.ADJUSTED, series.key, size, lacks=SETTLEMENT_PRICE)
        adjusted = Rounding(series.price_decimals).multiply(price, self._ratio)
        return AdjustedSeries(series, Outcome.ADJUSTED, series.key, size, adjusted)

    def _option(self, series: Series) -> AdjustedSeries:
        """Strike × R, size / R, version + 1. A LEPO keeps its strike and makes up for it in size."""
        key = series.key
        assert key.strike is not None, "options have a strike"
        if key.lepo:
            strike, ratio = key.strike, self._lepo_ratio(series, Fraction(key.strike))
        else:
            strike, ratio = self._strike(series, key.strike), self._ratio
        size, gained_shares = _resized(series, self.rulebook.option_size, ratio)
        payment = _equalisation(series, gained_shares, ratio) if self.rulebook.equalises else {}
        new_key = SeriesKey(key.product, key.expiry, key.call_put, strike, key.version + 1, key.lepo, key.flexible)
        return AdjustedSeries(series, Outcome.ADJUSTED, new_key, size, **payment)

    def _strike(self, series: Series, strike: Decimal) -> Decimal:
        rounding = FLEXIBLE_STRIKE if series.key.flexible else Rounding(series.strike_decimals)
        adjusted = rounding.multiply(strike, self._ratio)
        if not adjusted:
            raise Refusal("The strike of {key} rounds to zero with R = {r}.", key=series.key, r=self.r_factor)
        if not STRIKE.fits(adjusted):
            STRIKE.check(adjusted, Message("new strike of {key},", key=series.key))
        return adjusted

    def lepo_prices(self, series: Series) -> tuple[Fraction, Decimal]:
        """What the LEPO delivers is worth this before and after. A basket has no close, so its LEPO's price tells."""
        if series.basket_weight is not None:
            if not series.settlement_price or series.key.strike is None:
                raise Refusal("{key} cannot be adjusted without its settlement price.", key=series.key)
            cum_price = Fraction(series.settlement_price + series.key.strike)
            return cum_price, EX_PRICE.round(cum_price * self._ratio)
        if self.cum_price is None or self.ex_price is None:
            raise Refusal("{key} cannot be adjusted without the closing price.", key=series.key)
        return self.cum_price, self.ex_price

    def _lepo_ratio(self, series: Series, strike: Fraction) -> Fraction:
        """(C × R − X) / (C − X): the LEPO's value after, over its value before."""
        cum_price, ex_price = self.lepo_prices(series)
        lower = min(cum_price, Fraction(ex_price))
        if lower <= strike:
            about = {"key": series.key, "price": figure(lower)}
            raise Refusal("{key} cannot be adjusted: a share price of {price} is not above its strike.", **about)
        return (Fraction(ex_price) - strike) / (cum_price - strike)


class ConversionMethod(Method):
    """Options that still have a fractional size: R = 1, the payment, and no new version."""

    outcome = Outcome.CONVERTED

    def restate(self, series: Series) -> AdjustedSeries:
        if not series.is_option or series.contract_size % 1 == 0:
            return AdjustedSeries.untouched(series, Outcome.UNCHANGED)
        size, gained_shares = _resized(series, WHOLE_SHARES, Fraction(1))
        payment = _equalisation(series, gained_shares, Fraction(1))
        return AdjustedSeries(series, Outcome.CONVERTED, series.key, size, **payment)


def _resized(series: Series, rounding: Rounding, ratio: Fraction) -> tuple[Decimal, Fraction]:
    size, gained_shares = _divided(series.contract_size, rounding.places, *ratio.as_integer_ratio())
    if not size:
        raise Refusal("The size {size} of {key} rounds to zero.", size=show(series.contract_size), key=series.key)
    if not SIZE.fits(size):
        SIZE.check(size, Message("new size of {key},", key=series.key))
    return size, gained_shares


@lru_cache(1024)  # a product has a few sizes, and thousands of series
def _divided(old_size: Decimal, places: int, numerator: int, denominator: int) -> tuple[Decimal, Fraction]:
    """The new size, rounded once from the previous rounded one, and the shares gained: new size × R − old size."""
    ratio = Fraction(numerator, denominator)
    size = Rounding(places).round(Fraction(old_size) / ratio)
    return padded(size, CONTRACT_SIZE.places), Fraction(size) * ratio - Fraction(old_size)


class _Payment(TypedDict, total=False):
    equalisation: Fraction
    lacks: str
    is_implausible: bool


def _equalisation(series: Series, gained_shares: Fraction, ratio: Fraction) -> _Payment:
    """Rounding to whole shares is paid for: cum settlement price × the shares gained."""
    price = series.settlement_price
    if series.published.equalisation is not None:
        # Rounding gains half a share at most, and this allows for a whole one.
        amount = Fraction(series.published.equalisation)
        is_implausible = price is not None and abs(amount) > Fraction(price) * ratio + Fraction(1, 100)
        return _Payment(equalisation=amount, is_implausible=is_implausible)
    if price is None:
        return _Payment(lacks=SETTLEMENT_PRICE if gained_shares else "")
    return _Payment(equalisation=Fraction(*price.as_integer_ratio()) * gained_shares)
