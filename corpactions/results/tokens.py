"""A line as a row of tokens. Each kind is one letter, so that a line's shape can be matched as text."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from backoffice.values import MINOR_UNITS, MONTH_NUMBERS
from corpactions.results import vocabulary
from corpactions.results.claims import Expiry

NUMBER, EXPIRY, ARROW, EQUALS, VERSION, CALL_PUT = "n", "m", ">", "=", "v", "c"
CODE, WORD, STRANGE_WORD, BAD_FIGURE = "P", "w", "s", "x"
LONGEST_WORD = 60  # a longer one is not tried as several words run together

_MONTH = "|".join(sorted(MONTH_NUMBERS, key=len, reverse=True))
_END = r"(?![0-9]|[.,][0-9])"
_YEAR = rf"(?:20[0-9]{{2}}|[0-9]{{2}}){_END}"
_ORDINAL = r"(?:st|nd|rd|th)"
_TOKEN = re.compile(
    r"(?P<arrow>[-=]{1,4} ?>{1,2}|[→⇒➔➝⟶\uf0e0\uf0e8>])"
    r"|(?P<equals>=)"
    r"|(?P<day>[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}[./][0-9]{1,2}[./]20[0-9]{2})(?![0-9])"
    rf"|(?P<written_day>(?:[0-3]?[0-9](?:{_ORDINAL}|\.)?(?: of)?[ -](?:{_MONTH})[.,]?[ -]"
    rf"|(?:{_MONTH})\.? [0-3]?[0-9]{_ORDINAL}?(?:, ?| (?!.{{4}} ?[-=>→])))20[0-9]{{2}}{_END})"
    rf"|(?P<month>{_MONTH})[ '-]?(?P<years>{_YEAR}(?: ?/ ?{_YEAR})*+)"
    rf"|(?P<numbered_month>20[0-9]{{2}}-[01][0-9]|[01][0-9]/20[0-9]{{2}}){_END}"
    r"|(?P<number>(?:(?<!\w)[-+])?(?:(?<![\w.])[.,])?[0-9]++(?:[.,'’][0-9]++)*+)(?![\w%])"
    r"|(?P<word>\w++(?:(?<=[0-9])[.,'’][0-9]\w*+)*+%?)",
    re.IGNORECASE,
)
_PIECE = re.compile(rf"(?:{_MONTH})[0-9]{{2}}(?![0-9.,])|[0-9]++(?:[.,][0-9]++)*+", re.IGNORECASE)
_JOINING_WORDS = {word for word in vocabulary.KNOWN if len(word) > 2} | {"v"}


@dataclass(frozen=True)
class Token:
    kind: str
    text: str = ""
    number: Decimal | None = None
    expiries: tuple[Expiry, ...] = ()
    start: int = 0  # in its line

    @property
    def is_figure(self) -> bool:
        """A day or a month is none: it only says what a figure is about."""
        return self.kind in (NUMBER, BAD_FIGURE)


def tokens_of(line: str, codes: Collection[str]) -> Iterator[Token]:
    for found in _TOKEN.finditer(line):
        if found["word"] and not _is_one_word(found[0], codes) and (pieces := _run_together(found[0], codes)):
            start = found.start()
            for piece in pieces:
                yield from (replace(_token(each, codes), start=start) for each in _TOKEN.finditer(piece))
                start += len(piece)
        else:
            yield replace(_token(found, codes), start=found.start())


def codes_in(tokens: Iterable[Token]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(token.text for token in tokens if token.kind == CODE))


def significant(tokens: Iterable[Token]) -> list[Token]:
    """The tokens that make a statement's shape. "To" after a figure is an arrow."""
    kept: list[Token] = []
    for token in tokens:
        if token.kind == WORD and token.text in vocabulary.BECOMES and kept and kept[-1].kind == NUMBER:
            kept.append(Token(ARROW, start=token.start))
        elif token.kind not in (WORD, STRANGE_WORD, CODE):
            kept.append(token)
    return kept


def shape_of(tokens: Iterable[Token]) -> str:
    return "".join(token.kind for token in tokens)


