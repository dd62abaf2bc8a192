"""A table's header, and its rows with every figure in one spelling."""

import io
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import islice, takewhile
from pathlib import Path
from typing import IO, TypeVar

from backoffice.errors import Problems, Refusal, some_of
from backoffice.tables import sources
from backoffice.tables.columns import HOLDS, Holds, column_named, misspelt
from backoffice.tables.notation import (
    LONGEST_VALUE,
    POINT,
    Ballot,
    Notation,
    date_readings,
    month_reading,
    number_readings,
)
from backoffice.tables.sources import Exact, Opener, Source
from backoffice.tables.writing import unescaped
from backoffice.values import parse_count, parse_date, parse_flag, quoted

T = TypeVar("T")

NUMBERS, DATES = (Holds.NUMBER, Holds.COUNT), (Holds.DATE, Holds.EXPIRY)
EUREX_PRODUCT_LIST = {"PRODUCT_ID", "PRODUCT_TYPE", "UNDERLYING_ISIN"}


@dataclass(frozen=True)
class Row:
    place: str
    cells: Mapping[str, str]
    faults: Sequence[str] = ()  # cells that are not what their column holds

    def optional(self, column: str, parse: Callable[[str], T]) -> T | None:
        text = self.cells.get(column)
        try:
            return parse(text) if text else None
        except Refusal as refusal:
            raise Refusal(f"in column {column}, {refusal}") from None

    def required(self, column: str, parse: Callable[[str], T]) -> T:
        value = self.optional(column, parse)
        if value is None:
            raise Refusal(f"column {column} has no value.")
        return value

    def or_default(self, column: str, parse: Callable[[str], T], default: T) -> T:
        value = self.optional(column, parse)
        return default if value is None else value


class Table:
    """It reads the file once to learn its conventions, and again each time that `rows` is used."""

    def __init__(self, opener: Opener, name: str, notation: Notation | None = None) -> None:
        self.name, notation = name, notation or Notation()
        self._source, self._header_number, headings = _find_header(sources.sources_of(opener, name), name)
        self.columns = [column_named(heading) for heading in headings]
        self.is_eurex_product_list = {heading.upper() for heading in headings} >= EUREX_PRODUCT_LIST
        self._marks = Ballot(notation.decimal_mark, "decimal-mark")
        self._orders = Ballot(notation.date_order, "date-order")
        self.row_count = self._survey()
        self._use(self.columns)

    def check_columns(self, required: Sequence[str], known: Sequence[str]) -> None:
        """Only `known` columns are read from now on. Others are ignored, unless one looks like a misspelling."""
        if missing := [column for column in required if column not in self.columns]:
            raise Refusal(
                f"{self.name} has no column {', '.join(missing)}. Its header must name at least {', '.join(required)}."
            )
        if twice := [column for column, count in Counter(self.columns).items() if column in known and count > 1]:
            raise Refusal(f"{self.name} has more than one column {twice[0]}.")
        for heading in (column for column in self.columns if column not in HOLDS):
            for meant in (column for column in known if column not in self.columns and misspelt(heading, column)):
                raise Refusal(f"{self.name} has a column {heading}. Should it be {meant}?")
        self._use(known)
        if questions := [*self._marks.questions(known), *self._orders.questions(known)]:
            raise Refusal(*questions)

    def _use(self, columns: Sequence[str]) -> None:
        self._used = columns
        self._marks.settle(columns)
        self._orders.settle(columns)

    @property
    def warnings(self) -> list[str]:
        """What the reader decided that the user might have meant otherwise."""
        ignored = [column for column in self.columns if column and column not in self._used]
        found = list(self._marks.inferences([each for each in self._used if HOLDS.get(each) == Holds.NUMBER]))
        if ignored and not self.is_eurex_product_list:
            found.append(f"These columns of {self.name} are ignored: {some_of(ignored, 12)}.")
        return found

    @property
    def title_dates(self) -> set[date]:
        """Those above the header, as in "Positions as of 05.05.2015"."""
        lines = takewhile(lambda line: line[0] < self._header_number, self._source.lines())
        words = (word.strip(".,;:()") for _, cells in lines for cell in cells for word in cell.split())
        short = (word for word in words if len(word) <= LONGEST_VALUE)
        return {date.fromisoformat(day) for word in short for day in date_readings(word).values()}

    @property
    def rows(self) -> Iterator[Row]:
        width = len(self.columns)
        typed = [
            column for column in self.columns if column in self._used and HOLDS.get(column, Holds.TEXT) != Holds.TEXT
        ]
        for place, cells in self._body():
            values = dict(zip(self.columns, [*map(_text, cells), *[""] * (width - len(cells))], strict=False))
            faults = []
            # A stray decimal comma or a cut line shifts every later figure. Eurex's own list is ragged.
            is_ragged = any(cells[width:]) or (len(cells) < width and self._source.delimiter)
            if is_ragged and not self.is_eurex_product_list:
                faults.append(f"it has {len(cells)} cells, but the header names {width} columns.")
            for column in typed if not faults else ():
                try:
                    values[column] = values[column] and self._plain(column, values[column])
                except Refusal as refusal:
                    faults.append(f"in column {column}, {refusal}")
            yield Row(place, values, faults)

    def _body(self) -> Iterator[tuple[str, list[str]]]:
        for number, cells in self._source.lines():
            if number > self._header_number and any(cells):
                yield f"{self.name} row {number}", cells

    def _survey(self) -> int:
        kinds = list(enumerate(map(HOLDS.get, self.columns)))
        voters = [(i, self._marks, number_readings) for i, holds in kinds if holds in NUMBERS]
        voters += [(i, self._orders, date_readings) for i, holds in kinds if holds in DATES]
        holds_figures = [holds == Holds.NUMBER for _, holds in kinds]
        count, is_plain_csv = 0, self._source.delimiter == ","
        for count, (place, cells) in enumerate(self._body(), start=1):
            if count > sources.MOST_ROWS:
                raise sources.too_many_rows(self.name)
            for i, ballot, read in voters:
                text = cells[i] if i < len(cells) else ""
                if 0 < len(text) <= LONGEST_VALUE and not isinstance(text, Exact):
                    readings = read(text)
                    if is_plain_csv and "." in text and readings.get(POINT) == text and holds_figures[i]:
                        readings = {POINT: text}  # between commas, 17.195 is what it seems
                    ballot.count(place, self.columns[i], text, readings)
        return count

    def _plain(self, column: str, text: str) -> str:
        holds = HOLDS[column]
        if len(text) > LONGEST_VALUE:
            raise Refusal(f"{quoted(text)} is too long.")
        if holds == Holds.FLAG:
            return str(parse_flag(text)).lower()
        if holds in NUMBERS:
            number = (
                text if isinstance(text, Exact) else self._marks.read(column, text, number_readings(text), "a number")
            )
            return str(parse_count(number)) if holds == Holds.COUNT else str(number)
        readings = date_readings(text)
        if holds == Holds.EXPIRY and not readings and (month := month_reading(text)):
            return month
        return str(parse_date(self._orders.read(column, text, readings, "a date, such as 2015-05-07 or 07.05.2015")))


