"""The lines of a post, with what PDF files, web pages and e-mail do to them undone: one statement to a line."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from corpactions.results import vocabulary
from corpactions.results.claims import Topic
from corpactions.results.tokens import (
    ARROW,
    CODE,
    EQUALS,
    EXPIRY,
    NUMBER,
    STRANGE_WORD,
    VERSION,
    WORD,
    Token,
    codes_in,
    shape_of,
    significant,
    tokens_of,
)

PROSE_WORDS = 4  # so many words that are not those of result tables make a line prose
MOST_JOINED = 12  # lines, which keeps the work linear
NARROWEST_PAGE = 35  # characters in a line
STRIKE_ROW = "nn>nn"
_MARKS = str.maketrans("−–—‑‐|*_", "-----   ", "\u00ad\u200b\u200c\u200d\u2060\ufeff")  # noqa: RUF001
_LIGATURES = re.compile("[\ufb00-\ufb06\uff01-\uff5e]")
_SENTENCE_END = re.compile(r"(?<=[a-z0-9)]{2}[.!?]) (?=[A-ZÄÖÜ])")
_OPEN_END = re.compile(r"(?:,|\b(?:of|for|the|to|on|in|and|open|Open|von|für|und|EUR|CHF|GBP))$")
_RUN_ON = re.compile(
    rf"(?={vocabulary.LABELS.pattern})|(?=\b(?:there (?:is|was) )(?:no adjustment))"
    r"|(?<!is )(?<!was )(?=\b(?:no adjustment|not adjusted,))"
    r"|(?<=\d )(?=(?:options?|futures?|new|adjusted) (?!version|lepo)|(?:options?|futures?):)"
    r"|(?:(?<=interest )|(?<=\bOI ))(?=(?:options?|futures?|new|adjusted)\b)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Line:
    part: int
    number: int
    written: str  # as the post has it
    text: str  # without quoting, page numbers, addresses and other digits that are no figures
    codes: Collection[str]  # the book's

    @cached_property
    def tokens(self) -> list[Token]:
        return list(tokens_of(self.text, self.codes))

    @cached_property
    def words(self) -> set[str]:
        return {token.text for token in self.tokens if token.kind == WORD}

    @cached_property
    def shape(self) -> str:
        return shape_of(significant(self.tokens))

    @cached_property
    def strange_words(self) -> int:
        return sum(token.kind == STRANGE_WORD for token in self.tokens)

    @cached_property
    def has_figures(self) -> bool:
        return any(token.is_figure for token in self.tokens)

    @cached_property
    def has_change(self) -> bool:
        """Whether an arrow or an equals sign stands beside a figure, which only the rows of a result have."""
        return bool(re.search("[nmx]>|>[nx]|m[cnv]{2,5}=", shape_of(self.tokens)))

    @cached_property
    def label(self) -> re.Match[str] | None:
        return vocabulary.LABELS.search(self.text)

    @cached_property
    def topic(self) -> Topic | None:
        return next((topic for topic, names in vocabulary.TOPICS.items() if self.words & names), None)

    @cached_property
    def is_prose(self) -> bool:
        if self.has_change or self.strange_words < PROSE_WORDS:
            return False
        # A company's name may be long, but it stands between its label and a figure that ends the line.
        starts_with_label = self.label is not None and self.label.start() == 0 and len(self.tokens) <= 20
        return not (starts_with_label and re.search(r"[0-9](?: ?[A-Za-z]{3,4})?(?: \([^()]*\))?$", self.text))

    def saying(self, text: str) -> "Line":
        return Line(self.part, self.number, self.written, text.strip(), self.codes)

    def followed_by(self, other: "Line", link: str = " ") -> "Line":
        return Line(
            self.part, self.number, f"{self.written} {other.written}", self.text + link + other.text, self.codes
        )

    def sentences(self) -> list["Line"]:
        return [self.saying(text) for text in _SENTENCE_END.split(self.text)]


def lines_of(texts: Iterable[str], codes: Collection[str]) -> list[Line]:
    """The statements of all parts in their order. One may begin in a part and end in the next."""
    written = [
        Line(part, number, text.strip(), _cleaned(text), codes)
        for part, whole in enumerate(texts)
        for number, text in enumerate(whole.split("\n"), start=1)
    ]
    pieces = [piece for line in written if line.tokens for piece in _run_on_apart(line)]
    return [piece for line in _joined(list(_strike_rows_mended(pieces))) for piece in _statements_apart(line)]


def _cleaned(text: str) -> str:
    text = _LIGATURES.sub(lambda found: unicodedata.normalize("NFKC", found[0]), text.translate(_MARKS))
    text = " ".join(text.split()).lstrip("> •")  # e-mail quotes with >
    text = vocabulary.COMPANY_NAME.sub("Company", vocabulary.NO_FIGURES.sub(" ", text))
    return " ".join(vocabulary.LOOSE_MINUS.sub(r"= \1 -", text).split())


def _run_on_apart(line: Line) -> list[Line]:
    """A page that has lost its line breaks has labels, sentences and rows on one line."""
    if not line.has_change or not (line.label or vocabulary.UNADJUSTED.search(line.text) or len(line.text) > 300):
        return [line]
    cuts = {found.end() for pattern in (_SENTENCE_END, _RUN_ON) for found in pattern.finditer(line.text)}
    return _cut(line, sorted(cuts))


def _cut(line: Line, places: Sequence[int]) -> list[Line]:
    if not places:
        return [line]
    texts = [line.text[start:end].strip() for start, end in pairwise([0, *places, len(line.text)])]
    return [Line(line.part, line.number, text, text, line.codes) for text in texts if text]


def _strike_rows_mended(lines: list[Line]) -> Iterator[Line]:
    """Where lines end in the middle of a strike's row, gives each row a line: the one on which it begins."""
    held: list[Line] = []
    count = 0  # of the figures and arrows in the held lines
    for line in lines:
        is_bare = all(token.kind in (NUMBER, ARROW) for token in line.tokens)
        if held and not (is_bare and _goes_on(line.shape, count)):
            yield from held
            held, count = [], 0
        may_begin = line.shape and (is_bare or (line.topic == Topic.STRIKE and line.has_change))
        if not held and not (may_begin and len(line.shape) % len(STRIKE_ROW) and _goes_on(line.shape, 0)):
            yield line
            continue
        held.append(line)
        count += len(line.shape)
        if count % len(STRIKE_ROW) == 0:
            yield from _rows(held)
            held, count = [], 0
    yield from held


