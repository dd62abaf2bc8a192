"""What a load adds, changes and closes, and what it warns of."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import islice
from typing import Self, TypeVar

from backoffice.errors import MOST_SENTENCES, Fault
from backoffice.message import Message
from backoffice.values import show

K = TypeVar("K")
V = TypeVar("V")

MOST_CHANGES = 200


@dataclass
class LoadSummary:
    """What a load did, or would do."""

    added: int = 0
    changed: int = 0
    closed: int = 0
    unchanged: int = 0
    warnings: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # why a second person must confirm it
    changes: list[str] = field(default_factory=list)  # the first of them, in words
    held: list[str] = field(default_factory=list)  # figures that were loaded, but wait for a second person
    days: set[date] = field(default_factory=set)  # that its rows were taken for
    faults: list[Fault] = field(default_factory=list)  # of the rows whose shares were left out

    def warn(self, template: str, /, **values: object) -> None:
        self.warnings.append(Message(template, **values))

    def list_changes(self, changes: Iterable[str]) -> None:
        self.changes += islice(changes, MOST_CHANGES - len(self.changes))

    def __iadd__(self, other: Self) -> Self:
        self.added += other.added
        self.changed += other.changed
        self.closed += other.closed
        self.unchanged += other.unchanged
        self.warnings += other.warnings[: max(MOST_SENTENCES - len(self.warnings), 0)]
        self.doubts += other.doubts[: max(MOST_SENTENCES - len(self.doubts), 0)]
        self.held += other.held[: max(MOST_SENTENCES - len(self.held), 0)]
        self.list_changes(other.changes)
        return self

    def counts(self) -> dict[str, int]:
        return {"added": self.added, "changed": self.changed, "closed": self.closed, "unchanged": self.unchanged}

    def __str__(self) -> str:
        return ", ".join(f"{count} {name}" for name, count in self.counts().items())


def compare(
    known: Mapping[K, V], stated: Mapping[K, V], name: Callable[[K], object] = str
) -> tuple[dict[K, V], LoadSummary]:
    """The stated values that differ from the known ones, and a summary of them."""
    news = {key: value for key, value in stated.items() if known.get(key) != value}
    changed = len(news.keys() & known.keys())
    summary = LoadSummary(len(news) - changed, changed, unchanged=len(stated) - len(news))

    def describe(key: K) -> str:
        new = _words(news[key])
        if key in known:
            return Message("Change {name} from {old} to {new}", name=name(key), old=_words(known[key]), new=new)
        return Message("Add {name}: {value}", name=name(key), value=new)

    summary.list_changes(map(describe, news))
    return news, summary


def _words(value: object) -> str:
    return show(value, 2) if isinstance(value, Decimal) else str(value)
