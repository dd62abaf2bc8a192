"""One series' adjustment, written out line by line.

Operands and results are those of the rules. Only the figure before rounding is multiplied out here, to be read.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext as _

from backoffice.rounding import CASH, CONTRACT_SIZE, EX_PRICE
from backoffice.screens.columns import as_written, written_places
from backoffice.templatetags.figures import figure
from backoffice.values import padded
from corpactions.rules import AdjustedSeries, Outcome, Result
from corpactions.rules.close_out import FairValueMethod
from corpactions.rules.method import Method, figure as readable
from corpactions.rules.ratio import RatioMethod

SHOWN_PLACES = 12


@dataclass(frozen=True)
class CalculationStep:
    name: str
    rule: str
    result: Decimal  # with the decimals that it was rounded to
    arithmetic: str = ""
    exact: Fraction | None = None

    @property
    def unrounded(self) -> str:
        """The figure before rounding. It is cut off, so that the digit which decides the rounding is the true one."""
        if self.exact is None:
            return ""
        cut = Decimal(f"{int(self.exact * 10**SHOWN_PLACES)}E-{SHOWN_PLACES}")
        if Fraction(cut) != self.exact:
            return f"{figure(cut, SHOWN_PLACES)}…"
        return figure(cut, written_places(self.result))


@dataclass(frozen=True)
class _Ratio:
    """What the size is divided by."""

    value: Fraction
    written: str


def calculation_steps(result: Result, row: AdjustedSeries) -> list[CalculationStep]:
    """The arithmetic of one series. There is none where its terms stay and nothing is paid, as with a basket."""
    return [*_new_terms(result.method_of(row.before), row), *_dividend(row)]


def _new_terms(method: Method, row: AdjustedSeries) -> list[CalculationStep]:
    if row.outcome == Outcome.CLOSED and isinstance(method, FairValueMethod):
        return list(_close_out(row, method.offer_price))
    if row.outcome == Outcome.CONVERTED:
        old, rule = row.before.contract_size, _("old size, in whole shares")
        size = CalculationStep(_("Size"), rule, padded(row.contract_size, 0), figure(old, 4), Fraction(old))
        return [size, *_equalisation(row, _Ratio(Fraction(1), "1"))]
    if row.outcome == Outcome.ADJUSTED and isinstance(method, RatioMethod):
        return list(_option(method, row) if row.before.is_option else _future(method, row))
    return []


def _option(method: RatioMethod, row: AdjustedSeries) -> Iterator[CalculationStep]:
    old, new = row.before.key.strike, row.key.strike
    assert old is not None
    assert new is not None
    ratio, rule = _r(method), _("old size ÷ R")
    if row.key.lepo:
        cum_price, ex_price = method.lepo_prices(row.before)
        cum, ex, strike = figure(readable(cum_price), 2), figure(ex_price, 2), as_written(old)
        exact = (Fraction(ex_price) - Fraction(old)) / (cum_price - Fraction(old))
        ratio = _Ratio(exact, f"(({ex} − {strike}) ÷ ({cum} − {strike}))")
        rule = _("old size ÷ ((ex price − strike) ÷ (cum price − strike))")
        yield CalculationStep(_("Strike"), _("a LEPO keeps its strike"), new)
        yield CalculationStep(
            _("Ex price"),
            _("cum price × R, where the cum price is the close less what R does not compensate"),
            padded(ex_price, EX_PRICE.places),
            f"{cum} × {_r(method).written}",
            cum_price * _r(method).value,
        )
    else:
        arithmetic = f"{as_written(old)} × {ratio.written}"
        yield CalculationStep(_("Strike"), _("old strike × R"), new, arithmetic, Fraction(old) * ratio.value)
    yield _size(row, rule, ratio, method.rulebook.option_size.places)
    yield from _equalisation(row, ratio)


def _future(method: RatioMethod, row: AdjustedSeries) -> Iterator[CalculationStep]:
    ratio, price = _r(method), row.before.settlement_price
    yield _size(row, _("old size ÷ R"), ratio, CONTRACT_SIZE.places)
    if price is not None and row.settlement_price is not None:
        name, rule = _("Adjusted previous price"), _("cum settlement price × R")
        arithmetic = f"{figure(price, row.before.price_decimals)} × {ratio.written}"
        yield CalculationStep(name, rule, row.settlement_price, arithmetic, Fraction(price) * ratio.value)


def _size(row: AdjustedSeries, rule: str, ratio: _Ratio, places: int) -> CalculationStep:
    old = row.before.contract_size
    arithmetic = f"{figure(old, CONTRACT_SIZE.places)} ÷ {ratio.written}"
    return CalculationStep(_("Size"), rule, padded(row.contract_size, places), arithmetic, Fraction(old) / ratio.value)


def _equalisation(row: AdjustedSeries, ratio: _Ratio) -> Iterator[CalculationStep]:
    if row.shown_equalisation is None:
        return
    before, name = row.before, _("Equalisation that the long pays per contract")
    if (published := before.published.equalisation) is not None:
        yield CalculationStep(name, _("as the exchange published it"), padded(published, CASH.places))
        return
    sizes = f"{figure(row.contract_size)} × {ratio.written} − {figure(before.contract_size)}"
    rule = _("cum settlement price × (new size × ratio − old size)")
    arithmetic = f"{figure(before.settlement_price, 2)} × ({sizes})"
    yield CalculationStep(name, rule, row.shown_equalisation, arithmetic, row.equalisation)


def _dividend(row: AdjustedSeries) -> Iterator[CalculationStep]:
    if row.dividend is not None:
        name, rule = _("Dividend that the long receives per contract"), _("regular dividend × size on the last cum day")
        arithmetic = f"{figure(readable(row.dividend), 2)} × {figure(row.before.entitled_shares, CONTRACT_SIZE.places)}"
        yield CalculationStep(name, rule, row.shown_cash, arithmetic, row.cash_per_contract)


def _close_out(row: AdjustedSeries, offer_price: Decimal) -> Iterator[CalculationStep]:
    before, places = row.before, row.before.price_decimals
    if row.fair_value is None:
        return
    if row.computed_fair_value is not None:
        rule = _("the forward price of the offer")
        if before.is_option:
            volatility = figure(before.published.volatility_percent)
            american = _("an American option at a volatility of %(volatility)s percent")
            european = _("a European option at a volatility of %(volatility)s percent")
            rule = (european if before.is_european else american) % {"volatility": volatility}
        if not offer_price:
            rule = _("what is left when the share is worth nothing")
        yield CalculationStep(_("Computed fair value"), rule, row.computed_fair_value)
    if before.published.fair_value is not None:
        yield CalculationStep(_("Fair value"), _("as the exchange published it"), padded(row.fair_value, places))
    rule, value = _("fair value × size"), figure(row.fair_value, places)
    if row.base_price is not None:
        rule, value = _("(fair value − cum settlement price) × size"), f"({value} − {figure(row.base_price, places)})"
    name, size = _("Cash that the long receives per contract"), figure(row.contract_size, CONTRACT_SIZE.places)
    yield CalculationStep(name, rule, row.shown_cash, f"{value} × {size}", row.cash_per_contract)


def _r(method: RatioMethod) -> _Ratio:
    return _Ratio(Fraction(method.r_factor), as_written(method.r_factor))
