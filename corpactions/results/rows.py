"""The figures in a row of the result: strikes, sizes, prices and payments. A row is read whole or not at all."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from corpactions.results import vocabulary
from corpactions.results.claims import Expiry, StatedTerms, Topic, UnreadableError
from corpactions.results.lines import Line
from corpactions.results.tokens import (
    ARROW,
    BAD_FIGURE,
    EXPIRY,
    NUMBER,
    VERSION,
    Token,
    codes_in,
    significant,
    tokens_of,
)

MOST_SHARING = 100  # months, or products, in one statement. It keeps the work linear


@dataclass(frozen=True)
class Pattern:
    """A statement's shape, in the letters of `tokens`. Its groups are named for the fields of `StatedTerms`."""

    topic: Topic
    shape: str
    needs_topic: bool = False  # too plain to tell without a heading


_OLD, _NEW = "(?P<old>n)v?(?P<old_version>n)", "(?P<new>n)v?(?P<new_version>n)"
_SERIES = "(?P<expiry>m)(?:(?P<call_put>c)?(?P<strike>n)(?P<after>c)?(?:v?(?P<old_version>n))?)?=(?P<new>n)"
# Each may repeat along a line.
PATTERNS = (
    Pattern(Topic.STRIKE, f"{_OLD}>{_NEW}"),
    Pattern(Topic.STRIKE, f"{_OLD}{_NEW}", needs_topic=True),
    Pattern(Topic.STRIKE, "(?P<old>n)>(?P<new>n)", needs_topic=True),
    Pattern(Topic.FAIR_VALUE, _SERIES, needs_topic=True),
    Pattern(Topic.EQUALISATION, f"(?=m[cn]{{2}}){_SERIES}"),
    Pattern(Topic.EQUALISATION, "(?P<expiry>m)(?=cn|nc)(?P<call_put>c)?(?P<strike>n)(?P<after>c)?(?P<new>n)", True),
    Pattern(Topic.PRICE, "(?P<expiry>m++)(?=>?n)(?P<old>n)?>(?P<new>n)?"),
    Pattern(Topic.PRICE, "(?P<expiry>m++)=?(?P<old>n)??(?P<new>n)(?!n)", needs_topic=True),
    Pattern(Topic.PRICE, "=?(?:(?P<old>n)>)?(?P<new>n)$", needs_topic=True),
)
# One side of a size's arrow: the size and the version, in either order.
_SIDE = re.compile("=?(?:v(?P<first>n)=?)?(?P<size>n)?(?:v?(?P<last>n))?")


@dataclass(frozen=True)
class Row:
    terms: StatedTerms
    rival: Topic | None = None


def read_row(line: Line, topic: Topic | None, has_columns: bool) -> list[Row]:
    """The statements of a line that stands under `topic`, or names it. `has_columns` if old and new are promised."""
    if topic == Topic.DELIVERABLE and line.topic == topic:
        return list(_deliverable(line))
    if _is_doubtful(line):
        raise UnreadableError
    if line.topic in (Topic.SIZE, Topic.STRIKE) and EXPIRY in line.shape:
        line = _undated(line)
    tokens = significant(line.tokens)
    if re.fullmatch("nv?n>nv?n", line.shape):
        return [_strike_or_size(line, tokens, topic)]
    if not (line.topic == Topic.SIZE and ARROW not in line.shape):
        for pattern in PATTERNS:
            if (not pattern.needs_topic or pattern.topic == topic) and (matches := _cover(pattern, line.shape)):
                return [Row(terms) for match in matches for terms in _spell_out(pattern.topic, match, tokens)]
    if topic != Topic.SIZE and not re.match("=?vn.*[>v]|n>vnn", line.shape):
        raise UnreadableError
    return _sizes(line, tokens, has_columns)


def _sizes(line: Line, tokens: list[Token], has_columns: bool) -> list[Row]:
    if not has_columns and line.topic and re.fullmatch("(?:nvn)++|(?:vnn)++", line.shape):  # the new sizes in a row
        return [Row(_size(tokens[at : at + 3], line.shape[:3])) for at in range(0, len(tokens), 3)]
    if line.shape in ("nn", "nnnn") and not has_columns:
        raise UnreadableError
    if line.shape == "nnnn" and not tokens[1].text.isdigit():  # the versions have the first columns
        tokens = [tokens[1], tokens[0], tokens[3], tokens[2]]
    return [Row(_size(tokens, line.shape))]


def _undated(line: Line) -> Line:
    """Sizes and strikes hold for all months, so a day on their line is the one from which they do."""
    if any(each.day is None for token in line.tokens for each in token.expiries):
        raise UnreadableError
    ends = [token.start for token in line.tokens[1:]] + [len(line.text)]
    kept = [line.text[token.start : end] for token, end in zip(line.tokens, ends, strict=True) if not token.expiries]
    return line.saying("".join(kept))


