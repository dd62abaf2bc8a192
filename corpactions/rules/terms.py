"""The terms of an action. A kind declares its fields here; forms, files and the API follow from them."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import ClassVar, Self, overload

from backoffice.errors import Problems, Refusal
from backoffice.rounding import Rounding
from backoffice.values import PRICE, padded, parse_decimal, show


class Incomplete(Refusal):
    """A figure that the formula needs has not been given."""


class Amount:
    """Cash per share. Reading it from the terms gives an exact fraction."""

    def __init__(self, label: str, *, optional: bool = False, ask: str = "", help_text: str = "") -> None:
        """An `optional` amount may be zero or absent. With `ask`, staff must say which."""
        self.label, self.optional, self.ask, self.help_text = label, optional, ask, help_text

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, terms: None, owner: type) -> Self: ...
    @overload
    def __get__(self, terms: "Terms", owner: type) -> Fraction: ...
    def __get__(self, terms: "Terms | None", owner: type) -> Self | Fraction:
        if terms is None:
            return self
        if self.name not in terms.values and not self.optional:
            raise Incomplete(f"The {self.label} is missing.")
        return Fraction(terms.values.get(self.name, 0))

    def parse(self, text: str) -> str:
        try:
            value = parse_decimal(text)
        except Refusal as refusal:
            raise Refusal(f"The {self.label} {refusal}") from None
        PRICE.check(value, self.label, allow_zero=self.optional)
        return show(value, 2)


@dataclass(frozen=True)
class Step:
    """One line of the working, as the notices print it."""

    name: str
    meaning: str
    value: Decimal

    @classmethod
    def of(cls, name: str, meaning: str, value: Fraction) -> Self:
        return cls(name, meaning, figure(value))


def figure(value: Fraction) -> Decimal:
    """For people to read; nothing is calculated from it."""
    return padded(Rounding(PRICE.places).round(value), 2)


@dataclass(frozen=True)
class Terms(ABC):
    kind: ClassVar[str]
    label: ClassVar[str]
    formula: ClassVar[str]

    values: Mapping[str, str]
    currency: str

    @classmethod
    def fields(cls) -> dict[str, Amount]:
        declared = (item for base in reversed(cls.__mro__) for item in vars(base).items())
        return {name: field for name, field in declared if isinstance(field, Amount)}

    @classmethod
    def parse(cls, given: Mapping[str, str | None], currency: str) -> Self:
        """Check what is given. What is missing shows only when a formula asks for it."""
        fields, problems, values = cls.fields(), Problems(), {}
        for name, text in given.items():
            with problems.at():
                if text and name not in fields:
                    raise Refusal(f"A {cls.label} has no term {name}. Its terms are {', '.join(fields)}.")
                if text:
                    values[name] = fields[name].parse(text)
        problems.refuse_if_any()
        return cls(values, currency)

    def missing(self) -> list[str]:
        absent = [field for name, field in self.fields().items() if name not in self.values]
        return [f"The {field.label} is missing." for field in absent if not field.optional]

    def questions(self) -> list[str]:
        """Terms that count as zero if absent, but whose absence nobody may take for granted."""
        return [field.ask for name, field in self.fields().items() if field.ask and name not in self.values]

    def money(self, name: str) -> str:
        return f"{self.currency} {self.values.get(name, '?')}".strip()

    @abstractmethod
    def describe(self) -> str:
        """The terms in words."""

    @abstractmethod
    def ratio(self, close: Fraction) -> Fraction:
        """R, unrounded."""

    @abstractmethod
    def steps(self, close: Fraction) -> list[Step]:
        """The figures that lead to R."""

    def compensated_price(self, close: Fraction) -> Fraction:
        """The part of the closing price that R applies to."""
        return close
