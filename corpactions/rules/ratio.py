"""The ratio method: strikes × R, sizes / R."""

from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Self

from backoffice.errors import Refusal
from backoffice.rounding import CONTRACT_SIZE, FLEXIBLE_STRIKE, R_FACTOR, Rounding
from backoffice.values import SIZE, STRIKE, padded, show
from corpactions.rules.action import Action
from corpactions.rules.rulebooks import Rulebook
from corpactions.rules.series import Outcome, Restated, Series
from corpactions.rules.terms import Incomplete, Step, figure

LEPO_EX_PRICE = Rounding(8)


@dataclass(frozen=True)
class RatioMethod:
    r_factor: Decimal
    rulebook: Rulebook
    # C: the closing price less what R does not compensate.
    cum_price: Fraction | None = None
    steps: tuple[Step, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, action: Action, rulebook: Rulebook) -> Self:
        """R is rounded first, and every later step uses the rounded R. A published R wins."""
        terms, published = action.terms, action.published_r
        close = None if action.closing_price is None else Fraction(action.closing_price)
        cum_price = None if close is None else terms.compensated_price(close)
        try:
            if close is None:
                raise Incomplete(f"A {terms.label} needs the closing price, or else the published R-factor.")
            computed = R_FACTOR.round(terms.ratio(close))
            steps = [*terms.steps(close), Step("R", terms.formula, computed)]
        except Incomplete:
            if published is None:
                raise
            computed, steps = published, []
        warnings = []
        if published is not None:
            steps.append(Step("R", "as the exchange published it", padded(published, R_FACTOR.places)))
            if published != computed:
                warnings.append(f"The terms give R = {computed}, but the published {steps[-1].value} is used.")
        if steps[-1].value <= 0:
            raise Refusal("R rounds to zero, so the terms leave the share without a value.")
        return cls(steps[-1].value, rulebook, cum_price, tuple(steps), tuple(warnings))

    @property
    def ex_price(self) -> Decimal | None:
        """Where the share should open on the ex-date."""
        return None if self.cum_price is None else LEPO_EX_PRICE.round(self.cum_price * Fraction(self.r_factor))

    def restate(self, series: Series) -> Restated:
        return self._option(series) if series.is_option else self._future(series)

    def _future(self, series: Series) -> Restated:
        """Size / R and settlement price × R. The version stays."""
        size = _size(series, CONTRACT_SIZE, Fraction(self.r_factor))
        price = series.settlement_price
        adjusted = None if price is None else Rounding(series.price_decimals).round(price * self.r_factor)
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
        return equalised(restated, ratio) if self.rulebook.equalises else restated

    def _strike(self, series: Series, strike: Decimal) -> Decimal:
        rounding = FLEXIBLE_STRIKE if series.key.flexible else Rounding(series.strike_decimals)
        adjusted = rounding.round(strike * self.r_factor)
        if not adjusted:
            raise Refusal(f"The strike of {series.key} rounds to zero with R = {self.r_factor}.")
        STRIKE.check(adjusted, f"new strike of {series.key},")
        return adjusted

    def _lepo_ratio(self, series: Series, strike: Fraction) -> Fraction:
        """(C × R − X) / (C − X): the LEPO's value after, over its value before."""
        if self.cum_price is None or self.ex_price is None:
            raise Refusal(f"{series.key} cannot be adjusted without the closing price.")
        if min(self.cum_price, Fraction(self.ex_price)) <= strike:
            lower = figure(min(self.cum_price, Fraction(self.ex_price)))
            raise Refusal(f"{series.key} cannot be adjusted: a share price of {lower} is not above its strike.")
        return (Fraction(self.ex_price) - strike) / (self.cum_price - strike)


def _size(series: Series, rounding: Rounding, ratio: Fraction) -> Decimal:
    """From the previous rounded size, and rounded once."""
    size = rounding.round(Fraction(series.contract_size) / ratio)
    if not size:
        raise Refusal(f"The size {show(series.contract_size)} of {series.key} rounds to zero.")
    SIZE.check(size, f"new size of {series.key},")
    return padded(size, CONTRACT_SIZE.places)


def equalised(restated: Restated, ratio: Fraction) -> Restated:
    """Rounding to whole shares is paid for: cum settlement price × (new size × R − old size)."""
    before = restated.before
    gained_shares = Fraction(restated.contract_size) * ratio - Fraction(before.contract_size)
    if before.settlement_price is None:
        return replace(restated, needs_price=bool(gained_shares))
    return replace(restated, equalisation=Fraction(before.settlement_price) * gained_shares)