def _goes_on(shape: str, count: int) -> bool:
    return all(kind == STRIKE_ROW[index % len(STRIKE_ROW)] for index, kind in enumerate(shape, start=count))


def _rows(lines: list[Line]) -> Iterator[Line]:
    cells = [(line, token) for line in lines for token in significant(line.tokens)]
    if heading := lines[0].text[: cells[0][1].start]:
        yield lines[0].saying(heading)
    for start in range(0, len(cells), len(STRIKE_ROW)):
        text = " ".join(token.text or "->" for _, token in cells[start : start + len(STRIKE_ROW)])
        first = cells[start][0]
        yield Line(first.part, first.number, text, text, first.codes)


def _joined(lines: list[Line]) -> Iterator[Line]:
    """Joins each line to those that finish it."""
    index = 0
    while index < len(lines):
        line, last = lines[index], min(index + MOST_JOINED, len(lines))
        index += 1
        while index < last and (link := _link(line, lines[index])):
            line = line.followed_by(lines[index], link)
            index += 1
        yield line


def _link(line: Line, following: Line) -> str:
    """What joins the two lines, or nothing if they do not belong together."""
    if line.text.endswith(("/", ",")) and line.tokens and line.tokens[-1].kind == CODE and not line.has_figures:
        return " " if following.tokens and following.tokens[0].kind == CODE else ""
    if vocabulary.UNADJUSTED.search(line.text) and re.match(r"(?i)(?:open )?interest\b", following.text):
        return " "
    if _is_wrapped(line, following):
        return " "
    if line.is_prose or following.is_prose or vocabulary.UNADJUSTED.search(line.text):
        return " " if _sentence_goes_on(line, following) else ""
    if _is_old_alone(line) and _is_new_alone(following) and following.topic in (None, line.topic):
        return " -> " if set(codes_in(following.tokens)) <= set(codes_in(line.tokens)) else ""
    return " " if _figure_follows(line, following) or _row_goes_on(line, following) else ""


def _is_wrapped(line: Line, following: Line) -> bool:
    """A full line of words that stops in the middle of a sentence. Its words may all be those of a result."""
    if len(line.text) < NARROWEST_PAGE or line.text[-1] in ".!?" or following.text[0].isupper():
        return False
    if any(each.has_change or ":" in each.text for each in (line, following)):
        return False
    ends_sentence = following.text.endswith(".") or _SENTENCE_END.search(following.text)
    return bool(following.strange_words or (ends_sentence and (line.strange_words or not following.topic)))


