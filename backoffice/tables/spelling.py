"""From a cell as the file has it to our one spelling, and from stand-ins to the columns that they make."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.tables import vocabulary
from backoffice.tables.cells import Cell, Exact
from backoffice.tables.columns import ADDING_UP, HOLDS, NUMBERS, Holds, letters
from backoffice.tables.header import Field, is_blank
from backoffice.tables.notation import (
    LONGEST_VALUE,
    MOST_REMEMBERED,
    NARROW,
    POINT,
    date_readings,
    month_reading,
    number_readings,
)
from backoffice.tables.profile import Profile, Trait
from backoffice.tables.writing import unescaped
from backoffice.values import parse_count, parse_date, parse_flag, quoted

Speller = Callable[[str], str]

PRICES = ("settlement_price", "closing_price", "gross_dividend")
AS_TEXT = re.compile(r'="([^"]*)"|\'(0[0-9]+)')  # how people keep a spreadsheet from dropping zeros
THREE_ZEROS = re.compile(r"-?[0-9.,' ]+[.,]000-?")
LOST_DIGITS = re.compile(r"[0-9][.,][0-9]+E\+[0-9]{2}")


def text_of(cell: str) -> str:
    if (cell.isalnum() and cell.isascii()) or isinstance(cell, Exact):
        return cell
    if kept := AS_TEXT.fullmatch(cell):
        return kept[1] or kept[2] or ""
    return unicodedata.normalize("NFC", unescaped(cell if cell.isascii() else cell.translate(NARROW)))


def _name(cell: str) -> str:
    """An account or a reference, as the sheet shows it."""
    if type(cell) is str and cell.isalnum() and cell.isascii():
        return cell
    if isinstance(cell, Cell) and cell.shown:
        return cell.shown
    is_changed = isinstance(cell, Exact) and (len(cell) > 15 or "-" in cell[1:])
    if is_changed or LOST_DIGITS.fullmatch(cell):
        raise Refusal("a spreadsheet has made {text} of it. Save the column as text.", text=quoted(cell))
    return text_of(cell)


def _call_put(cell: str) -> str:
    return "" if is_blank(cell) else vocabulary.CALL_PUT.get(cell.lower(), text_of(cell))


def _word(cell: str) -> str:
    return "" if is_blank(cell) else text_of(cell)


TEXTS: dict[str, Speller] = {
    **dict.fromkeys(("account", "reference"), _name),
    **dict.fromkeys(("isin", "product_isin", "currency", "status", "home_market", "basket"), _word),
    "call_put": lru_cache(100)(_call_put),
}


class _Remembered(dict[str, str]):
    """Each cell's spelling, worked out once. It is looked up in half the time that `lru_cache` takes."""

    def __init__(self, spell: Speller) -> None:
        self._spell = spell

    def __missing__(self, cell: str) -> str:
        if len(self) >= MOST_REMEMBERED:
            self.clear()
        text = self[cell] = self._spell(cell)
        return text


