"""The ratio method: strikes × R, sizes / R."""

from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from backoffice.errors import Refusal
from backoffice.rounding import CONTRACT_SIZE, FLEXIBLE_STRIKE, WHOLE_SHARES, Rounding
from backoffice.values import SIZE, STRIKE, padded, show
from corpactions.rules.method import Method, figure
from corpactions.rules.rulebooks import Rulebook
from corpactions.rules.series import Outcome, Restated, Series


@dataclass(frozen=True, kw_only=True)
class RatioMethod(Method):
    outcome = Outcome.ADJUSTED

    r_factor: Decimal
    rulebook: Rulebook
    cum_price: Fraction | None = None  # C: the closing price less what R does not compensate

    def restate(self, series: Series) -> Restated:
        return self._option(series) if series.is_option else self._future(series)

    def _future(self, series: Series) -> Restated:
        """Size / R and settlement price × R. The version stays."""
        size, price = _size(series, CONTRACT_SIZE, Fraction(self.r_factor)), series.settlement_price
        if price is None:
            return Restated(series, Outcome.ADJUSTED, series.key, size, lacks="settlement price")
        adjusted = Rounding(series.price_decimals).round(Fraction(price) * Fraction(self.r_factor))
        return Restated(series, Outcome.ADJUSTED, series.key, size, adjusted)

    def _option(self, series: Series) -> Restated:
        """Strike × R, size / R, version + 1. A LEPO keeps its strike and makes up for it in size."""
        key = series.key
        assert key.strike is not None, "options have a strike"
        if key.lepo:
            strike, ratio = key.strike, self._lepo_ratio(series, Fraction(key.strike))
        else:
            strike, ratio = self._strike(series, key.strike), Fraction(self.r_factor)
        size = _size(series, self.rulebook.option_size, ratio)
        restated = Restated(series, Outcome.ADJUSTED, replace(key, strike=strike, version=key.version + 1), size)
        return _equalised(restated, ratio) if self.rulebook.equalises else restated

    def _strike(self, series: Series, strike: Decimal) -> Decimal:
        rounding = FLEXIBLE_STRIKE if series.key.flexible else Rounding(series.strike_decimals)
        adjusted = rounding.round(Fraction(strike) * Fraction(self.r_factor))
        if not adjusted:
            raise Refusal(f"The strike of {series.key} rounds to zero with R = {self.r_factor:f}.")
        STRIKE.check(adjusted, f"new strike of {series.key},")
        return adjusted

    def _lepo_ratio(self, series: Series, strike: Fraction) -> Fraction:
        """(C × R − X) / (C − X): the LEPO's value after, over its value before."""
        if self.cum_price is None or self.ex_price is None:
            raise Refusal(f"{series.key} cannot be adjusted without the closing price.")
        if (lower := min(self.cum_price, Fraction(self.ex_price))) <= strike:
            raise Refusal(f"{series.key} cannot be adjusted: a share price of {figure(lower)} is not above its strike.")
        return (Fraction(self.ex_price) - strike) / (self.cum_price - strike)


class ConversionMethod(Method):
    """Options that still have a fractional size: R = 1, the payment, and no new version."""

    outcome = Outcome.CONVERTED

    def restate(self, series: Series) -> Restated:
        if not series.is_option or series.contract_size % 1 == 0:
            return Restated.untouched(series, Outcome.UNCHANGED)
        size = _size(series, WHOLE_SHARES, Fraction(1))
        return _equalised(Restated(series, Outcome.CONVERTED, series.key, size), Fraction(1))


def _size(series: Series, rounding: Rounding, ratio: Fraction) -> Decimal:
    """From the previous rounded size, and rounded once."""
    size = rounding.round(Fraction(series.contract_size) / ratio)
    if not size:
        raise Refusal(f"The size {show(series.contract_size)} of {series.key} rounds to zero.")
    SIZE.check(size, f"new size of {series.key},")
    return padded(size, CONTRACT_SIZE.places)


def _equalised(restated: Restated, ratio: Fraction) -> Restated:
    """Rounding to whole shares is paid for: cum settlement price × (new size × R − old size)."""
    before = restated.before
    if before.published.equalisation is not None:
        # Rounding gains half a share at most, and this allows for a whole one.
        amount, price = Fraction(before.published.equalisation), before.settlement_price
        is_implausible = price is not None and abs(amount) > Fraction(price) * ratio + Fraction(1, 100)
        return replace(restated, equalisation=amount, is_implausible=is_implausible)
    gained_shares = Fraction(restated.contract_size) * ratio - Fraction(before.contract_size)
    if before.settlement_price is None:
        return replace(restated, lacks="settlement price" if gained_shares else "")
    return replace(restated, equalisation=Fraction(before.settlement_price) * gained_shares)
