"""What a comparison finds: the differences, each with its likely cause, and what it could not speak for."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from backoffice.message import Message
from corpactions.models import BookReport, ResultBreak

Cause = ResultBreak.Cause
NOTHING = Message("nothing")


class Explanation(NamedTuple):
    cause: str  # a `Cause`
    sentence: str


class Difference(NamedTuple):
    slot: str  # what differs. It names our contract by its id where it can, since keys change
    gap: str  # by how much. An acceptance lasts while this stays the same
    account: str
    product: str  # see `product_part`
    contract_id: int | None
    subject: str
    theirs: str
    ours: str
    why: Explanation
    place: str  # of their row, if they have one


@dataclass
class Comparison:
    kind: BookReport.Kind
    day: date
    # What the rows speak for. None stands for all.
    accounts: set[str] | None
    products: set[str] | None
    matches: int = 0
    differences: list[Difference] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def product_part(code: str, flexible: bool | None) -> str:
    """Lists of series often leave the flexible ones out, so those count as a product of their own."""
    return f"{code} flex" if flexible else code  # not shown
