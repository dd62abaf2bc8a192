"""Reads a result post line by line. A line with figures is read whole or listed as unread."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise, product

from backoffice.errors import Refusal
from corpactions.results import vocabulary
from corpactions.results.claims import Claim, Expiry, Post, StatedTerms, Topic
from corpactions.results.tokens import ARROW, BAD_FIGURE, CODE, EXPIRY, NUMBER, STRANGE_WORD, WORD, Token, tokens_of

LONGEST_POST = 2_000_000  # characters
MOST_SHARING = 100  # products × months in one statement, which keeps the work linear
_DASHES = str.maketrans("−–—‑", "----")  # noqa: RUF001


@dataclass(frozen=True)
class Pattern:
    """A statement's shape, in the letters of `tokens`. Its groups are named for the fields of `StatedTerms`."""

    topic: Topic
    shape: str
    needs_topic: bool = False  # too plain to tell without a heading
    repeats: bool = False


_SERIES = "(?P<expiry>m)(?:(?P<call_put>c)?(?P<strike>n)(?P<after>c)?(?:v?(?P<old_version>n))?)?=(?P<new>n)"
PATTERNS = (
    Pattern(Topic.STRIKE, "(?P<old>n)v?(?P<old_version>n)>(?P<new>n)v?(?P<new_version>n)", repeats=True),
    Pattern(Topic.STRIKE, "(?P<old>n)v?(?P<old_version>n)(?P<new>n)v?(?P<new_version>n)", True, repeats=True),
    Pattern(Topic.STRIKE, "(?P<old>n)>(?P<new>n)", True, repeats=True),
    Pattern(Topic.SIZE, "v(?P<old_version>n)=?(?P<old>n)?>(?:v(?P<new_version>n))?=?(?P<new>n)?"),
    Pattern(Topic.SIZE, "v(?P<old_version>n)(?P<old>n)?v(?P<new_version>n)(?P<new>n)"),
    Pattern(Topic.SIZE, "v(?P<new_version>n)=?(?P<new>n)", True),
    Pattern(Topic.SIZE, "=?(?:(?P<old>n)?>)?(?P<new>n)", True),
    Pattern(Topic.FAIR_VALUE, _SERIES, True, repeats=True),
    Pattern(Topic.EQUALISATION, f"(?=m[cn]{{2}}){_SERIES}", repeats=True),
    Pattern(Topic.PRICE, "(?P<expiry>m++)(?=>?n)(?P<old>n)?>(?P<new>n)?", repeats=True),
    Pattern(Topic.PRICE, "(?P<expiry>m++)=?(?P<old>n)??(?P<new>n)(?!n)", True, repeats=True),
)


class UnreadableError(Exception):
    """The line has figures that fit no pattern."""


def read_parts(texts: Iterable[str], codes: Collection[str] = ()) -> list[Post]:
    """Read the parts of a post, each under the last heading of the one before. `codes` are the known products."""
    reader = _Reader(frozenset(codes))
    return [reader.read(text) for text in texts]


def read_post(text: str, codes: Collection[str] = ()) -> Post:
    return read_parts([text], codes)[0]


