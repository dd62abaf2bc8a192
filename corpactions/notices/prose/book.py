"""What the desk knows before it reads a notice."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date

SATURDAY = 5


@dataclass(frozen=True)
class Book:
    """The shares, products and closed days that help to choose between readings. By default there are none."""

    isins: Collection[str] = ()
    products: Mapping[str, str] = field(default_factory=dict)  # the ISIN of each code's share
    futures: Collection[str] = ()
    closed_days: Collection[date] = ()

    def is_open(self, day: date) -> bool:
        return day.weekday() < SATURDAY and day not in self.closed_days
