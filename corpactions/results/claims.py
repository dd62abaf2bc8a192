"""What a result post says, one statement at a time."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum

from backoffice.message import Figure, Message, joined
from corpactions.rules.series import CASH_PART, OWN_SHARE


class Topic(StrEnum):
    EX_DATE = Message("ex-date")
    CLOSING_PRICE = Message("closing price")
    R_FACTOR = Message("R-factor")
    EXCHANGE_RATE = Message("exchange rate")
    PRODUCT = Message("product")
    UNADJUSTED = Message("treatment")
    STRIKE = Message("strike")
    SIZE = Message("contract size")
    PRICE = Message("settlement price")
    EQUALISATION = Message("equalisation payment")
    FAIR_VALUE = Message("fair value")
    DELIVERABLE = Message("deliverable")


HEADLINES = (Topic.EX_DATE, Topic.CLOSING_PRICE, Topic.R_FACTOR, Topic.EXCHANGE_RATE)  # they are about no product


class Sort(StrEnum):
    OPTIONS = "options"
    FUTURES = "futures"


@dataclass(frozen=True)
class Expiry:
    year: int
    month: int
    day: int | None = None

    @classmethod
    def on(cls, day: date) -> "Expiry":
        return cls(day.year, day.month, day.day)

    def __str__(self) -> str:
        return f"{self.year}-{self.month:02}" + (f"-{self.day:02}" if self.day else "")


@dataclass(frozen=True)
class StatedTerms:
    """Figures about some series, the post's or ours. What is not known stays empty."""

    topic: Topic
    product: str = ""
    expiry: Expiry | None = None
    call_put: str = ""
    strike: Decimal | None = None  # the old one, where it only names the series
    part: str = ""  # of a deliverable
    lepo: bool = False
    flexible: bool = False
    old: Decimal | None = None
    new: Decimal | None = None
    old_version: int | None = None
    new_version: int | None = None

    @property
    def subject(self) -> str:
        strike = self.old if self.topic == Topic.STRIKE else self.strike
        part = Message(self.part) if self.part in (OWN_SHARE, CASH_PART) else self.part
        words = [self.product, self.expiry, self.call_put, _side(strike, self.old_version), *self.flags]
        return joined(filter(None, [*words, self.topic.value, part]), " ")

    @property
    def flags(self) -> list[str]:
        return [word for word, is_set in (("LEPO", self.lepo), ("flex", self.flexible)) if is_set]

    @property
    def figures(self) -> Message:
        old, new = _side(self.old, self.old_version), _side(self.new, self.new_version)
        return as_figures(new if self.old is None and self.new_version is None else f"{old} -> {new}")


def as_figures(text: str) -> Message:
    """Figures with their versions or currency, which a German reader sees with decimal commas."""
    return joined([Figure(text.strip())])


def _side(value: Decimal | None, version: int | None) -> str:
    figure = "" if value is None else f"{value:f}"
    return figure if version is None else f"{figure} v{version}".lstrip()


@dataclass(frozen=True)
class Claim:
    """A statement with its place. Its figures are as written, and `attribution` settles whose they are."""

    part: int  # counted from 0
    line: int
    terms: StatedTerms  # without a product
    products: tuple[str, ...] = ()  # those that the line names, or else the last that were named
    is_named: bool = False  # the post names these products for this very figure
    heading: tuple[str, ...] = ()  # the products that the heading of its list names
    block: int = 0  # statements with no heading between them share this number
    sort: Sort | None = None  # what the post calls the products
    rival: Topic | None = None  # what else the figures could be
    currency: str = ""
    company: str = ""  # whose closing price it is
    is_in_prose: bool = False
    is_aside: bool = False  # it is outside the result, and corrects nothing


@dataclass(frozen=True)
class Remark:
    """A sentence with figures that could bear on the result. It is harmless if they only repeat the action's terms."""

    line: int
    text: str
    numbers: frozenset[Decimal]
    is_about_standard_size: bool = False


@dataclass
class Post:
    """One part of a post. Each line with a digit is in at least one of these lists."""

    claims: list[Claim] = field(default_factory=list)
    unread: list[tuple[int, str]] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)
    passed_over: list[tuple[int, str]] = field(default_factory=list)  # dates, the announcement and footers

    @property
    def is_readable(self) -> bool:
        return any(claim.terms.topic not in (Topic.PRODUCT, Topic.EX_DATE) for claim in self.claims)


class UnreadableError(Exception):
    """The line says something about the result that cannot be read for certain."""
