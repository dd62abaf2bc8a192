"""How the system says no."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

MOST_SENTENCES = 50


class Refusal(Exception):
    """A step was not taken. Each sentence names a cause that the user can act on."""

    def __init__(self, *sentences: str) -> None:
        super().__init__(*sentences)
        self.sentences = sentences

    def __str__(self) -> str:
        return "\n".join(self.sentences)


class Waiting(Refusal):
    """Nothing is wrong, but an input has yet to arrive."""


class Problems:
    """Collects refusals, so that the user hears of every bad row at once."""

    def __init__(self) -> None:
        self.sentences: list[str] = []

    @contextmanager
    def at(self, place: str = "") -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            self.sentences += [f"{place}: {text}" if place else text for text in refusal.sentences]

    def refuse_if_any(self) -> None:
        shown, more = self.sentences[:MOST_SENTENCES], len(self.sentences) - MOST_SENTENCES
        if more > 0:
            shown.append(f"There are {more} more problems.")
        if shown:
            raise Refusal(*shown)


def some_of(names: Sequence[object], most: int = 5) -> str:
    """A list short enough for a sentence."""
    shown = ", ".join(str(name) for name in names[:most])
    return f"{shown} and {len(names) - most} more" if len(names) > most else shown
