"""What the conversion must know about the book."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple, Protocol

from corpactions.eurex.words import OPTION
from series.keys import SeriesKey


class OurProduct(NamedTuple):
    type: str
    currency: str
    isin: str  # of its share
    market: str
    exercise_style: str
    settlement: str
    has_contracts: bool
    takes_contracts: bool
    adjusted_date: date | None  # the latest ex-date that was applied to its share

    @property
    def is_option(self) -> bool:
        return self.type == OPTION


class OurSeries(NamedTuple):
    lepo: bool
    contract_size: Decimal


class Book(Protocol):
    """Keys are without their LEPO flag, which the service does not have."""

    @property
    def share_currencies(self) -> Mapping[str, str]: ...

    def products_on(self, day: date) -> Mapping[str, OurProduct]: ...

    def series_on(self, day: date) -> Mapping[SeriesKey, Sequence[OurSeries]]: ...

    def had_series(self, key: SeriesKey, day: date) -> bool: ...

    def is_closed(self, market: str, day: date) -> bool: ...

    def is_home_closure(self, market: str, day: date) -> bool: ...
