"""A workbook's values as cells. Excel's files say how a value is formatted, ods and HTML how it is shown."""

import math
import operator
import re
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from backoffice.tables.cells import Exact, Uncalculated

LONGEST_FORMAT = 255  # as in Excel
TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]?|[\\_*].|general|.', re.IGNORECASE | re.DOTALL)
CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?[0-9]+(?:\.[0-9]+)?)\]")
COMPARISONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
PLACEHOLDERS = {"0": "0", "#": "", "?": "", "general": "0"}  # with what each shows where it has no digit
# A whole number that is only grouped, or has decimals or a currency sign.
NOTATION = re.compile(r"0|[1-9][0-9]{0,2}(?:[.,'’\s]?[0-9]{3})*|.*[0-9][.,]0{1,4}[^0-9]*|.*[€$£].*")


class NumberFormat(NamedTuple):
    """What matters of a format code such as `#,##0.00` or `[$-407]mmm yy`."""

    is_date: bool  # or a time of day
    is_duration: bool
    shows_day: bool
    is_percent: bool
    sections: list[list[str]]  # their tokens, if any of them pads a whole number or adds text to it


@lru_cache(1000)
def number_format(code: str) -> NumberFormat:
    sections: list[list[str]] = [[]]
    for token in TOKEN.findall(code[:LONGEST_FORMAT]):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    symbols = re.sub(r"(?<=s)[.,]0+", "", _symbols(sections[0]))  # fractions of a second
    has_digits = any(token.lower() == "general" for token in sections[0]) or re.search("[0#?]", symbols)
    is_plain = code.lower() in ("general", "0", "") or re.search(r"[.,@]|e[+-]|\?/", symbols)
    return NumberFormat(
        is_date=not has_digits and bool(re.search("[dmyhs]", symbols)),
        is_duration=any(re.fullmatch(r"\[(?:h+|m+|s+)\]", token.lower()) for token in sections[0]),
        shows_day="d" in symbols,
        is_percent="%" in symbols,
        sections=[] if is_plain else sections,
    )


def _symbols(tokens: list[str]) -> str:
    """A section without its quoted text, colours and locale."""
    return "".join(token for token in tokens if len(token) == 1).lower()


def parse_number(text: str) -> float:
    """An integer keeps all of its digits."""
    return int(text) if text.lstrip("-").isdigit() else float(text)


def formatted_cell(value: object, code: str, *, is_1904: bool = False) -> str:
    """The cell for a value with one of Excel's format codes."""
    match value:
        case None:
            return ""
        case str():
            return value.strip()
        case bool():
            return str(value).lower()
        case int() | float():
            return _formatted_number(value, number_format(code), is_1904)
        case date():
            form = number_format(code)
            return _date_cell(value, shows_day=form.shows_day or not form.is_date)
    return str(value)


def _formatted_number(value: float, form: NumberFormat, is_1904: bool) -> str:
    if form.is_date or form.is_duration:
        return _serial_cell(value, form, is_1904)
    if form.is_percent:
        return percent_cell(value)
    cell = _number_cell(value)
    if form.sections and isinstance(cell, Exact) and cell.isdigit():
        shown = _filled_in(cell, _section_for(value, form.sections))
        if shown and shown != cell:
            cell.shown = shown
    return cell


def _decimal(value: float) -> Decimal:
    # A workbook keeps 15 digits. Any more are the float's noise.
    return Decimal(f"{value + 0.0:.15g}") if isinstance(value, float) else Decimal(value)


def _number_cell(value: float) -> str:
    return Exact(format(_decimal(value), "f")) if math.isfinite(value) else "#NUM!"


def percent_cell(value: float) -> str:
    return Exact(f"{_decimal(value).scaleb(2).normalize():f}%") if math.isfinite(value) else "#NUM!"


def _section_for(value: float, sections: list[list[str]]) -> list[str]:
    for section in sections:
        condition = next(filter(None, map(CONDITION.fullmatch, section)), None)
        if not condition or COMPARISONS[condition[1]](value, float(condition[2])):
            return section
    return []


def _filled_in(digits: str, section: list[str]) -> str:
    """The digits in the section's places, from the right. The first place takes all that are left over."""
    places = [index for index, token in enumerate(section) if token.lower() in PLACEHOLDERS]
    if not places:
        return ""
    shown = [_literal(token) for token in section]
    for index in reversed(places):
        taken = len(digits) if index == places[0] else 1
        shown[index] = digits[-taken:] or PLACEHOLDERS[section[index].lower()]
        digits = digits[:-taken]
    return "".join(shown).strip()


def _literal(token: str) -> str:
    if token[0] in "[_*":  # a colour, a currency or padding
        return ""
    return token[1:] if token[0] == "\\" else token.strip('"')


def _serial_cell(serial: float, form: NumberFormat, is_1904: bool) -> str:
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel  # slow to import

    try:
        if form.is_duration:
            return str(timedelta(days=serial))
        moment = from_excel(serial, MAC_EPOCH if is_1904 else WINDOWS_EPOCH)
        return _date_cell(moment, shows_day=form.shows_day) if isinstance(moment, date) else str(moment)
    except (OverflowError, ValueError):
        return "#VALUE!"


def _date_cell(moment: date, *, shows_day: bool) -> Exact:
    if isinstance(moment, datetime):
        # Serial numbers carry noise, so that 22:15:03 can arrive as 22:15:02.999.
        moment = (moment + timedelta(milliseconds=5)).replace(microsecond=0, tzinfo=None)
        if moment.time() != time():
            return Exact(moment.isoformat(" "))
    day = moment.isoformat()[:10]
    # Excel turns a typed JUN24 into the first of the month, and shows no day.
    return Exact(day if shows_day or moment.day > 1 else day[:7])


def shown_number(value: float, shown: str) -> str:
    """The cell for a number that the sheet shows as `shown`."""
    cell = _number_cell(value)
    if isinstance(cell, Exact) and cell.isdigit() and not NOTATION.fullmatch(shown) and cell in _digits(shown):
        cell.shown = shown
    return cell


def shown_date(moment: date, shown: str) -> Exact:
    """The cell for a date that the sheet shows as `shown`."""
    years = [str(moment.year), f"{moment.year % 100:02}"]
    has_name = any(map(str.isalpha, shown))
    months = [""] if has_name else [str(moment.month), f"{moment.month:02}"]
    without_day = {digits for year in years for month in months for digits in (year + month, month + year)}
    return _date_cell(moment, shows_day=_digits(shown) not in without_day | ({""} if has_name else set()))


def _digits(text: str) -> str:
    return re.sub("[^0-9]", "", text)


def uncalculated(formula: str, row: int, column: int) -> Uncalculated:
    """`formula` is empty where the file does not spell it out."""
    letters = ""
    while column > 0:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    cell = Uncalculated("=" + (formula.removeprefix("=") or "…"))
    cell.coordinate = f"{letters}{row}"
    return cell
