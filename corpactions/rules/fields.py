"""The fields that a kind of action can have. Each checks its text, and gives its value when read from a `Terms`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, Generic, Protocol, Self, TypeVar, overload

from backoffice.errors import Refusal
from backoffice.message import Message, either
from backoffice.values import PRICE, SIZE, parse_decimal, quoted, show, split_pairs

T = TypeVar("T")
Stored = str | dict[str, str]


class Incomplete(Refusal):
    """A figure that the formula needs has not been given."""


class HasValues(Protocol):
    @property
    def values(self) -> Mapping[str, Any]: ...
    def in_share_currency(self, amount: Fraction) -> Fraction: ...


class Term(ABC, Generic[T]):
    """One field of a kind of action. Its label, help text and question are marked for translation."""

    def __init__(self, label: str, help_text: str = "", *, optional: bool = False, ask: str = "") -> None:
        """With `ask`, the formula does without the term, but staff must give it before they submit."""
        self.label, self.help_text, self.ask = Message(label), Message(help_text), Message(ask)
        self.optional = optional or bool(ask)

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, terms: None, owner: type) -> Self: ...
    @overload
    def __get__(self, terms: HasValues, owner: type) -> T: ...
    def __get__(self, terms: HasValues | None, owner: type) -> Self | T:
        if terms is None:
            return self
        if self.name not in terms.values and not self.optional:
            raise Incomplete(self.missing)
        return self.value(terms.values.get(self.name), terms)

    @property
    def missing(self) -> str:
        return Message("The {label} is missing.", label=self.label)

    def parse(self, given: Stored) -> Stored:
        """The checked value, as it is stored."""
        if not isinstance(given, str):
            raise Refusal("The {label} must be a single value.", label=self.label)
        return self.parse_text(given)

    @abstractmethod
    def parse_text(self, text: str) -> Stored: ...

    @abstractmethod
    def value(self, stored: Any, terms: HasValues) -> T: ...


class Number(Term[Fraction]):
    """A number above zero. An optional one that is not given reads as zero."""

    places = 0

    def parse_text(self, text: str) -> str:
        try:
            value = parse_decimal(text)
        except Refusal as refusal:
            raise Refusal("The {label} {refusal}", label=self.label, refusal=refusal) from None
        self.check(value)
        return show(value, self.places)

    def check(self, value: Decimal) -> None:
        PRICE.check(value, self.label)

    def value(self, stored: str | None, terms: HasValues) -> Fraction:
        return Fraction(stored or 0)


class Amount(Number):
    """Cash per share, read in the share's currency. An optional one may be zero."""

    places = 2

    def check(self, value: Decimal) -> None:
        PRICE.check(value, self.label, allow_zero=self.optional)

    def value(self, stored: str | None, terms: HasValues) -> Fraction:
        amount = Fraction(stored or 0)
        return terms.in_share_currency(amount) if amount else amount  # zero needs no exchange rate


class AmountOrZero(Amount):
    """An amount that must be given, although it may be zero."""

    def check(self, value: Decimal) -> None:
        PRICE.check(value, self.label, allow_zero=True)


class Size(Number):
    def check(self, value: Decimal) -> None:
        SIZE.check(value, self.label)


class Percent(Number):
    def check(self, value: Decimal) -> None:
        if not -10 <= value <= 100:
            raise Refusal("The {label} must be from -10 to 100, but is {value}.", label=self.label, value=value)


class Text(Term[str]):
    def __init__(self, label: str, check: Callable[[str], str], help_text: str = "", *, ask: str = "") -> None:
        super().__init__(label, help_text, optional=True, ask=ask)
        self.check = check

    def parse_text(self, text: str) -> str:
        return self.check(text)

    def value(self, stored: str | None, terms: HasValues) -> str:
        return stored or ""


class Choice(Term[str]):
    """One of a few words, each with its label. The first is the default."""

    def __init__(self, label: str, choices: Mapping[str, str]) -> None:
        super().__init__(label, optional=True)
        self.choices = choices

    def parse_text(self, text: str) -> str:
        if text not in self.choices:
            choices, given = either(self.choices), quoted(text)
            raise Refusal("The {label} must be {choices}, not {text}.", label=self.label, choices=choices, text=given)
        return text

    def value(self, stored: str | None, terms: HasValues) -> str:
        return stored or next(iter(self.choices))


class Pairs(Term[dict[str, str]]):
    """Names with a value each: an object in JSON, and `A=1, B=2` as text."""

    def __init__(
        self,
        label: str,
        name: Callable[[str], object],
        value: Callable[[str], Stored],
        help_text: str,
        *,
        optional: bool = False,
    ) -> None:
        super().__init__(label, help_text, optional=optional)
        self.parse_name, self.parse_value = name, value

    def parse(self, given: Stored) -> dict[str, str]:
        pairs = split_pairs(given, self.label) if isinstance(given, str) else given
        parsed = {str(self.parse_name(name)): str(self.parse_value(value)) for name, value in pairs.items()}
        if len(parsed) < len(pairs):
            raise Refusal("In the {label}, a name is given twice.", label=self.label)
        return dict(sorted(parsed.items()))

    def parse_text(self, text: str) -> dict[str, str]:
        return self.parse(text)

    def value(self, stored: dict[str, str] | None, terms: HasValues) -> dict[str, str]:
        return stored or {}
