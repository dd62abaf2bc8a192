"""From an English sentence to its translation, by the patterns that account for most of it."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from django.utils.translation import get_language

from backoffice.language.frozen.patterns import Catalogue, Pattern, Slot, capitalised, catalogue_of
from backoffice.language.notation import local_value

LONGEST_LINE = 2000
MOST_STEPS = 2000  # for one line, after which the rest of it stays English
MOST_DEPTH = 40
MOST_MATCHES = 30  # of one pattern in one text

# The mark of a missing term, a product code, an ISIN, an action's reference, or a series key or some of one.
IDENTIFIER = re.compile(r"\?|[A-Z0-9-]+( [0-9]{4}-[0-9-]{2,5})?( [CP])?( [0-9.]+)?( v[0-9]+)?( LEPO)?( flex)?")
PROSE = re.compile(r"\b(?:the|a|an|is|are|was|were|has|have|had|be|not|no|it|its|to|that|can|cannot|must|will)\b")
SENTENCE_END = re.compile(r"(?<=\S[.?!]) ")
PLACE_END = re.compile(r": ")
ITEM_END = re.compile(r"[,;] | \+ | -> ")
MOST_JOINTS = 6  # of each kind within one pattern

# Text that is only carried over costs its length, and on top of that:
PIECE_COST = 6  # for each piece, so that it does not pay to cut a name at its "of" or "and"
PROSE_COST = 10_000  # for each word that gives it away as English and no name
TELLING_WORDS = 3  # A pattern with fewer words may fit by chance.


class Reading(NamedTuple):
    text: str
    cost: int = 0
    is_sure: bool = True  # there is no need to look for a better one


def translate_stored_text(text: str) -> str:
    """The text in the active language. What has no pattern stays as it is."""
    language = (get_language() or "").partition("-")[0]
    return "\n".join(_line(line, language) if len(line) <= LONGEST_LINE else line for line in text.split("\n"))


@lru_cache(maxsize=4096)
def _line(line: str, language: str) -> str:
    catalogue = catalogue_of(language)
    return Reader(catalogue).read(line).text if catalogue else line


class Reader:
    """Reads one line. Several patterns may fit, so it takes the reading that costs least."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue, self._steps = catalogue, 0
        self._known: dict[str, Reading] = {}

    def read(self, text: str, depth: int = 0) -> Reading:
        if text not in self._known:
            best = _kept(text)
            for reading in self._readings(text, depth + 1) if depth < MOST_DEPTH else ():
                self._steps += 1
                if reading and reading.cost < best.cost:
                    best = reading
                if (reading and reading.is_sure) or self._steps > MOST_STEPS:
                    break
            self._known[text] = best
        return self._known[text]

    def _readings(self, text: str, depth: int) -> Iterator[Reading | None]:
        phrase = self._catalogue.phrases.get(text)
        yield Reading(phrase) if phrase else _value(text)
        yield from self._joined(text, SENTENCE_END, depth)
        yield from self._joined(text, PLACE_END, depth)
        for pattern in self._catalogue.candidates(text):
            for parts in islice(pattern.matches(text), MOST_MATCHES):
                yield self._filled(pattern, parts, depth, capital=not text.startswith(pattern.literals[0]))
        yield from self._joined(text, ITEM_END, depth)

    def _joined(self, text: str, joint: re.Pattern[str], depth: int) -> Iterator[Reading]:
        for at in islice(joint.finditer(text), MOST_JOINTS):
            head, rest = self.read(text[: at.start()], depth), self.read(text[at.end() :], depth)
            yield Reading(head.text + at[0] + rest.text, head.cost + rest.cost, head.is_sure and rest.is_sure)

    def _filled(self, pattern: Pattern, parts: Sequence[str], depth: int, *, capital: bool) -> Reading | None:
        slots = dict(zip(pattern.slots, parts, strict=True))
        readings = {name: _plain(part, slot) for (name, slot), part in slots.items() if slot is not Slot.PHRASE}
        is_telling = len(pattern.words) >= TELLING_WORDS
        if not is_telling and _cost(readings) >= PROSE_COST:
            return None
        readings |= {name: self.read(part, depth) for (name, slot), part in slots.items() if slot is Slot.PHRASE}
        unread = [slot for (name, slot), part in slots.items() if readings[name] == _kept(part)]
        cost = _cost(readings)
        # The fewer its words, the more a pattern must explain: "of" is also in the Royal Bank of Scotland.
        if not is_telling and cost >= PROSE_COST:
            return None
        if len(pattern.words) <= 1 and (len(unread) == len(parts) or Slot.PHRASE in unread):
            return None
        text = pattern.fill({name: reading.text for name, reading in readings.items()})
        is_sure = cost == 0 or (is_telling and cost < PROSE_COST)
        return Reading(capitalised(text) if capital and pattern.begins_with_words else text, cost, is_sure)


def _cost(readings: dict[str, Reading]) -> int:
    return sum(reading.cost for reading in readings.values())


def _plain(text: str, slot: Slot) -> Reading:
    if slot is Slot.GROUPED and re.fullmatch("[0-9,]+", text):
        return Reading(text.replace(",", "\N{NARROW NO-BREAK SPACE}"))
    if slot is Slot.QUOTATION:
        return Reading(text, len(text))
    reading = _value(text) or _kept(text)
    return reading._replace(text=text) if slot is Slot.NAME else reading


def _value(text: str) -> Reading | None:
    if local := local_value(text):
        return Reading(local)
    return Reading(text) if IDENTIFIER.fullmatch(text) else None


def _kept(text: str) -> Reading:
    return Reading(text, len(text) + PIECE_COST + PROSE_COST * len(PROSE.findall(text)), is_sure=False)