def _token(found: re.Match[str], codes: Collection[str]) -> Token:
    text = found[0]
    if found["arrow"] or found["equals"]:
        return Token(ARROW if found["arrow"] else EQUALS)
    if text in codes:
        return Token(CODE, text)
    if found["day"] or found["written_day"]:
        return _day(text)
    if found["month"]:
        years = [2000 + int(year) % 100 for year in found["years"].split("/")]
        return _months(MONTH_NUMBERS.get(found["month"].lower(), 0), years)
    if found["numbered_month"]:
        month, year = sorted(map(int, re.split("[-/]", text)))
        return _months(month, [year])
    return _number(text) if found["number"] else _word(text, codes)


def _months(month: int, years: list[int]) -> Token:
    if not 1 <= month <= 12:
        return Token(BAD_FIGURE)
    return Token(EXPIRY, expiries=tuple(Expiry(year, month) for year in years))


def _day(text: str) -> Token:
    numbers = [int(each) for each in re.findall("[0-9]+", text)]
    if len(numbers) == 2:
        names = [word for word in re.findall(r"[^\W\d]+", text.lower()) if word in MONTH_NUMBERS]
        numbers.insert(1, MONTH_NUMBERS[names[0]] if names else 0)
    year, month, day = numbers if numbers[0] > 99 else reversed(numbers)
    if "/" in text and month > 12:
        month, day = day, month
    try:
        return Token(EXPIRY, expiries=(Expiry.on(date(year, month, day)),))
    except ValueError:
        return Token(BAD_FIGURE)


def _number(text: str) -> Token:
    """A lone comma or point is the decimal mark, since posts write 17,195 for a price of 17.195."""
    plain = re.sub("['’](?=[0-9]{3}(?![0-9]))", "", text)
    if grouped := re.fullmatch(r"([-+]?[0-9]{1,3}([.,])[0-9]{3}(?:\2[0-9]{3})*+)((?!\2)[.,][0-9]+)", plain):
        plain = grouped[1].replace(grouped[2], "") + grouped[3]
    if not re.fullmatch(r"[-+]?[0-9]{0,12}(?:[.,][0-9]{1,15})?", plain):
        return Token(BAD_FIGURE, text)
    return Token(NUMBER, text, Decimal(plain.replace(",", ".")))


def _word(text: str, codes: Collection[str]) -> Token:
    lower = MINOR_UNITS.get(text, text).lower()
    if lower in vocabulary.VERSION:
        return Token(VERSION, lower)
    if lower in vocabulary.CALL_PUT:
        return Token(CALL_PUT, text[0].upper())
    if lower in vocabulary.KNOWN:
        return Token(WORD, lower)
    if text.upper() in codes or _looks_like_code(text):
        return Token(CODE, text.upper())
    return Token(BAD_FIGURE if re.search(r"\d", text) else STRANGE_WORD, text)


def _looks_like_code(text: str) -> bool:
    is_other_word = text.lower() in vocabulary.ABBREVIATIONS or re.fullmatch("[0-9]+|[0-9]{2}.*", text)
    return bool(re.fullmatch("[A-Z0-9]{3,5}", text)) and not is_other_word


def _is_one_word(text: str, codes: Collection[str]) -> bool:
    if text.lower() in vocabulary.KNOWN or text.upper() in codes:
        return True
    return _looks_like_code(text) and not re.fullmatch("(?:V|EUR|CHF|GB[PX]|USD)[0-9]+", text)


def _run_together(text: str, codes: Collection[str]) -> list[str]:
    """The fewest known words, codes and figures that spell the text, as in "contractsizeT3LX". None may do."""
    if len(text) > LONGEST_WORD:
        return []
    spelled: dict[int, list[str]] = {0: []}  # by the length that they cover
    for start in range(len(text)):
        if start not in spelled:
            continue
        for end in _piece_ends(text, start, codes):
            if end not in spelled or len(spelled[start]) + 1 < len(spelled[end]):
                spelled[end] = [*spelled[start], text[start:end]]
    return spelled.get(len(text), [])


def _piece_ends(text: str, start: int, codes: Collection[str]) -> Iterator[int]:
    for end in range(start + 1, len(text) + 1):
        if text[start:end].lower() in _JOINING_WORDS or text[start:end] in codes:
            yield end
    figure = _PIECE.match(text, start)
    if figure and not (figure[0][0].isdigit() and text[start - 1 : start].isdigit()):
        yield figure.end()
    if text[start - 1 : start].islower() and _looks_like_code(text[start:]):
        yield len(text)
