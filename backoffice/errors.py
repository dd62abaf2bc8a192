"""How the system says no."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from backoffice.message import Message, joined

MOST_SENTENCES = 1000


class Refusal(Exception):
    """A step was not taken. Each sentence names a cause that the user can act on.

    `Refusal("{code} is in use.", code=code)` is short for a refusal with that one `Message`.
    """

    def __init__(self, *sentences: str, **values: object) -> None:
        self.sentences = tuple(Message(each, **values) for each in sentences)
        super().__init__(*self.sentences)

    def __str__(self) -> str:
        return joined(self.sentences, "\n")


class Waiting(Refusal):
    """Nothing is wrong, but an input has yet to arrive."""


class Problems:
    """Collects refusals, so that the user hears of every bad row at once. Beyond a limit it only counts them."""

    def __init__(self) -> None:
        self._sentences: list[str] = []
        self._more = 0

    @contextmanager
    def at(self, place: str = "") -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            room = MOST_SENTENCES - len(self._sentences)
            self._sentences += [at_place(place, text) for text in refusal.sentences[:room]]
            self._more += len(refusal.sentences[room:])

    def refuse_if_any(self) -> None:
        if self._more:
            raise Refusal(*self._sentences, Message("There are at least {count} more problems.", count=self._more))
        if self._sentences:
            raise Refusal(*self._sentences)


def place_name(place: str) -> str:
    """A row's place as a message. Rows carry it as plain text, because a million messages would slow a load."""
    row = re.fullmatch(r"(.*) row ([0-9]+)", place, re.DOTALL)
    return Message("{file} row {number}", file=row[1], number=int(row[2])) if row else place


def at_place(place: str, sentence: str) -> str:
    """The sentence, after the file or the row that it is about."""
    return joined([place_name(place), sentence], ": ") if place else sentence


def some_sentences(sentences: Sequence[str], most: int = 50, count: int | None = None) -> list[str]:
    """The first sentences, and how many were left out. `count` is how many there are, if not all were written."""
    left_out = (len(sentences) if count is None else count) - most
    if left_out > 0:
        return [*sentences[:most], Message("There are {count} more of these.", count=left_out)]
    return list(sentences)


def some_of(names: Sequence[object], most: int = 5) -> str:
    """A list of names that is short enough for a sentence."""
    if len(names) > most:
        return Message("{names} and {count} more", names=joined(names[:most]), count=len(names) - most)
    return joined(names)