def _is_doubtful(line: Line) -> bool:
    """A lone number may be a page's, and words that we do not know may change what the figures mean."""
    if BAD_FIGURE in line.shape or vocabulary.UNCLEAR_SIGN.search(line.text):
        return True
    if line.shape == NUMBER and not line.topic and not codes_in(line.tokens):
        return True
    is_new_size = line.topic == Topic.SIZE and "contract" in line.words and line.words & vocabulary.NEW
    is_plain = (line.topic and ARROW in line.shape) or (is_new_size and re.search(r": ?[0-9.,]{1,30}$", line.text))
    return bool(line.strange_words and not is_plain)


def _strike_or_size(line: Line, tokens: list[Token], topic: Topic | None) -> Row:
    """Both are written as a figure and its version, twice. Where no word tells, the book is asked later."""
    terms = _size(tokens, line.shape)
    spells_version = any(token.kind == VERSION and token.text != "v" for token in tokens)
    if line.topic == Topic.SIZE:
        return Row(terms)
    if topic != Topic.STRIKE and (spells_version or (topic == Topic.SIZE and re.search(r"\( ?[vV]?[0-9]", line.text))):
        return Row(terms, rival=Topic.STRIKE)
    return Row(replace(terms, topic=Topic.STRIKE), rival=Topic.SIZE if topic == Topic.SIZE else None)


def _size(tokens: list[Token], shape: str) -> StatedTerms:
    if ARROW in shape:
        end, start = shape.index(ARROW), shape.index(ARROW) + 1
    else:  # columns, or the new size alone
        columns = re.fullmatch("(vnn?)vnn|(nvn)nvn|(nn)nn|(vnn)n|(n)n", shape)
        end = start = columns.end(columns.lastindex or 0) if columns else 0
    (old, old_version), (new, new_version) = _side(tokens[:end], shape[:end]), _side(tokens[start:], shape[start:])
    if old is None and new is None and None in (old_version, new_version):
        raise UnreadableError
    if shape == "vn>n" and tokens[-1].text == str((old_version or 0) + 1):  # "Version 0 -> 1"
        new, new_version = None, _version(tokens[-1])
    return StatedTerms(Topic.SIZE, old=old, new=new, old_version=old_version, new_version=new_version)


def _side(tokens: list[Token], shape: str) -> tuple[Decimal | None, int | None]:
    match = _SIDE.fullmatch(shape)
    if not match or (match["first"] and match["last"]):
        raise UnreadableError
    found = _groups(match, tokens)
    return found["size"].number if "size" in found else None, _version(found.get("first") or found.get("last"))


def _groups(match: re.Match[str], tokens: Sequence[Token]) -> dict[str, Token]:
    return {name: tokens[match.start(name)] for name, text in match.groupdict().items() if text}


def _cover(pattern: Pattern, shape: str) -> list[re.Match[str]]:
    """The matches that make up the whole shape, or none."""
    expression, matches, position = re.compile(pattern.shape), [], 0
    while position < len(shape):
        if not (match := expression.match(shape, position)):
            return []
        matches.append(match)
        position = match.end()
    return matches


def _spell_out(topic: Topic, match: re.Match[str], tokens: Sequence[Token]) -> Iterator[StatedTerms]:
    """One statement for each month that shares the figures."""
    found = _groups(match, tokens)
    numbers = {name: token.number for name, token in found.items()}
    expiries: list[Expiry | None] = [None]
    if "expiry" in found:
        expiries = [each for token in tokens[slice(*match.span("expiry"))] for each in token.expiries]
    if len(expiries) > MOST_SHARING:
        raise UnreadableError
    side = found.get("call_put") or found.get("after")
    terms = StatedTerms(
        topic,
        call_put=side.text if side else "",
        strike=numbers.get("strike"),
        old=numbers.get("old"),
        new=numbers.get("new"),
        old_version=_version(found.get("old_version")),
        new_version=_version(found.get("new_version")),
    )
    return (replace(terms, expiry=expiry) for expiry in expiries)


def _version(token: Token | None) -> int | None:
    if token and not token.text.isdigit():
        raise UnreadableError
    return int(token.text) if token else None


def _deliverable(line: Line) -> Iterator[Row]:
    head, _, parts = line.written.partition(":")  # as written, since the parts are ISINs
    named = list(tokens_of(head, line.codes))
    pairs = [re.fullmatch(r"(\w+) = ([0-9]{1,12}(?:\.[0-9]{1,15})?)", part.strip()) for part in parts.split(";")]
    if len(codes_in(named)) != 1 or not all(pairs) or any(token.is_figure for token in named):
        raise UnreadableError
    for pair in filter(None, pairs):
        yield Row(StatedTerms(Topic.DELIVERABLE, part=pair[1], new=Decimal(pair[2])))
