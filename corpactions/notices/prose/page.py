"""A notice's text in a form that patterns can rely on, in parts and sentences, and the way back to the original."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise

from corpactions.notices.prose.columns import columns_as_rows
from corpactions.notices.prose.currencies import CURRENCIES, CURRENCY
from corpactions.notices.prose.parts import Line, Part, assign_parts
from corpactions.notices.prose.vocabulary import layout_words, purpose_words
from corpactions.notices.reading import Span

MASK = "~"
LONGEST_CELL = 25
_PLAIN = {
    **dict.fromkeys("\u00ad\u200b\ufeff\u2122\u00ae", ""),
    **dict.fromkeys("\u2010\u2011", "-"),
    **dict.fromkeys("\u00b4`\u2019", "'"),
    **dict.fromkeys("„“”«»", '"'),
}
_LEADER = re.compile(r"[._]{3,}:?")  # the dots from a label to its value
_BROKEN_WORD = re.compile(r"[a-zäöüß]- (?!(?:und|oder|bzw|and|or|for|off|date|day|out)\b|divid)[a-zäöüß]")


def _plain(character: str) -> str:
    """The character without what PDFs bring: ligatures, soft hyphens and private-use bullets."""
    if "\ue000" <= character <= "\uf8ff":
        return "•"
    return _PLAIN.get(character, unicodedata.normalize("NFKC", character))


def _tidy(original: str) -> tuple[str, list[int], set[int]]:
    """Words with one space or line break between them, each character's origin, and where paragraphs start."""
    characters: list[str] = []
    origins: list[int] = []
    paragraphs, end = set(), 0
    for word in re.finditer(r"\S+", original):
        breaks = original.count("\n", end, word.start())
        plain = [(each, at) for at, written in enumerate(word[0], word.start()) for each in _plain(written).strip()]
        if _LEADER.fullmatch(word[0]):
            plain = [(":", word.start())]
        if not plain or (breaks and not word[0].strip(">")):  # a quoted mail has a > before each line
            continue
        if breaks and _BROKEN_WORD.match(f"{''.join(characters[-2:])} {word[0][:6]}"):
            del characters[-1], origins[-1]
        elif characters:
            characters.append("\n" if breaks else " ")
            origins.append(end)
        if breaks > 1:
            paragraphs.add(len(characters))
        characters += [each for each, _ in plain]
        origins += [at for _, at in plain]
        end = word.end()
    return "".join(characters), origins, paragraphs


def masked(text: str, spans: Iterable[Span], mask: str = MASK) -> str:
    """The text with these places covered, so that everything else keeps its position."""
    characters = list(text)
    for start, end in spans:
        characters[start:end] = mask * (end - start)
    return "".join(characters)


class Page:
    """`lines` is the text without its furniture. `text` has spaces for the line breaks, so positions fit both."""

    def __init__(self, original: str) -> None:
        in_rows, moved_from = columns_as_rows(original)
        self.whole, origins, paragraphs = _tidy(in_rows)
        self._origins = [moved_from[each] for each in origins]
        self.rows = [Line(row[0], row.start(), row.start() in paragraphs) for row in re.finditer(r".+", self.whole)]
        assign_parts(self.rows)
        self.lines = masked(self.whole, self.spans_of(Part.FURNITURE), " ")
        self.text = self.lines.replace("\n", " ")
        self.is_german = len(layout_words.GERMAN.findall(self.text)) > len(layout_words.ENGLISH.findall(self.text))
        self._row_starts = [row.start for row in self.rows]
        ends = (match.end() for match in layout_words.SENTENCE_END.finditer(self.lines))
        self._starts = sorted({0, *ends, *self._breaks()})
        self.sentences = list(zip(self._starts, [*self._starts[1:], len(self.text)], strict=True))
        self._said: dict[tuple[re.Pattern[str], Span], bool] = {}

    def _breaks(self) -> Iterator[int]:
        """Where a line starts a sentence although the line before it has no full stop."""
        for above, row in pairwise(self.rows):
            stands_alone = above.part in (Part.HEADING, Part.RESULT) and not above.text.endswith(":")
            ends_table = len(above.text) < LONGEST_CELL and len(row.text) > 2 * LONGEST_CELL and row.text[0].isupper()
            is_new = (ends_table or layout_words.ROW_LABEL.match(row.text)) and not layout_words.OPEN_END.search(
                above.text
            )
            if stands_alone or is_new or row.part != above.part:
                yield row.start

    @cached_property
    def currency_with_cents(self) -> str:
        """The euro or the dollar, if the text names no other currency."""
        named = {CURRENCIES[each] for each in re.findall(rf"(?<![A-Za-z])(?:{CURRENCY})(?= ?[0-9])", self.text)}
        return named.pop() if named in ({"EUR"}, {"USD"}) else ""

    def spans_of(self, *parts: Part) -> list[Span]:
        return [(row.start, row.end) for row in self.rows if row.part in parts]

    def rows_of_old_and_new(self) -> Iterator[Line]:
        """The rows of a table whose two columns are headed only "old" and "new"."""
        is_in_table = False
        for row in self.rows:
            if is_in_table := is_in_table and not layout_words.VERB.search(row.text) and row.text[0].isupper():
                yield row
            is_in_table |= bool(layout_words.OLD_AND_NEW.fullmatch(row.text))

    def row_at(self, position: int) -> Line:
        return self.rows[bisect_right(self._row_starts, position) - 1]

    def part_at(self, position: int) -> Part:
        return self.row_at(position).part

    def sentence_at(self, position: int) -> Span:
        return self.sentences[bisect_right(self._starts, position) - 1]

    def before(self, position: int, reach: int) -> str:
        """The words that lead up to a position, within its sentence."""
        return self.text[max(self.sentence_at(position)[0], position - reach) : position]

    def after(self, position: int, reach: int) -> str:
        """The words that follow a position, within its sentence."""
        return self.text[position : min(self.sentence_at(position - 1)[1], position + reach)]

    def says(self, words: re.Pattern[str], position: int) -> bool:
        """Whether the sentence at a position has these words. Each sentence is searched once, however long it is."""
        key = words, self.sentence_at(position)
        if key not in self._said:
            self._said[key] = bool(words.search(self.text, *key[1]))
        return self._said[key]

    def is_news(self, position: int) -> bool:
        """Whether a value is given as the latest, so that it goes before what the rest of the text says."""
        lead = self.before(position, 120)
        is_changed_to = purpose_words.ENDS_IN_TO.search(lead) and self.says(purpose_words.NEWS, position)
        return bool(self.part_at(position) == Part.UPDATE or purpose_words.NEWS.search(lead) or is_changed_to)

    def is_aside(self, position: int) -> bool:
        """Whether the sentence is about bonds, an example or last year, so that its figures are not the action's."""
        is_of_bonds = self.says(layout_words.BONDS, position) and not self.says(layout_words.NEW_SHARES, position)
        return is_of_bonds or self.says(layout_words.EXAMPLE, position) or self.is_past(position)

    def is_past(self, position: int) -> bool:
        return bool(layout_words.LAST_YEAR.match(self.text, self.sentence_at(position)[0]))

    def written(self, span: Span) -> str:
        return self.text[slice(*span)]

    def origin(self, span: Span) -> Span:
        return self._origins[span[0]], self._origins[span[1] - 1] + 1
