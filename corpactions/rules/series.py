"""A series before and after."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import Self

from backoffice.rounding import CASH
from series.keys import ProductType, SeriesKey


@dataclass(frozen=True)
class Series:
    key: SeriesKey
    type: ProductType
    contract_size: Decimal
    settlement_price: Decimal | None = None
    strike_decimals: int = 2
    price_decimals: int = 4

    @property
    def is_option(self) -> bool:
        return self.type == ProductType.OPTION


class Outcome(StrEnum):
    ADJUSTED = "adjusted"
    NO_OPEN_INTEREST = "no_open_interest"


@dataclass(frozen=True)
class Restated:
    before: Series
    outcome: Outcome
    key: SeriesKey
    contract_size: Decimal
    settlement_price: Decimal | None = None
    # What the long pays per contract. Unrounded, because it is rounded per position.
    equalisation: Fraction | None = None
    # A size was rounded to whole shares, so the payment cannot do without a settlement price.
    needs_price: bool = False

    @classmethod
    def untouched(cls, series: Series, outcome: Outcome) -> Self:
        return cls(series, outcome, series.key, series.contract_size, series.settlement_price)

    @property
    def shown_equalisation(self) -> Decimal | None:
        return None if self.equalisation is None else CASH.round(self.equalisation)

    def payment(self, net_position: int) -> Decimal:
        """What a position receives: the long pays when the equalisation is positive."""
        return CASH.round(-net_position * (self.equalisation or Fraction()))