class _Reader:
    def __init__(self, codes: frozenset[str]) -> None:
        self.codes = codes
        # What the headings so far have said.
        self.products: list[str] = []
        self.topic: Topic | None = None
        self.section = ""
        self.marks: set[str] = set()
        self.gives_old = False
        self.line = 0

    def read(self, text: str) -> Post:
        if len(text) > LONGEST_POST:
            raise Refusal("The post has more than {most:,} characters. Add it in parts.", most=LONGEST_POST)
        post = Post()
        for self.line, line in enumerate(text.split("\n"), start=1):
            try:
                post.claims += list(self._claims(" ".join(line.translate(_DASHES).split())))
            except UnreadableError:
                post.unread.append((self.line, line.strip()))
        return post

    def _claims(self, line: str) -> Iterator[Claim]:
        if not line or vocabulary.COMPANY.fullmatch(line):
            return
        line = vocabulary.PART_NUMBER.sub("", line).lstrip("> ")  # e-mail quotes with >
        labels = list(vocabulary.LABELS.finditer(line))
        if labels and any(token.is_figure for token in tokens_of(line, self.codes)):
            if any(token.is_figure for token in tokens_of(line[: labels[0].start()], self.codes)):
                raise UnreadableError
            for label, end in zip(labels, [each.start() for each in labels[1:]] + [len(line)], strict=True):
                yield from self._labelled(Topic[str(label.lastgroup)], line[label.end() : end])
        elif vocabulary.UNADJUSTED.search(line):
            yield from self._unadjusted(line)
        else:
            yield from self._statements(line)

    def _labelled(self, topic: Topic, text: str) -> Iterator[Claim]:
        name, _, value = text.rpartition(":")
        tokens = list(tokens_of(value, ()))
        figures = [token for token in tokens if token.is_figure]
        # Before the colon stand the company and the day, whose digits are not decimals.
        if any(token.kind == NUMBER and not token.text.isdigit() for token in tokens_of(name, ())):
            raise UnreadableError
        if topic != Topic.EX_DATE:
            figures = [token for token in figures if token.kind != EXPIRY]
        if not re.search(r"\d", text):
            return
        if [token.kind for token in figures] != [EXPIRY if topic == Topic.EX_DATE else NUMBER]:
            raise UnreadableError
        currency = next((token.text.upper() for token in tokens if token.text in vocabulary.CURRENCIES), "")
        terms = StatedTerms(topic, new=figures[0].number, expiry=next(iter(figures[0].expiries), None))
        yield Claim(self.line, terms, currency=currency)

    def _unadjusted(self, line: str) -> Iterator[Claim]:
        stated = vocabulary.OPEN_INTEREST.search(line)
        tokens = list(tokens_of(line.replace(stated[0], " ", 1) if stated else line, self.codes))
        if any(token.is_figure for token in tokens):
            raise UnreadableError
        codes = _codes(tokens)
        if len(codes) > 1 and vocabulary.ADJUSTED.search(vocabulary.UNADJUSTED.sub("", line)):
            raise UnreadableError  # some were adjusted and some were not
        if not codes and line.endswith(":"):
            self.topic = Topic.UNADJUSTED
            return
        # Only a product that has just been announced can be meant by a sentence that names none.
        if not codes and self.topic is None and len(self.products) == 1:
            codes = self.products
        if not codes:
            raise UnreadableError
        open_interest = Decimal(stated[1] or stated[2]) if stated else None
        yield from (Claim(self.line, StatedTerms(Topic.UNADJUSTED, code, new=open_interest)) for code in codes)

    def _statements(self, line: str) -> Iterator[Claim]:
        if vocabulary.UNCLEAR_SIGN.search(line):
            raise UnreadableError
        tokens = list(tokens_of(vocabulary.LOOSE_MINUS.sub(r"= \1 -", line), self.codes))
        words, kinds = {token.text for token in tokens if token.kind == WORD}, {token.kind for token in tokens}
        topic = next((topic for topic, names in vocabulary.TOPICS.items() if words & names), None)
        if topic or words & (vocabulary.OLD | vocabulary.NEW):
            self.gives_old = bool(words & vocabulary.OLD) and not words & vocabulary.NEW
        is_list = kinds <= {CODE, WORD} and words <= vocabulary.PRODUCT_WORDS and not line.endswith(":")
        if self.topic == Topic.UNADJUSTED and (kinds == {CODE} or (is_list and tokens and tokens[0].kind == CODE)):
            yield from (Claim(self.line, StatedTerms(Topic.UNADJUSTED, code)) for code in _codes(tokens))
        elif not any(token.is_figure for token in tokens):
            is_unclear = self._says_more(line, tokens, words, topic)
            if is_unclear and self.topic == Topic.UNADJUSTED and not topic:
                self.products = _codes(tokens)  # the list may go on, or a new section may begin
                raise UnreadableError
            codes = self._heading(tokens, words, topic)
            if is_unclear or any(re.search(r"\d", code) for code in set(_codes(tokens)) - set(codes)):
                raise UnreadableError
            yield from (Claim(self.line, StatedTerms(Topic.PRODUCT, code)) for code in codes)
        elif topic == Topic.DELIVERABLE:
            yield from self._deliverable(line)
        elif _is_doubtful(tokens, topic):
            # What follows must not be put down to the product before.
            self._heading(tokens, words, topic)
            raise UnreadableError
        else:
            self.topic = topic or self.topic
            marks = words | self.marks
            lepo, flexible = bool(marks & vocabulary.LEPO), bool(marks & vocabulary.FLEXIBLE)
            marked = StatedTerms(Topic.PRODUCT, lepo=lepo, flexible=flexible)
            for run in _by_product(tokens):
                yield from self._figures(run, marked)

    def _says_more(self, line: str, tokens: list[Token], words: set[str], topic: Topic | None) -> bool:
        """Whether a line without figures may say something about a known product, and not just announce it."""
        if self.codes.isdisjoint(_codes(tokens)):
            return False
        if vocabulary.DENIAL.search(line) or (self.topic == Topic.UNADJUSTED and not topic):
            return True
        is_heading = (topic or words & (vocabulary.OPTIONS | vocabulary.FUTURES)) and not re.search(r"[a-z]\.$", line)
        return not is_heading and any(token.kind == STRANGE_WORD for token in tokens)

    def _heading(self, tokens: list[Token], words: set[str], topic: Topic | None) -> list[str]:
        section = "options" if words & vocabulary.OPTIONS else "futures" if words & vocabulary.FUTURES else ""
        codes, is_prose = _codes(tokens), any(token.kind == STRANGE_WORD for token in tokens)
        if is_prose:  # its capitals may be a company's
            codes = [code for code in codes if code in self.codes] or (codes if section or topic else [])
        if section and (section != self.section or not topic):
            self.products, self.topic, self.section = [], None, section
        marks = set() if is_prose else words & (vocabulary.LEPO | vocabulary.FLEXIBLE)
        if codes or section or topic or marks:
            self.products, self.topic, self.marks = codes or self.products, topic or self.topic, marks
        return codes

    def _figures(self, tokens: list[Token], marked: StatedTerms) -> Iterator[Claim]:
        codes = _codes(tokens)
        self.products = codes or self.products
        tokens = _significant(tokens)
        shape = "".join(token.kind for token in tokens)
        for pattern in PATTERNS:
            if (not pattern.needs_topic or pattern.topic == self.topic) and (matches := _cover(pattern, shape)):
                for match in matches:
                    for terms in _spell_out(replace(marked, topic=pattern.topic), match, tokens, self.products):
                        is_lone = terms.topic in (Topic.SIZE, Topic.PRICE) and terms.old is None and ARROW not in shape
                        if is_lone and self.gives_old:
                            raise UnreadableError  # an old figure must not pass for the new one
                        yield Claim(self.line, terms, inherited=not codes)
                return
        raise UnreadableError

    def _deliverable(self, line: str) -> Iterator[Claim]:
        head, _, parts = line.partition(":")
        named = list(tokens_of(head, self.codes))
        codes = _codes(named)
        pairs = [re.fullmatch(r"(\w+) = ([0-9]{1,12}(?:\.[0-9]{1,15})?)", part.strip()) for part in parts.split(";")]
        if len(codes) != 1 or not all(pairs) or any(token.is_figure for token in named):
            raise UnreadableError
        for pair in filter(None, pairs):
            yield Claim(self.line, StatedTerms(Topic.DELIVERABLE, codes[0], part=pair[1], new=Decimal(pair[2])))