def _sentence_goes_on(line: Line, following: Line) -> bool:
    if line.text.endswith((".", ":", "!", "?")) or line.has_change or following.has_change:
        return False
    if line.has_figures and not line.is_prose and (line.label or not line.strange_words):
        return False
    is_open = bool(_OPEN_END.search(line.text))
    starts_small = not following.text[0].isupper()
    if following.is_prose or following.text.endswith("."):
        return is_open or starts_small
    is_result = following.has_figures or following.topic or following.label or following.text.endswith(":")
    if not is_result:
        names_product = codes_in(following.tokens) or following.words & (vocabulary.OPTIONS | vocabulary.FUTURES)
        return is_open or (starts_small and not names_product)
    is_wordy = following.strange_words or _SENTENCE_END.search(following.text)
    return ":" not in following.text and (is_open or (line.is_prose and starts_small and bool(is_wordy)))


def _is_old_alone(line: Line) -> bool:
    is_old = bool(line.words & vocabulary.OLD) and not line.words & vocabulary.NEW
    return is_old and line.has_figures and ARROW not in line.shape


def _is_new_alone(line: Line) -> bool:
    is_new = bool(line.words & vocabulary.NEW) and not line.words & vocabulary.OLD
    return is_new and line.has_figures and ARROW not in line.shape


def _figure_follows(line: Line, following: Line) -> bool:
    """A label or a heading with its one figure on the next line. A whole number there may be a page's."""
    if line.has_figures or not following.words <= vocabulary.CURRENCIES or following.strange_words:
        return False
    if line.label and line.label.lastgroup == Topic.EX_DATE.name:
        return following.shape == EXPIRY
    is_figure = following.shape == NUMBER and not following.text.isdigit() and not codes_in(following.tokens)
    return is_figure and bool(line.label or line.topic == Topic.SIZE)


def _row_goes_on(line: Line, following: Line) -> bool:
    both = line.shape + following.shape
    if not (line.has_figures or EXPIRY in line.shape):
        return False
    if line.label or following.label or line.strange_words or following.strange_words:
        return False
    if both.count(ARROW) + both.count(EQUALS) > 1 or both.count(EXPIRY) > 1 or codes_in(following.tokens):
        return False
    if following.shape.startswith(ARROW) or (following.shape == "vn" and line.shape.endswith(">n")):
        return True
    if any(each.day for token in line.tokens for each in token.expiries) and not codes_in(line.tokens):
        return False  # the date of a page
    has_no_value = NUMBER not in line.shape.rpartition(ARROW)[2].replace(VERSION + NUMBER, "")
    if line.shape.endswith(VERSION) or line.shape.endswith(EQUALS):
        return following.shape.startswith(NUMBER)
    return has_no_value and following.has_figures


def _statements_apart(line: Line) -> list[Line]:
    """Cuts a line where a statement is complete and another begins."""
    if line.is_prose or line.label or not line.has_figures or vocabulary.UNADJUSTED.search(line.text):
        return [line]
    tokens, places = line.tokens, []
    last_figure = max(index for index, token in enumerate(tokens) if token.is_figure)
    last_arrow = max((index for index, token in enumerate(tokens) if token.kind == ARROW), default=0)
    side: list[str] = []  # the kinds of the statement's figures and versions, since its arrow if it has one
    is_named = is_new = has_arrow = had_version = False
    for index, token in enumerate(tokens):
        if side[-1:] == [NUMBER] and token.kind != NUMBER:
            is_complete = has_arrow and side != [VERSION, NUMBER]
            is_next_product = token.kind == CODE and is_named and index < last_figure and side != [VERSION, NUMBER]
            is_next_topic = side == [NUMBER] and is_new and token.text in vocabulary.NEW and index < last_figure
            if (
                is_next_product
                or is_next_topic
                or (is_complete and _begins_another(token, side, had_version, index < last_arrow))
            ):
                places.append(token.start)
                side, is_named, is_new, has_arrow, had_version = [], False, False, False, False
        is_new = (is_new or token.text in vocabulary.NEW) and token.text not in vocabulary.OLD
        is_named = is_named or token.kind == CODE
        if token.kind == ARROW:
            side, has_arrow, had_version = [], True, VERSION in side
        elif token.kind in (NUMBER, VERSION, EXPIRY):
            side.append(token.kind)
    return _cut(line, places)


def _begins_another(token: Token, side: list[str], had_version: bool, has_later_arrow: bool) -> bool:
    if token.kind == STRANGE_WORD and token.text.istitle():
        return True
    if token.kind == VERSION:  # it may be that of the figure before it
        is_taken = side in ([VERSION, NUMBER, NUMBER], [NUMBER, VERSION, NUMBER])
        return has_later_arrow and (is_taken or (side == [NUMBER] and not had_version))
    is_trailing = token.text in vocabulary.FLEXIBLE or token.text in vocabulary.CURRENCIES
    return has_later_arrow and token.kind in (WORD, CODE, EXPIRY) and not is_trailing
