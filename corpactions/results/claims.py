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
    PRODUCT = Message("product")
    UNADJUSTED = Message("treatment")
    STRIKE = Message("strike")
    SIZE = Message("contract size")
    PRICE = Message("settlement price")
    EQUALISATION = Message("equalisation payment")
    FAIR_VALUE = Message("fair value")
    DELIVERABLE = Message("deliverable")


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
    line: int
    terms: StatedTerms
    inherited: bool = False  # the product comes from an earlier line
    currency: str = ""


@dataclass
class Post:
    claims: list[Claim] = field(default_factory=list)
    unread: list[tuple[int, str]] = field(default_factory=list)

    @property
    def is_readable(self) -> bool:
        return any(claim.terms.topic not in (Topic.PRODUCT, Topic.EX_DATE) for claim in self.claims)
