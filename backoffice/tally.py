from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self, TypeVar

K = TypeVar("K")
V = TypeVar("V")


@dataclass
class Tally:
    """What a load did, or would do."""

    added: int = 0
    changed: int = 0
    closed: int = 0
    unchanged: int = 0
    warnings: list[str] = field(default_factory=list)

    def __iadd__(self, other: Self) -> Self:
        self.added += other.added
        self.changed += other.changed
        self.closed += other.closed
        self.unchanged += other.unchanged
        self.warnings += other.warnings
        return self

    def counts(self) -> dict[str, int]:
        return {"added": self.added, "changed": self.changed, "closed": self.closed, "unchanged": self.unchanged}

    def __str__(self) -> str:
        return ", ".join(f"{count} {name}" for name, count in self.counts().items())


def compare(known: Mapping[K, V], stated: Mapping[K, V]) -> tuple[dict[K, V], Tally]:
    """The stated values that are news, and their tally."""
    news = {key: value for key, value in stated.items() if known.get(key) != value}
    changed = len(news.keys() & known.keys())
    return news, Tally(len(news) - changed, changed, unchanged=len(stated) - len(news))
