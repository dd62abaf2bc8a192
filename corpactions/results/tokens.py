"""A line as a row of tokens. Each kind is one letter, so that a line's shape can be matched as text."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from backoffice.values import MINOR_UNITS, MONTH_NUMBERS
from corpactions.results import vocabulary
from corpactions.results.claims import Expiry

NUMBER, EXPIRY, ARROW, EQUALS, VERSION, CALL_PUT = "n", "m", ">", "=", "v", "c"
CODE, WORD, STRANGE_WORD, BAD_FIGURE = "P", "w", "s", "x"

_YEAR = r"(?:20[0-9]{2}|[0-9]{2})(?![0-9]|[.,][0-9])"
_TOKEN = re.compile(
    r"(?P<arrow>[-=]{1,4} ?>{1,2}|[→⇒➔>])"
    r"|(?P<equals>=)"
    r"|(?P<day>[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}\.[0-9]{1,2}\.20[0-9]{2})(?![0-9])"
    rf"|(?P<month>{'|'.join(MONTH_NUMBERS)})[ '-]?(?P<years>{_YEAR}(?: ?/ ?{_YEAR})*+)"
    r"|(?P<number>(?:(?<!\w)[-+])?[.,]?[0-9]++(?:[.,'’][0-9]++)*+)(?![\w%])"
    r"|(?P<word>\w++(?:(?<=[0-9])[.,'’][0-9]\w*+)*+%?)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Token:
    kind: str
    text: str = ""
    number: Decimal | None = None
    expiries: tuple[Expiry, ...] = ()

    @property
    def is_figure(self) -> bool:
        return self.kind in (NUMBER, EXPIRY, BAD_FIGURE)


def tokens_of(line: str, codes: Collection[str]) -> Iterator[Token]:
    for found in _TOKEN.finditer(line):
        if found["arrow"] or found["equals"]:
            yield Token(ARROW if found["arrow"] else EQUALS)
        elif found[0] in codes:
            yield Token(CODE, found[0])
        elif found["day"]:
            yield _day(found[0])
        elif found["month"]:
            month = MONTH_NUMBERS.get(found["month"].lower())
            years = [2000 + int(year) % 100 for year in found["years"].split("/")]
            yield Token(EXPIRY, expiries=tuple(Expiry(year, month) for year in years)) if month else Token(BAD_FIGURE)
        elif found["number"]:
            yield _number(found[0])
        else:
            yield from _word(found[0], codes)


def _day(text: str) -> Token:
    year, month, day = map(int, text.split("-") if "-" in text else reversed(text.split(".")))
    try:
        return Token(EXPIRY, expiries=(Expiry.on(date(year, month, day)),))
    except ValueError:
        return Token(BAD_FIGURE)


def _number(text: str) -> Token:
    """A lone comma or point is the decimal mark, since posts write 17,195 for a price of 17.195."""
    plain = re.sub("['’](?=[0-9]{3}(?![0-9]))", "", text)
    if grouped := re.fullmatch(r"([-+]?[0-9]{1,3}([.,])[0-9]{3}(?:\2[0-9]{3})*)((?!\2)[.,][0-9]+)", plain):
        plain = grouped[1].replace(grouped[2], "") + grouped[3]
    if not re.fullmatch(r"[-+]?[0-9]{0,12}(?:[.,][0-9]{1,15})?", plain):
        return Token(BAD_FIGURE)
    return Token(NUMBER, text, Decimal(plain.replace(",", ".")))


def _word(text: str, codes: Collection[str]) -> Iterator[Token]:
    lower = (MINOR_UNITS.get(text[:3], text[:3]) + text[3:]).lower()
    if lower in vocabulary.VERSION:
        yield Token(VERSION)
    elif lower in vocabulary.CALL_PUT:
        yield Token(CALL_PUT, text[0].upper())
    elif lower in vocabulary.KNOWN:
        yield Token(WORD, lower)
    elif text.upper() in codes:
        yield Token(CODE, text.upper())
    elif version := re.fullmatch("v(?:ersion)?([0-9]{1,3})", lower):
        yield from (Token(VERSION), _number(version[1]))
    elif (amount := re.fullmatch("([a-z]{3})([0-9][0-9.,]*)", lower)) and amount[1] in vocabulary.CURRENCIES:
        yield from (Token(WORD, amount[1]), _number(amount[2]))
    elif re.fullmatch("[A-Z0-9]{3,5}", text):
        yield Token(CODE, text)
    else:
        yield Token(BAD_FIGURE if re.search(r"\d", text) else STRANGE_WORD, text)
