"""What a result post says, one statement at a time."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum


class Topic(StrEnum):
    EX_DATE = "ex-date"
    CLOSING_PRICE = "closing price"
    R_FACTOR = "R-factor"
    PRODUCT = "product"
    UNADJUSTED = "treatment"
    STRIKE = "strike"
    SIZE = "contract size"
    PRICE = "settlement price"
    EQUALISATION = "equalisation payment"
    FAIR_VALUE = "fair value"
    DELIVERABLE = "deliverable"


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
        version = None if self.old_version is None else f"v{self.old_version}"
        words = [self.product, self.expiry, self.call_put, None if strike is None else f"{strike:f}", version]
        words += ["LEPO" * self.lepo, "flex" * self.flexible, self.topic, self.part]
        return " ".join(str(word) for word in words if word)

    @property
    def figures(self) -> str:
        sides = [_side(self.old, self.old_version), _side(self.new, self.new_version)]
        return sides[1] if self.old is None and self.new_version is None else " -> ".join(sides).strip()


def _side(value: Decimal | None, version: int | None) -> str:
    return " ".join(([] if value is None else [f"{value:f}"]) + ([] if version is None else [f"v{version}"]))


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
