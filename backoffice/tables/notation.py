"""Numbers and dates in the spellings of different countries. What can be read two ways is never guessed."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Any, Self

from backoffice.errors import Refusal, place_name
from backoffice.message import Figure, Message, joined
from backoffice.tables.questions import Question
from backoffice.tables.vocabulary import CURRENCIES, CURRENCY_SIGNS, MONTH_CODES, UNITS
from backoffice.values import MONTH_NUMBERS, YEARS, quoted

POINT, COMMA = "point", "comma"
DAY_FIRST, MONTH_FIRST = "day-first", "month-first"
CLEAR_MAJORITY = 2  # times as many different cells
SETTING_NAMES = {"decimal-mark": Message("decimal mark"), "date-order": Message("date order")}


@dataclass(frozen=True)
class Notation:
    """What the user says about a file, where the file does not settle it."""

    decimal_mark: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    strike_decimals: int | None = None  # that are implied: 2 if 6400 stands for 64.00
    columns: Mapping[str, str] = field(default_factory=dict)  # by heading: our column, or "" to leave it out
    left_out: Sequence[str] = ()  # the names of parts, such as sheets

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        """From what `asdict` gave, in this release or an earlier one. Other keys are passed over."""
        return cls(**{each.name: stored[each.name] for each in fields(cls) if each.name in stored})

    def over(self, saved: Self) -> Self:
        """These answers, and the saved ones wherever they give none."""
        given = {each.name: value for each in fields(self) if (value := getattr(self, each.name)) is not None}
        both = {"columns": {**saved.columns, **self.columns}, "left_out": sorted({*saved.left_out, *self.left_out})}
        return self.from_json(asdict(saved) | given | both)


def _number_form(mark: str, thousands: str) -> re.Pattern[str]:
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[{thousands} '’\u00a0\u202f])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*"
    return re.compile(rf"(?P<sign>[-+−]?)(?P<whole>{whole})(?:[{mark}](?P<part>[0-9]*))?(?:[eE](?P<power>[-+]?[0-9]))?")


NUMBER_FORMS = {POINT: _number_form(".", ","), COMMA: _number_form(",", ".")}
_SIGNS = "|".join(map(re.escape, [*CURRENCIES, *CURRENCY_SIGNS]))
_WITH_CURRENCY = re.compile(rf"(?P<sign>-?)(?P<before>{_SIGNS})\s?(?P<first>.+)|(?P<last>.+?)\s?(?P<after>{_SIGNS})")
_LEDGER_MINUS = re.compile(r"\((?P<bracketed>[0-9][^()]*)\)|(?P<trailing>[0-9].*?) ?[-−]")
NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # full-width letters and digits
LONGEST_VALUE = 60
MOST_REMEMBERED = 30_000  # a table repeats its strikes and dates over and over


def without_currency(text: str) -> tuple[str, str]:
    """The figure, and the code of the currency that stands beside it, if one does."""
    if not (match := _WITH_CURRENCY.fullmatch(text)):
        return text, ""
    written = match["before"] or match["after"]
    return match["last"] or match["sign"] + match["first"], CURRENCY_SIGNS.get(written, written)


@lru_cache(MOST_REMEMBERED)
def number_readings(text: str) -> dict[str, str]:
    """The plain number that the text is, under each decimal mark that fits."""
    readings, text = {}, without_currency(UNITS.sub("", text.translate(NARROW)))[0]
    if minus := _LEDGER_MINUS.fullmatch(text):
        text = f"-{minus['bracketed'] or minus['trailing']}"
    for mark, form in NUMBER_FORMS.items():
        match = form.fullmatch(re.sub(r"[eE]([-+]?)0([0-9])\Z", r"e\1\2", text))
        if match and (match["whole"] or match["part"]):
            whole = re.sub("[^0-9]", "", match["whole"]) or "0"
            sign, part = match["sign"].replace("−", "-"), f".{match['part']}" if match["part"] else ""
            readings[mark] = format(Decimal(f"{sign}{whole}{part}e{match['power'] or 0}"), "f")
    return readings


_DAY, _NUMBERED, _NAMED, _YEAR = r"(?P<d>\d\d?)", r"(?P<m>\d\d?)", r"(?P<name>[^\W\d]{3,9})\.?", r"(?P<y>\d{4}|\d\d)"
# Late in the evening in Greenwich, it is already the next day at the exchange.
_CLOCK = r":[0-5]\d(?::[0-5]\d(?:\.\d+)?)?"
_LOCAL_TIME = rf"[0-2]?\d{_CLOCK}(?: ?[AP]M| Uhr| CES?T| ?\+0[12]:?00)?"
_TIME = rf"(?:(?:,? |T)(?:{_LOCAL_TIME}|(?:[01]\d|2[01]){_CLOCK}(?:Z| UTC|\+00:?00)))?"
# A spreadsheet's count of days, for the years 1990 to 2099.
SERIAL, SERIALS, SERIAL_ZERO = re.compile(r"([0-9]{5})(?:[.,][0-9]+)?"), range(32874, 73051), date(1899, 12, 30)
DATE_FORMS = [
    re.compile(form + _TIME, re.ASCII if "name" not in form else 0)
    for form in (
        rf"(?P<y>\d{{4}})[-/.]{_NUMBERED}[-/.]{_DAY}",
        r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)(?:\.0)?",
        rf"{_DAY}\. ?{_NUMBERED}\. ?{_YEAR}",
        rf"{_DAY}(?:\.|st|nd|rd|th)?[- ]?{_NAMED},?[- ]?{_YEAR}",
        rf"{_NAMED} {_DAY}(?:st|nd|rd|th)?,? (?P<y>\d{{4}})",
    )
]
EITHER_ORDER = re.compile(rf"(\d\d?)([/-])(\d\d?)\2(\d{{4}}|(?<=/)\d\d){_TIME}", re.ASCII)
CODED_MONTH = re.compile(rf"([{MONTH_CODES}])((?:20)?[0-9]{{2}})")
MONTH_FORMS = [
    re.compile(form)
    for form in (
        rf"{_NAMED}[-/ ]?{_YEAR}",
        r"(?P<y>\d{4})-?(?P<m>\d\d)",
        r"(?P<m>\d\d?)[/.-](?P<y>\d{4})",
        r"(?P<y>\d{4})/(?P<m>\d\d)",
        r"(?P<m>\d\d)/(?P<y>\d\d)",
    )
]


def _day(year: str, month: str, day: str) -> str | None:
    full_year = int(year) + 2000 if len(year) == 2 else int(year)
    try:
        return str(date(full_year, MONTH_NUMBERS.get(month.lower()) or int(month), int(day)))
    except ValueError:
        return None


@lru_cache(MOST_REMEMBERED)
def date_readings(text: str) -> dict[str, str]:
    """The ISO date that the text is, under each order of day and month that fits."""
    if match := EITHER_ORDER.fullmatch(text):
        first, _, second, year = match.groups()
        both = {DAY_FIRST: _day(year, second, first), MONTH_FIRST: _day(year, first, second)}
        return {order: day for order, day in both.items() if day}
    if (serial := SERIAL.fullmatch(text)) and int(serial[1]) in SERIALS:
        return dict.fromkeys((DAY_FIRST, MONTH_FIRST), str(SERIAL_ZERO + timedelta(int(serial[1]))))
    for form in DATE_FORMS:
        if match := form.fullmatch(text):
            parts = match.groupdict()
            if day := _day(parts["y"], parts.get("name") or parts["m"], parts["d"]):
                return dict.fromkeys((DAY_FIRST, MONTH_FIRST), day)
    return {}


def month_reading(text: str) -> str | None:
    """JUN24 or M24 as 2024-06."""
    if coded := CODED_MONTH.fullmatch(text):
        text = f"{MONTH_CODES.index(coded[1]) + 1:02}/{coded[2]}"
    for form in MONTH_FORMS:
        if match := form.fullmatch(text):
            parts = match.groupdict()
            first = _day(parts["y"], parts.get("name") or parts["m"], "1")
            if first and int(first[:4]) in YEARS:
                return first[:7]
    return None


class Ballot:
    """Which of two conventions each column follows, judged by the cells that fit only one."""

    def __init__(self, chosen: str | None, option: str) -> None:
        self._chosen, self._option = chosen, option
        self._setting = SETTING_NAMES.get(option, option)
        self._seen: dict[str, Counter[str]] = defaultdict(Counter)
        self._leanings: dict[str, set[str]] = defaultdict(set)
        self._doubtful: dict[str, tuple[str, str, dict[str, str]]] = {}  # the first such cell of each column
        self._winners: dict[str, str | None] = {}

    def count(self, place: str, column: str, text: str, readings: dict[str, str]) -> None:
        if len(readings) == 1:
            self._seen[column].update(list(readings))
        elif column not in self._doubtful and len(set(readings.values())) > 1:
            self._doubtful[column] = place, text, readings

    def lean(self, column: str, convention: str) -> None:
        """Note what is only likely. It counts if no cell decides."""
        self._leanings[column].add(convention)

    def decide(self, column: str, convention: str) -> None:
        self._winners[column] = convention

    def is_open(self, column: str) -> bool:
        """Whether the column has a cell that can be read two ways, and none of its own that tells which."""
        return column in self._doubtful and not (self._chosen or self._seen[column])

    def settle(self, columns: Sequence[str]) -> None:
        """A column's own cells decide. If it has none that do, the others among `columns` must agree."""
        everywhere = {convention for column in columns for convention in self._seen[column]}
        leanings = {convention for column in columns for convention in self._leanings[column]}
        for column in columns:
            ranked = self._seen[column].most_common()
            is_outvoted = len(ranked) > 1 and ranked[0][1] >= CLEAR_MAJORITY * ranked[1][1]
            seen = {ranked[0][0]} if is_outvoted else set(self._seen[column]) or everywhere or leanings
            if len(seen) > 1 and not ranked:
                seen = self._leanings[column]
            self._winners[column] = self._chosen or (next(iter(seen)) if len(seen) == 1 else None)

    def questions(self, columns: Sequence[str]) -> Iterator[Question]:
        """What the user must be asked, because a cell can be read both ways."""
        for column in (each for each in columns if each in self._doubtful and not self._winners[each]):
            place, text, readings = self._doubtful[column]
            first, last = map(_date_or_figure, readings.values())
            cell = {"place": place_name(place), "column": column, "text": quoted(text), "first": first, "last": last}
            sentence = Message(
                "{place}: in column {column}, {text} can be {first} or {last}, and the file does not settle it. "
                "Choose the {setting}.",
                setting=self._setting,
                **cell,
            )
            yield Question(sentence, self._option.replace("-", "_"), f"--{self._option} {' or '.join(readings)}")

    def inferences(self, columns: Sequence[str]) -> Iterator[str]:
        """Warnings where a mark is taken for thousands on weak evidence: other columns, or against what is likely."""
        for column in (each for each in columns if each in self._doubtful and not self._chosen):
            place, text, readings = self._doubtful[column]
            winner, leanings = self._winners[column] or "", self._leanings[column]
            value = readings.get(winner, "")
            if value.lstrip("-").isdecimal() and winner not in leanings and (leanings or not self._seen[column]):
                about = {"place": place_name(place), "column": column, "text": quoted(text), "value": value}
                others = Message("the other rows") if self._seen[column] else Message("the other columns")
                yield Message(
                    "{place}: in column {column}, {text} is read as {value}, going by {others}.", others=others, **about
                )

    def read(self, column: str, text: str, readings: dict[str, str], what: str) -> str:
        if not readings:
            raise Refusal("{text} is not {what}.", text=quoted(text), what=what)
        if self._chosen and self._chosen not in readings:
            setting = joined([self._setting, self._chosen], " ")
            raise Refusal("{text} does not fit the {setting}.", text=quoted(text), setting=setting)
        if (
            (winner := self._winners[column])
            and winner not in readings
            and self._seen[column]
            and column in self._doubtful
        ):
            setting = joined([self._setting, winner], " ")
            raise Refusal("{text} does not fit the {setting} of the other rows.", text=quoted(text), setting=setting)
        return readings.get(self._winners[column] or "") or next(iter(readings.values()))


def _date_or_figure(reading: str) -> date | Figure:
    return date.fromisoformat(reading) if reading.count("-") == 2 else Figure(reading)
