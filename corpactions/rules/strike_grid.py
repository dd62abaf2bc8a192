"""Which strikes the new version 0 series get. The steps are those of Eurex's 2008 contract specifications."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from dateutil.relativedelta import relativedelta

from backoffice.values import decimal_places, padded

# Up to each of these strikes, the step for the nearest expiries.
_TOPS = ("2", "4", "8", "20", "52", "100", "200", "400", "Infinity")
_STEPS = ("0.05", "0.10", "0.20", "0.50", "1", "2", "5", "10", "20")
BANDS = [(Decimal(top), Decimal(step)) for top, step in zip(_TOPS, _STEPS, strict=True)]


def step_multiple(ex_date: date, expiry: date) -> int:
    if expiry <= ex_date + relativedelta(months=3):
        return 1
    return 2 if expiry <= ex_date + relativedelta(months=12) else 4


def strikes_around(
    price: Decimal, multiple: int, either_side: int, decimals: int, fixed_step: Decimal | None = None
) -> list[Decimal]:
    """The strike nearest the price (the higher of two as near) and its neighbours."""
    bands = [(Decimal("Infinity"), fixed_step)] if fixed_step else [(top, step * multiple) for top, step in BANDS]
    grid = sorted(_grid_near(price, bands, either_side + 1, decimals))
    nearest = min(range(len(grid)), key=lambda i: (abs(grid[i] - price), -i))
    return [padded(strike, decimals) for strike in grid[max(nearest - either_side, 0) : nearest + either_side + 1]]


def _grid_near(price: Decimal, bands: list[tuple[Decimal, Decimal]], reach: int, decimals: int) -> Iterator[Decimal]:
    """From each band, the strikes closest to the price."""
    bottom = Decimal(0)
    for top, band_step in bands:
        step = _writable(band_step, decimals)
        middle = min(max(price, bottom), top) // step
        candidates = ((middle + offset) * step for offset in range(-reach, reach + 1))
        yield from (strike for strike in candidates if bottom < strike <= top)
        bottom = top


def _writable(step: Decimal, decimals: int) -> Decimal:
    """The least multiple of the step that the product's strike decimals can express."""
    multiple = step
    while decimal_places(multiple) > decimals:
        multiple += step
    return multiple
