"""A reading in the making: its values' places, what stays open, and why."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Generic, TypeVar

from backoffice.errors import some_of
from backoffice.message import Message, joined
from corpactions.notices.prose.page import Page
from corpactions.notices.reading import Reading, Span

T = TypeVar("T")

MOST_PLACES = 50
MOST_CANDIDATES = 10
LARGEST_CHANGE = 3  # the factor by which an update may change an amount without raising a doubt


def label_of(key: str) -> Message:
    """A kind of action or a term in words, such as "special dividend"."""
    return Message(key.replace("_", " "))


@dataclass(frozen=True)
class Mention(Generic[T]):
    value: T
    span: Span


class Findings:
    def __init__(self, page: Page) -> None:
        self.page, self.reading = page, Reading()

    def warn(self, sentence: str) -> None:
        if sentence not in self.reading.warnings and len(self.reading.warnings) < MOST_PLACES:
            self.reading.warnings.append(sentence)

    def doubt(self, field: str, candidates: Iterable[object], reason: str) -> None:
        known = [*self.reading.candidates.get(field, ()), *map(str, candidates)]
        self.reading.candidates[field] = list(dict.fromkeys(known))[:MOST_CANDIDATES]
        self.warn(reason)

    def drop_doubt(self, field: str, reason: str) -> None:
        self.reading.candidates.pop(field, None)
        self.reading.warnings = [each for each in self.reading.warnings if each != reason]

    def mark(self, field: str, span: Span) -> None:
        places = self.reading.places.setdefault(field, [])
        if len(places) < MOST_PLACES and self.page.origin(span) not in places:
            places.append(self.page.origin(span))

    def settle(self, mentions: Sequence[Mention[T]], label: str, *fields: str) -> T | None:
        """The value if all mentions agree, or if those in an update do. Otherwise the fields stay open."""
        distinct = list(dict.fromkeys(each.value for each in mentions))
        if len(distinct) > 1:
            mentions = [each for each in mentions if self.page.is_news(each.span[0])]
            values = some_of([str(value) for value in distinct])
            reason = Message("The notice gives more than one {label}: {values}.", label=label, values=values)
            if len({each.value for each in mentions}) != 1:
                for field in fields:
                    self.doubt(field, distinct, reason)
                return None
            if _are_far_apart(distinct):  # the update's figure may be something else
                for field in fields:
                    self.doubt(field, distinct, reason)
            self.warn(joined([reason, Message("The update's {value} was taken.", value=str(mentions[0].value))], " "))
        for field in fields:
            for each in mentions:
                self.mark(field, each.span)
        return mentions[0].value if mentions else None

    def adopt(self, other: "Findings") -> None:
        """Take over the terms that another trial found."""
        mine, theirs = self.reading, other.reading
        mine.kind, mine.currency, mine.proof = theirs.kind, theirs.currency, theirs.proof
        mine.terms |= theirs.terms
        mine.places |= theirs.places
        mine.candidates |= theirs.candidates
        for sentence in theirs.warnings:
            self.warn(sentence)


def _are_far_apart(values: Sequence[object]) -> bool:
    amounts = [each for each in values if isinstance(each, Decimal)]
    return bool(amounts) and max(amounts) > LARGEST_CHANGE * min(amounts)
