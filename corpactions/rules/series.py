"""A series as the rules take it, and as they leave it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import Self

from backoffice.message import Message, joined
from backoffice.rounding import CASH
from backoffice.values import show
from series.keys import ProductType, SeriesKey

# The parts of a package other than shares named by their ISIN.
OWN_SHARE, CASH_PART = "share", "cash"


@dataclass(frozen=True)
class PublishedValues:
    """What the exchange's list gives for one series."""

    equalisation: Decimal | None = None
    fair_value: Decimal | None = None
    volatility_percent: Decimal | None = None

    def __str__(self) -> str:
        labels = [Message("equalisation"), Message("fair value"), Message("volatility percent")]
        values = zip(labels, vars(self).values(), strict=True)
        given = [joined([label, show(value)], " ") for label, value in values if value is not None]
        return joined(given) if given else Message("nothing")


@dataclass(frozen=True)
class Series:
    key: SeriesKey
    type: ProductType
    contract_size: Decimal
    settlement_price: Decimal | None = None
    strike_decimals: int = 2
    price_decimals: int = 4
    # If the series delivers a basket: how many of the action's share are in one unit of it.
    basket_weight: Decimal | None = None
    follows_share: bool = True  # its price is that of the action's share, in the same currency
    published: PublishedValues = PublishedValues()
    is_european: bool = False
    cum_size: Decimal | None = None  # on the last cum day, if another action of the same ex-date has changed it
    cum_basket_weight: Decimal | None = None  # likewise

    @property
    def is_option(self) -> bool:
        return self.type == ProductType.OPTION

    @property
    def entitled_shares(self) -> Decimal:
        """How many of the action's shares one contract stood for on the last cum day."""
        weight = (self.basket_weight or 1) if self.cum_basket_weight is None else self.cum_basket_weight
        return (self.cum_size or self.contract_size) * weight


class Outcome(StrEnum):
    ADJUSTED = "adjusted"
    CONVERTED = "converted"
    REPACKAGED = "repackaged"
    CLOSED = "closed"
    COMPENSATED = "compensated"  # a dividend is paid, and the terms stay
    UNCHANGED = "unchanged"
    NO_OPEN_INTEREST = "no_open_interest"

    @property
    def is_change(self) -> bool:
        """Whether the run writes anything about the series."""
        return self not in (Outcome.UNCHANGED, Outcome.NO_OPEN_INTEREST)

    @property
    def alters_contract(self) -> bool:
        """Whether the contract is another one afterwards, so that its orders must go."""
        return self.is_change and self != Outcome.COMPENSATED


CHANGES = frozenset(outcome.value for outcome in Outcome if outcome.is_change)


@dataclass(frozen=True)
class AdjustedSeries:
    """A series after the action, and what its holders are paid."""

    before: Series
    outcome: Outcome
    key: SeriesKey
    contract_size: Decimal
    settlement_price: Decimal | None = None
    # What the long pays per contract. Unrounded, because it is rounded per position.
    equalisation: Fraction | None = None
    fair_value: Decimal | None = None
    computed_fair_value: Decimal | None = None
    # What takes the place of the action's share in one unit of the deliverable.
    package: Mapping[str, Decimal] | None = None
    # An input that the payment to this series' holders cannot do without.
    lacks: str = ""
    is_implausible: bool = False  # the exchange's figure cannot be right, as when a list is in cents
    dividend: Fraction | None = None  # for each share, which the long side of a tracking future receives

    @classmethod
    def untouched(cls, series: Series, outcome: Outcome) -> Self:
        return cls(series, outcome, series.key, series.contract_size, series.settlement_price)

    @property
    def shown_equalisation(self) -> Decimal | None:
        return None if self.equalisation is None else CASH.round(self.equalisation)

    @property
    def dividend_payment(self) -> Decimal | None:
        """What a long contract receives, as it is shown. A position's payment is rounded on its own."""
        return None if self.dividend is None else self.shown_cash

    @property
    def fair_value_difference(self) -> Decimal | None:
        """The exchange's value less ours, where there are both."""
        published, computed = self.before.published.fair_value, self.computed_fair_value
        return None if published is None or computed is None else published - computed

    @property
    def base_price(self) -> Decimal | None:
        """Margin has already paid a future up to its last settlement price."""
        return None if self.before.is_option else self.before.settlement_price

    @property
    def cash_per_contract(self) -> Fraction:
        """What the long receives."""
        if self.fair_value is not None:
            return Fraction(self.fair_value - (self.base_price or 0)) * Fraction(self.contract_size)
        if self.dividend is not None:
            return self.dividend * Fraction(self.before.entitled_shares)
        return -(self.equalisation or Fraction())

    @property
    def shown_cash(self) -> Decimal:
        return self.payment(1)

    def payment(self, net_position: int) -> Decimal:
        return CASH.multiply(self.cash_per_contract, net_position)

    def payments(self, net_positions: Iterable[int]) -> list[Decimal]:
        """`payment` for each of the series' holders."""
        numerator, denominator = self.cash_per_contract.as_integer_ratio()
        return [CASH.quotient(net * numerator, denominator) for net in net_positions]
