"""The catalogue as patterns: English text with slots, and what it is in another language."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum
from functools import cache
from pathlib import Path
from string import Formatter

WORD = re.compile(r"[a-z]+")


class Slot(Enum):
    """What becomes of the text in a placeholder."""

    VALUE = "{day}: localised if it is a figure or a date, and otherwise kept"
    PHRASE = "{why!t}: translated in turn"
    NAME = "{account!s}: kept, whatever it looks like"
    QUOTATION = "within quotation marks: kept, and it may be English"
    GROUPED = "{limit:,}: a whole number with commas between its thousands"


@dataclass(frozen=True)
class Pattern:
    literals: tuple[str, ...]  # before, between and after the slots
    slots: tuple[tuple[str, Slot], ...]
    translation: tuple[tuple[str, str | None], ...]  # each a literal, and the slot that follows it
    words: tuple[str, ...]

    @classmethod
    def of(cls, english: str, translated: str) -> "Pattern":
        target = list(Formatter().parse(translated))
        marked = {name: {"t": Slot.PHRASE, "s": Slot.NAME}[mark] for _, name, _, mark in target if mark}
        literals, slots = [""], []
        for literal, name, spec, _ in Formatter().parse(english):
            literals[-1] += literal
            if name:
                plain = Slot.GROUPED if spec == "," else Slot.QUOTATION if literal.endswith('"') else Slot.VALUE
                slots.append((name, marked.get(name, plain)))
                literals.append("")
        words = tuple(WORD.findall(" ".join(literals).lower()))
        return cls(tuple(literals), tuple(slots), tuple((literal, name) for literal, name, _, _ in target), words)

    @property
    def begins_with_words(self) -> bool:
        """Whether the translation may be given a capital, which a name may not."""
        literal, name = self.translation[0]
        return bool(literal) or (name, Slot.PHRASE) in self.slots

    def matches(self, text: str) -> Iterator[tuple[str, ...]]:
        """Each way in which the text fills the slots. A phrase may have been given a capital."""
        first, *inner, last = self.literals
        if text.startswith((first, capitalised(first))) and text.endswith(last) and all(each in text for each in inner):
            yield from _cuts(text[len(first) : len(text) - len(last)], inner)

    def fill(self, parts: Mapping[str, str]) -> str:
        return "".join(literal + (parts[name] if name else "") for literal, name in self.translation)


def _cuts(text: str, literals: list[str]) -> Iterator[tuple[str, ...]]:
    if not literals:
        yield from [(text,)] if text else []
    elif _follow_each_other(text, literals):  # so that no search ends in vain, however often a word is repeated
        at = 0
        while (at := text.find(literals[0], at + 1)) > 0:
            for rest in _cuts(text[at + len(literals[0]) :], literals[1:]):
                yield (text[:at], *rest)


def _follow_each_other(text: str, literals: list[str]) -> bool:
    end = 0
    for literal in literals:
        if (at := text.find(literal, end + 1)) < 0:
            return False
        end = at + len(literal)
    return end < len(text)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


class Catalogue:
    def __init__(self, patterns: Mapping[str, str], phrases: Mapping[str, str]) -> None:
        # Sentences name a choice in lower case, and headings give a label a capital.
        self.phrases = {english[0].lower() + english[1:]: text for english, text in phrases.items()}
        self.phrases |= {capitalised(english): capitalised(text) for english, text in phrases.items()} | dict(phrases)
        self._by_word: dict[str, list[Pattern]] = defaultdict(list)
        for english, text in patterns.items():
            pattern = Pattern.of(english, text)
            self._by_word[max(pattern.words, key=len, default="")].append(pattern)

    def candidates(self, text: str) -> list[Pattern]:
        """The patterns whose longest word is in the text, the wordiest first."""
        words = dict.fromkeys([*WORD.findall(text.lower()), ""])
        found = [pattern for word in words for pattern in self._by_word.get(word, ())]
        return sorted(found, key=lambda pattern: -len(pattern.words))


@cache
def catalogue_of(language: str) -> Catalogue | None:
    path = Path(__file__).with_name(f"{language}.json")
    return Catalogue(**json.loads(path.read_bytes())) if language and path.is_file() else None
