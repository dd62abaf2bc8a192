"""What a notice says, and where."""

from dataclasses import asdict, dataclass, field
from datetime import date
from enum import StrEnum
from typing import Any

Span = tuple[int, int]


class Purpose(StrEnum):
    ANNOUNCEMENT = "announcement"
    UPDATE = "update"
    CANCELLATION = "cancellation"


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

    def to_json(self) -> dict[str, Any]:
        """The values without their places, so that they are the same for a notice in any format."""
        values = {name: value for name, value in asdict(self).items() if name != "places"}
        return {name: str(value) if isinstance(value, date | Purpose) else value for name, value in values.items()}
