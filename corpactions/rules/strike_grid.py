"""Which strikes the new version 0 series get: the steps that their expiry has, or else those of a table.

The table is that of Eurex's 2008 contract specifications.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Protocol

from dateutil.relativedelta import relativedelta

from backoffice.values import decimal_places, padded
from series.keys import SeriesKey

Bands = list[tuple[Decimal, Decimal]]

# Up to each of these strikes, the step for the nearest expiries.
_TOPS = ("2", "4", "8", "20", "52", "100", "200", "400", "Infinity")
_STEPS = ("0.05", "0.10", "0.20", "0.50", "1", "2", "5", "10", "20")
BANDS = [(Decimal(top), Decimal(step)) for top, step in zip(_TOPS, _STEPS, strict=True)]
WIDEST_HOLE = 4  # steps. A wider gap between two listed strikes says nothing about the grid in it


class GridSettings(Protocol):
    """What an option product says about its strikes."""

    @property
    def strikes_either_side(self) -> int: ...
    @property
    def strike_decimals(self) -> int: ...
    @property
    def strike_step(self) -> Decimal | None: ...


def new_keys(code: str, old: Sequence[SeriesKey], price: Decimal, day: date, grid: GridSettings) -> list[SeriesKey]:
    """For the expiry of the `old` series: calls and puts around the price on its own grid, and a LEPO if it had one."""
    expiry, listed = old[0].expiry, [key.strike for key in old if key.strike and not key.version and not key.lepo]
    settings = grid.strikes_either_side, grid.strike_decimals, grid.strike_step
    strikes = strikes_around(price, step_multiple(day, expiry), *settings, listed)
    keys = [SeriesKey(code, expiry, call_put, strike) for call_put in "CP" for strike in strikes]
    return keys + [SeriesKey(code, expiry, "C", key.strike, lepo=True) for key in old if key.lepo][:1]


def step_multiple(ex_date: date, expiry: date) -> int:
    if expiry <= ex_date + relativedelta(months=3):
        return 1
    return 2 if expiry <= ex_date + relativedelta(months=12) else 4


def strikes_around(
    price: Decimal,
    multiple: int,
    either_side: int,
    decimals: int,
    fixed_step: Decimal | None = None,
    listed: Iterable[Decimal] = (),
) -> list[Decimal]:
    """The strike nearest the price (the higher of two as near) and its neighbours.

    `listed` are the version 0 strikes that the expiry has. A product's `fixed_step` goes before them.
    """
    bands = [(Decimal("Infinity"), fixed_step)] if fixed_step else [(top, step * multiple) for top, step in BANDS]
    own_grid = [] if fixed_step else _listed_grid_near(price, sorted(set(listed)), bands, either_side + 1)
    grid = own_grid or sorted(_grid_near(price, bands, either_side + 1, decimals))
    nearest = min(range(len(grid)), key=lambda i: (abs(grid[i] - price), -i))
    return [padded(strike, decimals) for strike in grid[max(nearest - either_side, 0) : nearest + either_side + 1]]


def _listed_grid_near(price: Decimal, listed: list[Decimal], bands: Bands, reach: int) -> list[Decimal]:
    """The listed strikes around the price, with their holes filled and their ends continued. Empty if none are near."""
    steps = _steps_between(listed, bands)

    def between(index: int) -> int:
        return min(max(index - 1, 0), len(steps) - 1)

    home = between(bisect_right(listed, price))
    if not steps or (step := steps[home]) is None or not listed[0] - step <= price <= listed[-1] + step:
        return []
    grid, span = [listed[home]], reach + WIDEST_HOLE + 1
    for _ in range(span):
        grid.append(grid[-1] + (steps[between(bisect_right(listed, grid[-1]))] or step))
        grid.insert(0, grid[0] - (steps[between(bisect_left(listed, grid[0]))] or step))
    return [strike for strike in grid if strike > 0]


def _steps_between(listed: list[Decimal], bands: Bands) -> list[Decimal | None]:
    """The grid's step from each listed strike to the next, or None where they do not tell.

    A book may hold only some strikes. So a gap that is wider than the table's step counts only if it repeats.
    """
    gaps = [high - low for low, high in pairwise(listed)]
    steps: list[Decimal | None] = []
    for index, gap in enumerate(gaps):
        beside = [gaps[other] for other in (index - 1, index + 1) if 0 <= other < len(gaps)]
        finer = [other for other in beside if gap % other == 0 and gap <= WIDEST_HOLE * other]
        in_table = next(step for top, step in bands if listed[index] < top)
        steps.append(max(finer) if finer else gap if gap <= in_table else None)
    return steps


def _grid_near(price: Decimal, bands: Bands, reach: int, decimals: int) -> Iterator[Decimal]:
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
