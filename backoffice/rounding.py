"""Rounding conventions. Every one is half up and is applied once, to the unrounded value."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction


@dataclass(frozen=True)
class Rounding:
    places: int

    def round(self, value: Decimal | Fraction) -> Decimal:
        return self.quotient(*value.as_integer_ratio())

    def quotient(self, numerator: int, denominator: int) -> Decimal:
        """Ties go away from zero, so a long and a short of the same size always offset. The denominator is positive."""
        units = (2 * abs(numerator) * 10**self.places + denominator) // (2 * denominator)
        return Decimal(f"{units if numerator > 0 else -units}E-{self.places}")

    def multiply(self, first: Decimal | Fraction, second: Decimal | Fraction | int) -> Decimal:
        """Round the exact product. Decimal's own multiplication could round it a first time."""
        (a, b), (c, d) = first.as_integer_ratio(), second.as_integer_ratio()
        return self.quotient(a * c, b * d)

    def divide(self, dividend: Decimal, divisor: Decimal) -> Decimal:
        """Round the exact quotient. Decimal's own division would round it a first time."""
        return self.round(Fraction(dividend) / Fraction(divisor))


R_FACTOR = Rounding(8)
EX_PRICE = Rounding(8)
BASKET_WEIGHT = Rounding(8)
CONTRACT_SIZE = Rounding(4)
WHOLE_SHARES = Rounding(0)
FLEXIBLE_STRIKE = Rounding(4)
CASH = Rounding(2)
