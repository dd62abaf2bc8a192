"""What a message states, before it is interpreted. MT and XML both fill it, under the qualifiers of MT564."""

import re
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import Enum, auto
from fractions import Fraction
from typing import Self

from backoffice.errors import Refusal
from backoffice.values import YEARS, quoted, show
from corpactions.notices.reading import Purpose, Span

MOST_REPEATS = 100
EXACT_DIGITS = 100  # enough for any sum or product of the numbers that a message can hold

PURPOSES = {
    "NEWM": Purpose.ANNOUNCEMENT,
    **dict.fromkeys(["REPL", "REPE", "RMDR", "ADDB"], Purpose.UPDATE),
    **dict.fromkeys(["CANC", "WITH"], Purpose.CANCELLATION),
}


@dataclass(frozen=True)
class Money:
    amount: Decimal
    currency: str
    component: str = ""  # a dividend may come in parts, such as a taxable and a tax-free one
    is_indicative: bool = False


@dataclass(frozen=True)
class Ratio:
    received: Decimal
    held: Decimal

    @property
    def value(self) -> Fraction:
        return Fraction(self.received) / Fraction(self.held)

    def __str__(self) -> str:
        return f"{show(self.received)}/{show(self.held)}"

    @classmethod
    def parse(cls, text: str) -> Self:
        """What `str` gave."""
        received, held = text.split("/")
        return cls(Decimal(received), Decimal(held))

    def times(self, other: Self) -> Self:
        """The product in lowest terms. A ratio that is multiplied by one stays as it was written."""
        if 1 in (self.value, other.value):
            return other if self.value == 1 else self
        product = self.value * other.value
        return type(self)(Decimal(product.numerator), Decimal(product.denominator))


class NoValue(Enum):
    UNKNOWN = auto()  # the sender says so
    UNUSABLE = auto()  # malformed, zero, or in another unit, such as a percentage


Value = Money | Ratio | Decimal | date | str | NoValue


@dataclass(frozen=True)
class Fact:
    value: Value
    span: Span


@dataclass
class Section:
    """A part of a message, with its facts by qualifier. A security is under ISIN, and its name under DESC."""

    facts: dict[str, list[Fact]] = field(default_factory=dict)

    def add(self, qualifier: str, value: Value, span: Span) -> None:
        facts = self.facts.setdefault(qualifier, [])
        facts.append(Fact(value, span))
        check_repeats(len(facts), qualifier)

    def all(self, qualifier: str) -> list[Fact]:
        return self.facts.get(qualifier, [])

    def code(self, qualifier: str) -> str:
        """The text of a field that may have only one value, or "" if there is none."""
        values = {fact.value for fact in self.all(qualifier) if isinstance(fact.value, str)}
        if len(values) > 1:
            raise Refusal("The message gives different values for {field}. Ask its sender.", field=qualifier)
        return values.pop() if values else ""


@dataclass
class Movement(Section):
    is_cash: bool = False

    @property
    def is_debit(self) -> bool:
        return self.code("CRDB") in ("DEBT", "DBIT")


@dataclass
class Option(Section):
    movements: list[Movement] = field(default_factory=list)

    def add_movement(self, *, is_cash: bool) -> Movement:
        self.movements.append(Movement(is_cash=is_cash))
        check_repeats(len(self.movements), "CASHMOVE/SECMOVE")
        return self.movements[-1]


@dataclass
class Event:
    sender: str = ""
    is_partial: bool = False  # one page of several, or without its end
    general: Section = field(default_factory=Section)  # the message's function (23G), CORP, SEME, PREV, CAEV, PROC
    underlying: Section = field(default_factory=Section)
    right: Section = field(default_factory=Section)  # the intermediate security
    details: Section = field(default_factory=Section)
    options: list[Option] = field(default_factory=list)
    narrative: list[str] = field(default_factory=list)

    def add_option(self) -> Option:
        self.options.append(Option())
        check_repeats(len(self.options), "CAOPTN")
        return self.options[-1]

    @property
    def event_type(self) -> str:
        return self.general.code("CAEV")

    @property
    def purpose(self) -> Purpose:
        function = self.general.code("23G")
        if function not in PURPOSES:
            raise Refusal(
                "The message's function is {text}, so it is not clear whether it announces, replaces or cancels. "
                "Ask its sender.",
                text=quoted(function),
            )
        return PURPOSES[function]


def check_repeats(count: int, name: str) -> None:
    if count > MOST_REPEATS:
        raise Refusal("The message repeats {field} more than {most} times.", field=name, most=MOST_REPEATS)


def money(amount: Decimal | None, currency: str, component: str = "", *, is_indicative: bool = False) -> Value:
    if not amount or not re.fullmatch("[A-Z]{3}", currency):
        return NoValue.UNUSABLE
    return Money(amount, currency, component, is_indicative)


def price(amount: Decimal | None, currency: str, shares: Decimal | None) -> Value:
    """The price of one share, given that of so many. It is never rounded."""
    if not amount or not shares or Fraction(amount / shares) != Fraction(amount) / Fraction(shares):
        return NoValue.UNUSABLE
    return money(amount / shares, currency)


def ratio(received: Decimal | None, held: Decimal | None) -> Value:
    return Ratio(received, held) if received and held else NoValue.UNUSABLE


def day(text: str) -> Value:
    try:
        value = date.fromisoformat(text)
    except ValueError:
        return NoValue.UNUSABLE
    return value if value.year in YEARS else NoValue.UNUSABLE


def plain(number: Decimal) -> str:
    """A number as a reading has it: with a point, and without an exponent or trailing zeros."""
    return str(show(number))
