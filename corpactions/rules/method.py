"""A method is how an action treats one series. The kind of action chooses it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import ClassVar, Self

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.rounding import BASKET_WEIGHT, R_FACTOR
from backoffice.values import PRICE, padded
from corpactions.rules.rulebooks import EDITION, Rulebook
from corpactions.rules.series import OWN_SHARE, AdjustedSeries, Outcome, Series


@dataclass(frozen=True)
class Setting:
    """What an action is calculated under, besides its terms."""

    ex_date: date
    rulebook: Rulebook
    closing_price: Decimal | None = None
    published_r: Decimal | None = None
    edition: int = EDITION


def figure(value: Fraction) -> Decimal:
    """For people to read; nothing is calculated from it."""
    return padded(R_FACTOR.round(value), 2)


@dataclass(frozen=True)
class Step:
    """One line of the working."""

    name: str
    meaning: str
    value: Decimal

    @classmethod
    def of(cls, name: str, meaning: str, value: Fraction) -> Self:
        return cls(name, meaning, figure(value))


@dataclass(frozen=True, kw_only=True)
class Method:
    """This one leaves every series as it is."""

    outcome: ClassVar[Outcome] = Outcome.UNCHANGED

    # What one share turns into, for baskets that hold it.
    share_becomes: Mapping[str, Fraction] = field(default_factory=lambda: {OWN_SHARE: Fraction(1)})
    r_factor: Decimal | None = None
    ex_price: Decimal | None = None  # where the share should open; new series are listed around it
    steps: tuple[Step, ...] = ()
    note: str = ""
    warnings: tuple[str, ...] = ()

    def restate(self, series: Series) -> AdjustedSeries:
        return AdjustedSeries.untouched(series, Outcome.UNCHANGED)

    def package(self, weight: Decimal, owner: object) -> dict[str, Decimal] | None:
        """What takes the place of this many shares in the owner's deliverable, or None if they stay."""
        package = {part: BASKET_WEIGHT.round(Fraction(weight) * units) for part, units in self.share_becomes.items()}
        for part, units in package.items():
            if not self.share_becomes[part]:  # the share has become worthless
                continue
            if not units:
                raise Refusal("A weight in the basket of {owner} rounds to zero: {part}.", owner=owner, part=part)
            PRICE.check(units, Message("weight in the basket of {owner},", owner=owner))
        return None if package == {OWN_SHARE: weight} else package

    def repackage(self, series: Series, weight: Decimal) -> AdjustedSeries:
        """Strike and size stay, and the deliverable takes the change."""
        if package := self.package(weight, series.key):
            return AdjustedSeries(series, Outcome.REPACKAGED, series.key, series.contract_size, package=package)
        return AdjustedSeries.untouched(series, Outcome.UNCHANGED)


class BasketMethod(Method):
    outcome = Outcome.REPACKAGED

    def restate(self, series: Series) -> AdjustedSeries:
        return self.repackage(series, Decimal(1))


@dataclass(frozen=True, kw_only=True)
class UnknownMethod(Method):
    """It stands in where the terms do not give some product's factor, and refuses only if there is such a product."""

    outcome = Outcome.ADJUSTED

    why: str

    def restate(self, series: Series) -> AdjustedSeries:
        raise self._refusal(series.key.product)

    def package(self, weight: Decimal, owner: object) -> dict[str, Decimal] | None:
        raise self._refusal(owner)

    def _refusal(self, owner: object) -> Refusal:
        return Refusal(
            "{owner} needs an R-factor without the cash. {why} Or give its published factor.", owner=owner, why=self.why
        )


@dataclass(frozen=True)
class Exceptions:
    """How an action treats some products differently from what its method says."""

    by_code: Mapping[str, Method] = field(default_factory=dict)  # for products with a published factor
    for_total_return: Method | None = None
    dividend: Fraction | None = Fraction()  # for tracking futures. It is None while its exchange rate is missing
