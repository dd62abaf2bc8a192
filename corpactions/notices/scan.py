"""A notice's text in a form that patterns can rely on, and the way back to the original."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterable
from typing import TypeVar

from backoffice.errors import some_of
from backoffice.message import Message, joined
from corpactions.notices import vocabulary as vocab
from corpactions.notices.reading import Reading, Span

T = TypeVar("T")

MOST_PLACES = 50
_PLAIN = {"\u00ad": "", "\u200b": "", "\ufeff": "", "\u2010": "-", "\u2011": "-", "\u2122": ""}
_BROKEN_WORD = re.compile(r"[a-zäöüß]- (?!und\b|oder\b|for\b|off\b|date\b)[a-zäöüß]")


def label_of(key: str) -> Message:
    """A kind of action or a term in words, such as "special dividend"."""
    return Message(key.replace("_", " "))


def _plain(character: str) -> str:
    """The character without what PDFs bring: ligatures, soft hyphens and private-use bullets."""
    if "\ue000" <= character <= "\uf8ff":
        return "•"
    return _PLAIN.get(character, unicodedata.normalize("NFKC", character))


def _tidy(original: str) -> tuple[str, list[int]]:
    """Words with one space or line break between them, and each character's position in the original."""
    characters: list[str] = []
    origins: list[int] = []
    end = 0
    for word in re.finditer(r"\S+", original):
        is_new_line = "\n" in original[end : word.start()]
        if is_new_line and _BROKEN_WORD.match(f"{''.join(characters[-2:])} {word[0][:6]}"):
            del characters[-1], origins[-1]
        elif characters:
            characters.append("\n" if is_new_line else " ")
            origins.append(end)
        for position, character in enumerate(word[0], word.start()):
            plain = character if character.isascii() else _plain(character)
            characters += plain
            origins += [position] * len(plain)
        end = word.end()
    return "".join(characters), origins


def _after_headlines(lines: str) -> Iterable[int]:
    """Where sentences start below headlines, which have no full stop and must not name the next amount."""
    for title in vocab.TITLE.finditer(lines):
        is_headline = any(words.fullmatch(title[2]) for words in vocab.KINDS.values())
        if is_headline and lines[title.end() + 1 : title.end() + 3].istitle():
            yield title.end() + 1


class Scan:
    """A notice being read. `text` is `lines` with spaces for the line breaks, so positions fit both."""

    def __init__(self, original: str) -> None:
        self.lines, self._origins = _tidy(original)
        self.text = self.lines.replace("\n", " ")
        ends = (match.end() for match in vocab.SENTENCE_END.finditer(self.text))
        self._starts = sorted({0, *ends, *_after_headlines(self.lines)})
        self.sentences = list(zip(self._starts, [*self._starts[1:], len(self.text)], strict=True))
        self.german = len(vocab.GERMAN.findall(self.text)) > len(vocab.ENGLISH.findall(self.text))
        self.reading = Reading()
        self._updates = {self.sentence_at(lead.end()): lead.start() for lead in vocab.UPDATE_LEAD.finditer(self.lines)}

    def sentence_at(self, position: int) -> Span:
        return self.sentences[bisect_right(self._starts, position) - 1]

    def before(self, position: int, reach: int) -> str:
        """The words that lead up to a position, within its sentence."""
        return self.text[max(self.sentence_at(position)[0], position - reach) : position]

    def warn(self, sentence: str) -> None:
        if sentence not in self.reading.warnings:
            self.reading.warnings.append(sentence)

    def mark(self, field: str, span: Span) -> None:
        places = self.reading.places.setdefault(field, [])
        place = (self._origins[span[0]], self._origins[span[1] - 1] + 1)
        if len(places) < MOST_PLACES and place not in places:
            places.append(place)

    def only(self, found: Iterable[tuple[T, Span]], label: str, *fields: str) -> T | None:
        """The value if all mentions agree, or if one of them stands in an update. It is marked for the fields."""
        mentions = list(found)
        distinct = list(dict.fromkeys(value for value, _ in mentions))
        if len(distinct) > 1:
            mentions = [(value, span) for value, span in mentions if self._is_update(span)]
            values = some_of([str(value) for value in distinct])
            doubt = Message("The notice gives more than one {label}: {values}.", label=label, values=values)
            if len({value for value, _ in mentions}) != 1:
                self.warn(doubt)
                return None
            self.warn(joined([doubt, Message("The update's {value} was taken.", value=str(mentions[0][0]))], " "))
        for field in fields:
            for _, span in mentions:
                self.mark(field, span)
        return mentions[0][0] if mentions else None

    def _is_update(self, span: Span) -> bool:
        start, end = span
        lead, rest = self.before(start, 30), self.text[end : end + 30]
        is_former = vocab.FORMERLY.search(lead) or (vocab.FROM.search(lead) and vocab.TO.match(rest))
        return start >= self._updates.get(self.sentence_at(start), len(self.text)) and not is_former