def _codes(tokens: Iterable[Token]) -> list[str]:
    return list(dict.fromkeys(token.text for token in tokens if token.kind == CODE))


def _is_doubtful(tokens: list[Token], topic: Topic | None) -> bool:
    """A lone number may be a page's, and words that we do not know may change what the figures mean."""
    kinds = [token.kind for token in tokens]
    return kinds == [NUMBER] or BAD_FIGURE in kinds or (STRANGE_WORD in kinds and not (topic and ARROW in kinds))


def _by_product(tokens: list[Token]) -> list[list[Token]]:
    """A code that follows figures starts another statement, if it has figures of its own."""
    last_figure = max(index for index, token in enumerate(tokens) if token.is_figure)
    starts, previous, named = [0], "", False
    for index, token in enumerate(tokens[:last_figure]):
        if token.kind == CODE:
            if previous == NUMBER and named:
                starts.append(index)
            named = True
        if token.kind not in (WORD, STRANGE_WORD):
            previous = token.kind
    return [tokens[start:end] for start, end in pairwise([*starts, len(tokens)])]


def _significant(tokens: list[Token]) -> list[Token]:
    kept: list[Token] = []
    for token in tokens:
        if token.kind == WORD and token.text in vocabulary.BECOMES and kept and kept[-1].kind == NUMBER:
            kept.append(Token(ARROW))
        elif token.kind not in (WORD, STRANGE_WORD, CODE):
            kept.append(token)
    return kept


def _cover(pattern: Pattern, shape: str) -> list[re.Match[str]]:
    """The matches that make up the whole shape, or none."""
    expression, matches, position = re.compile(pattern.shape), [], 0
    while position < len(shape):
        if not (match := (expression.match if pattern.repeats else expression.fullmatch)(shape, position)):
            return []
        matches.append(match)
        position = match.end()
    return matches


def _spell_out(
    terms: StatedTerms, match: re.Match[str], tokens: Sequence[Token], codes: Sequence[str]
) -> Iterator[StatedTerms]:
    """One statement for each product and month that shares the figures."""
    found = {name: tokens[match.start(name)] for name, text in match.groupdict().items() if text}
    numbers = {name: token.number for name, token in found.items()}
    expiries: list[Expiry | None] = [None]
    if "expiry" in found:
        expiries = [each for token in tokens[slice(*match.span("expiry"))] for each in token.expiries]
    if len(expiries) * max(len(codes), 1) > MOST_SHARING:
        raise UnreadableError
    side = found.get("call_put") or found.get("after")
    terms = replace(
        terms,
        call_put=side.text if side else "",
        strike=numbers.get("strike"),
        old=numbers.get("old"),
        new=numbers.get("new"),
        old_version=_version(found.get("old_version")),
        new_version=_version(found.get("new_version")),
    )
    if terms.old is None and terms.new is None and terms.new_version is None:
        raise UnreadableError
    return (replace(terms, product=code, expiry=expiry) for code, expiry in product(codes or [""], expiries))


def _version(token: Token | None) -> int | None:
    if token and not token.text.isdigit():
        raise UnreadableError
    return int(token.text) if token else None
