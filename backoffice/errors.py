"""How the system says no."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from backoffice.message import Message, joined

MOST_SENTENCES = 1000
ROW = re.compile(r"(.*) row ([0-9]+)", re.DOTALL)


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


class Fault(NamedTuple):
    place: str  # empty if it is about no row
    sentence: str


class FaultyRows(Refusal):
    """A refusal that knows which row each sentence is about. `more` counts those beyond the limit."""

    def __init__(self, faults: Sequence[Fault], more: int = 0) -> None:
        self.faults, self.more = faults, more
        rest = [Message("There are at least {count} more problems.", count=more)] if more else []
        super().__init__(*(at_place(*each) for each in faults), *rest)


class Problems:
    """Collects refusals, so that the user hears of every bad row at once. Beyond a limit it only counts them."""

    def __init__(self) -> None:
        self._faults: list[Fault] = []
        self._more = 0

    @contextmanager
    def at(self, place: str = "") -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            if isinstance(refusal, FaultyRows) and not place:
                self._faults += refusal.faults
                self._more += refusal.more
            else:
                self._faults += (Fault(place, text) for text in refusal.sentences)
            if len(self._faults) > 2 * MOST_SENTENCES:
                self._keep_first()

    def _keep_first(self) -> None:
        self._faults.sort(key=lambda each: _row_order(each.place))
        self._more += len(self._faults[MOST_SENTENCES:])
        del self._faults[MOST_SENTENCES:]

    def refuse_if_any(self) -> None:
        """The sentences come in the order of the rows."""
        if self._faults:
            self._keep_first()
            raise FaultyRows(list(self._faults), self._more)


def _row_order(place: str) -> tuple[str, int]:
    row = ROW.fullmatch(place)
    return (row[1], int(row[2])) if row else ("", 0)


def place_name(place: str) -> str:
    """A row's place as a message. Rows carry it as plain text, because a million messages would slow a load."""
    row = ROW.fullmatch(place)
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
