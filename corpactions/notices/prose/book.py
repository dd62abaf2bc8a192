"""What the desk knows before it reads a notice."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from datetime import date

SATURDAY = 5


def _is_weekday(day: date) -> bool:
    return day.weekday() < SATURDAY


@dataclass(frozen=True)
class Book:
    """The shares, products and closed days that help to choose between readings. By default there are none."""

    isins: Collection[str] = ()
    products: Mapping[str, str] = field(default_factory=dict)  # the ISIN of each code's share
    futures: Collection[str] = ()
    is_open: Callable[[date], bool] = _is_weekday  # whether the exchange trades on a day
    has_tracking_futures: bool = False  # on the notice's share, so that its regular dividend is an action
