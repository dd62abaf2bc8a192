"""From an English sentence to its translation, by the patterns that account for most of it."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from django.utils.translation import get_language

from backoffice.language.notation import local_value
from backoffice.language.patterns import Catalogue, Pattern, Slot, capitalised, catalogue_of

LONGEST_LINE = 2000
MOST_STEPS = 4000  # for one line, after which the rest of it stays English
MOST_DEPTH = 40
MOST_MATCHES = 30  # of one pattern in one text

# A product code, an ISIN, an action's reference or a series key.
IDENTIFIER = re.compile(r"[A-Z0-9-]+(?: [0-9-]{10}(?: [CP] [0-9.]+(?: v[0-9]+)?)?(?: LEPO)?(?: flex)?)?")
PROSE = re.compile(r"\b(?:the|a|an|is|are|was|were|has|have|had|be|not|no|it|its|to|that|can|cannot|must|will)\b")
# Between sentences, after a place, and within a list.
JOINTS = [re.compile(joint) for joint in (r"(?<=[.?!]) ", r": ", r"[,;] ")]
MOST_JOINTS = 6  # within one pattern


class Reading(NamedTuple):
    text: str
    unread: int  # how many characters were only carried over


def said(sentence: object) -> str:
    """The services' English in the active language, as plain text. What has no pattern stays as it is."""
    text = "" if sentence is None else str.__str__(str(sentence))  # no longer a safe string, if it was one
    language = (get_language() or "").partition("-")[0]
    return "\n".join(_line(line, language) if len(line) <= LONGEST_LINE else line for line in text.split("\n"))


@lru_cache(maxsize=4096)
def _line(line: str, language: str) -> str:
    catalogue = catalogue_of(language)
    return Reader(catalogue).read(line).text if catalogue else line


class Reader:
    """Reads one line. Several patterns may fit, so it takes the reading that leaves least unread."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue, self._steps = catalogue, 0
        self._known: dict[str, Reading] = {}

    def read(self, text: str, depth: int = 0) -> Reading:
        if text not in self._known:
            best = _kept(text)
            for reading in self._readings(text, depth + 1) if depth < MOST_DEPTH else ():
                self._steps += 1
                if reading and reading.unread < best.unread:
                    best = reading
                if not best.unread or self._steps > MOST_STEPS:
                    break
            self._known[text] = best
        return self._known[text]

    def _readings(self, text: str, depth: int) -> Iterator[Reading | None]:
        phrase = self._catalogue.phrases.get(text)
        yield Reading(phrase, 0) if phrase else _value(text)
        for pattern in self._catalogue.candidates(text):
            for parts in islice(pattern.matches(text), MOST_MATCHES):
                yield self._filled(pattern, parts, depth, capital=not text.startswith(pattern.literals[0]))
        for joint in JOINTS:
            for at in islice(joint.finditer(text), MOST_JOINTS):
                head, rest = self.read(text[: at.start()], depth), self.read(text[at.end() :], depth)
                yield Reading(head.text + at[0] + rest.text, head.unread + len(at[0]) + rest.unread)

    def _filled(self, pattern: Pattern, parts: Sequence[str], depth: int, *, capital: bool) -> Reading | None:
        readings = [self._part(part, slot, depth) for part, (_, slot) in zip(parts, pattern.slots, strict=True)]
        if not _is_convincing(pattern, parts, readings):
            return None
        text = pattern.fill({name: reading.text for (name, _), reading in zip(pattern.slots, readings, strict=True)})
        starts_with_name = not pattern.translation[0][0]
        return Reading(capitalised(text) if capital and not starts_with_name else text, sum(r.unread for r in readings))

    def _part(self, text: str, slot: Slot, depth: int) -> Reading:
        if slot is Slot.PHRASE:
            return self.read(text, depth)
        if slot is Slot.GROUPED and re.fullmatch("[0-9,]+", text):
            return Reading(text.replace(",", "\N{NARROW NO-BREAK SPACE}"), 0)
        value = _value(text) or _kept(text)
        return Reading(text, value.unread) if slot is Slot.NAME else value


def _kept(text: str) -> Reading:
    return Reading(text, len(text))


def _value(text: str) -> Reading | None:
    if local := local_value(text):
        return Reading(local, 0)
    return Reading(text, 0) if IDENTIFIER.fullmatch(text) else None


def _is_convincing(pattern: Pattern, parts: Sequence[str], readings: Sequence[Reading]) -> bool:
    """A word or two also occur in sentences that are not ours, and "of" in the Royal Bank of Scotland."""
    unread = [part for part, reading in zip(parts, readings, strict=True) if reading.unread == len(part)]
    if len(pattern.words) < 3 and any(PROSE.search(part) for part in unread):
        return False
    return len("".join(pattern.words)) > 3 or len(unread) < len(parts)
