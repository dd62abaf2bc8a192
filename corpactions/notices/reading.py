"""What a notice says, and where."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import date
from enum import StrEnum
from typing import Any, Self

Span = tuple[int, int]


class Purpose(StrEnum):
    ANNOUNCEMENT = "announcement"
    UPDATE = "update"
    CANCELLATION = "cancellation"


class Proof(StrEnum):
    """What the R-factor that a notice prints says about the terms that were read."""

    NONE = "none"
    PROVEN = "proven"
    CONTRADICTED = "contradicted"


@dataclass
class Reading:
    kind: str | None = None
    purpose: Purpose = Purpose.ANNOUNCEMENT
    company: str | None = None
    isin: str | None = None
    ex_date: date | None = None
    last_cum_date: date | None = None
    currency: str | None = None
    terms: dict[str, str | dict[str, str] | None] = field(default_factory=dict)
    published_r: str | None = None
    products: list[str] = field(default_factory=list)
    successors: dict[str, str] = field(default_factory=dict)
    has_procedure: bool = False  # without one, the switches are defaults and not the notice's word
    switches: dict[str, bool] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    places: dict[str, list[Span]] = field(default_factory=dict)  # in the text as it was given, by field or term
    candidates: dict[str, list[str]] = field(default_factory=dict)  # for each field or term that stays open
    proof: Proof = Proof.NONE
    closing_price: str | None = None
    unaccounted: list[str] = field(default_factory=list)  # amounts that no field accounts for, as written
    author: str | None = None  # exchange, issuer or custodian, if the text shows it
    # Of an ISO message: `sender`, `event_type`, and the sender's references `event`, `message` and `previous`.
    references: dict[str, str] = field(default_factory=dict)
    # Of a rights issue that arrives as two events: the rights' `isin`, and `per_share` and `shares_per_right`.
    rights: dict[str, str] = field(default_factory=dict)

    @property
    def doubtful(self) -> list[str]:
        return list(self.candidates)

    @property
    def is_regular_dividend(self) -> bool:
        """Such an event needs no adjustment, but it is a term of a special dividend on the same day."""
        return self.kind is None and "regular_dividend" in self.terms

    def to_json(self) -> dict[str, Any]:
        """The values without their places, so that they are the same for a notice in any format."""
        values = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "places"}
        plain = {name: str(value) if isinstance(value, date | StrEnum) else value for name, value in values.items()}
        return {**plain, "doubtful": self.doubtful}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        """What `to_json` gave, in this release or an earlier one."""
        values = {each.name: stored[each.name] for each in fields(cls) if each.name in stored}
        values |= {name: date.fromisoformat(values[name]) for name in ("ex_date", "last_cum_date") if values.get(name)}
        return cls(**values | {"purpose": Purpose(values["purpose"]), "proof": Proof(values.get("proof", Proof.NONE))})