def _text(cell: str) -> str:
    return cell if cell.isalnum() or isinstance(cell, Exact) else unicodedata.normalize("NFC", unescaped(cell))


def _find_header(candidates: list[Source], name: str) -> tuple[Source, int, list[str]]:
    """The row with the most column names that we know, under whichever delimiter or on whichever sheet."""
    found, failure = [], None
    for source in candidates:
        best: tuple[int, int, list[str]] = (-1, 0, [])
        try:
            for number, cells in islice(source.lines(), sources.MOST_TITLE_ROWS + 1):
                score = len({column_named(cell) for cell in cells} & HOLDS.keys())
                if any(cells) and score > best[0]:
                    best = score, number, cells
        except Refusal as refusal:  # it may be the wrong delimiter's fault; if not, reading the rows will say so
            failure = failure or refusal
        found.append((*best, source))
    if not any(headings for _, _, headings, _ in found):
        raise failure or Refusal(f"{name} is empty.")
    score, number, headings, source = max(found, key=lambda each: (each[0], len(each[2])))
    if source.delimiter is None and score > 1 and sum(each[2] == headings for each in found) > 1:
        raise Refusal(f"{name} has more than one sheet with these columns. Load one sheet at a time.")
    while not headings[-1]:
        headings.pop()
    return source, number, headings


def parse_rows(rows: Iterable[Row], parse: Callable[[Row], T], problems: Problems | None = None) -> list[T]:
    """Parse every row. What is wrong goes to `problems`, or is refused all together if there are none to add to."""
    found, parsed = problems or Problems(), []
    for row in rows:
        with found.at(row.place):
            if row.faults:
                raise Refusal(*row.faults)
            parsed.append(parse(row))
    if problems is None:
        found.refuse_if_any()
    return parsed


def read_table(path: Path, notation: Notation | None = None, name: str = "") -> Table:
    def opener() -> IO[bytes]:
        try:
            return path.open("rb")
        except OSError as error:
            raise Refusal(f"{path} cannot be read: {error.strerror}.") from None

    if path.exists() and not path.is_file() and not path.is_dir():  # a pipe can be read only once
        with opener() as pipe:
            return parse_table(pipe.read(), name or path.name, notation)
    return Table(opener, name or path.name, notation)


def parse_table(content: str | bytes, name: str, notation: Notation | None = None) -> Table:
    data = content.encode() if isinstance(content, str) else content
    return Table(lambda: io.BytesIO(data), name, notation)