class Spelling:
    """`shift` is the number of decimals that the field's figures imply."""

    def __init__(self, profile: Profile, field: Field, column: str, shift: int = 0, is_signed: bool = False) -> None:
        self._marks, self._orders, self._heading = profile.marks, profile.orders, field.heading
        self._column, self._shift, self._is_signed = column, shift, is_signed
        self._is_negated = column == "short" and Trait.POSITIVE not in field.traits
        self._is_fix = column == "call_put" and letters(field.heading) == "putorcall"
        # 1,000 alone may be a thousand. But if every count ends so, the zeros are decimals.
        counts = [each for each in field.values if not is_blank(each)]
        self._zeros = r"\.0{3,}\Z" if len(counts) > 2 and all(map(THREE_ZEROS.fullmatch, counts)) else r"\.0{4,}\Z"

    def speller(self, is_text: bool) -> Speller:
        if self._is_fix:
            return lambda cell: _call_put(vocabulary.FIX_CALL_PUT.get(cell, cell))
        if is_text and self._column in ("account", "product", "call_put"):
            return _Remembered(TEXTS.get(self._column, text_of)).__getitem__
        if HOLDS.get(self._column, Holds.TEXT) == Holds.TEXT:
            return TEXTS.get(self._column, text_of)  # not remembered, since texts can be long
        if is_text:
            return _Remembered(self._plain).__getitem__
        return lru_cache(MOST_REMEMBERED, typed=True)(self._plain)  # a workbook's exact 1.250 is not the text 1.250

    def _plain(self, cell: str) -> str:
        holds, text = HOLDS[self._column], text_of(cell)
        if self._column in ADDING_UP and text in vocabulary.DASHES:
            return "0"
        if is_blank(text) or (self._column in PRICES and vocabulary.NO_PRICE.fullmatch(text)):
            return ""
        if len(text) > LONGEST_VALUE:
            raise Refusal("{text} is too long.", text=quoted(text))
        if holds == Holds.FLAG:
            return str(parse_flag(text)).lower()
        if holds in NUMBERS:
            figure = self.figure(text)
            return self._count(figure) if holds == Holds.COUNT else self._number(figure)
        readings = date_readings(text)
        if holds == Holds.EXPIRY and not readings and (month := month_reading(text)):
            return month
        expected = Message("a date, such as 2015-05-07 or 07.05.2015")
        return str(parse_date(self._orders.read(self._heading, text, readings, expected)))

    def figure(self, text: str) -> str:
        if self._column == "volatility_percent" and text.endswith("%"):
            text = type(text)(text[:-1].rstrip())
        if isinstance(text, Exact) and POINT in number_readings(text):
            return str(text)
        return self._marks.read(self._heading, text, number_readings(text), Message("a number"))

    def _number(self, figure: str) -> str:
        if self._column == "strike" and not Decimal(figure):
            return "0"
        return f"{Decimal(figure).scaleb(-self._shift):f}" if self._shift else figure

    def _count(self, figure: str) -> str:
        sign = "-" if figure.startswith("-") and (self._is_signed or self._is_negated) else ""
        digits = re.sub(self._zeros, "", figure.removeprefix(sign))
        return f"{sign if self._is_signed else ''}{parse_count(digits)}"


def spelt(spell: Speller, cells: Sequence[str]) -> tuple[list[str], dict[int, Refusal]]:
    """A column in our spelling, and by index why any cell has none."""
    with suppress(Refusal):
        return list(map(spell, cells)), {}
    found, refused = [], {}
    for cell in cells:
        try:
            found.append(spell(cell))
        except Refusal as refusal:
            refused[len(found)] = refusal
            found.append(text_of(cell))
    return found, refused


@lru_cache(MOST_REMEMBERED)
def long_and_short(quantity: str, side: str | None) -> tuple[str, str]:
    """`side` is None if the table has no such column. Then the sign tells."""
    size, is_negative = quantity.removeprefix("-"), quantity.startswith("-")
    if not quantity:
        raise Refusal("it has no quantity. Write 0 if there is no position.")
    said = vocabulary.SIDES.get((side or "").lower())
    if side is not None and size != "0" and not said and (side or not is_negative):
        raise Refusal("the side {text} is neither long nor short.", text=quoted(side))
    if is_negative and said == "long" and size != "0":
        raise Refusal("the quantity {quantity} is negative, but the side is {side}.", quantity=quantity, side=side)
    return ("0", size) if is_negative or said == "short" else (size, "0")


@lru_cache(MOST_REMEMBERED)
def month_of(year: str, month: str) -> str:
    if found := len(year + month) <= LONGEST_VALUE and month_reading(f"{month:0>2}/{year:0>2}"):
        return found
    if not (year or month):
        return ""
    raise Refusal("{month} and {year} are no month and year.", month=quoted(month), year=quoted(year))


def shifted(figure: str, places: str) -> str:
    """A whole figure with so many of its digits as decimals."""
    if figure == "0" or not figure.isdecimal():
        return figure  # it has none, or is refused already
    if not re.fullmatch("[0-9]", places):
        raise Refusal("{text} is not a number of decimals.", text=quoted(places))
    return f"{Decimal(figure).scaleb(-int(places)):f}"
