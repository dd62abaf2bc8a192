"""How the system says no."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

MOST_SENTENCES = 1000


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
            self._sentences += [f"{place}: {text}" if place else text for text in refusal.sentences[:room]]
            self._more += len(refusal.sentences[room:])

    def refuse_if_any(self) -> None:
        if self._sentences:
            raise Refusal(*self._sentences, *[f"There are at least {self._more} more problems."] * bool(self._more))


def some_sentences(sentences: Sequence[str], most: int = 50, count: int | None = None) -> list[str]:
    """`count` is how many there are in all, if only the first have been written out."""
    count = len(sentences) if count is None else count
    return [*sentences[:most], *[f"There are {count - most} more of these."] * (count > most)]


def some_of(names: Sequence[object], most: int = 5) -> str:
    """A list short enough for a sentence."""
    shown = ", ".join(str(name) for name in names[:most])
    return f"{shown} and {len(names) - most} more" if len(names) > most else shown
