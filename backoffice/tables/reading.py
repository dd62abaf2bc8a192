"""A table's header, and its rows with every figure in one spelling."""

import io
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from functools import lru_cache, partial
from itertools import chain, islice, product, takewhile
from pathlib import Path
from typing import IO

from backoffice.database.batches import in_chunks
from backoffice.errors import Refusal, some_of
from backoffice.message import Message, joined
from backoffice.tables import sources
from backoffice.tables.cells import Exact, Opener, Source, Uncalculated
from backoffice.tables.columns import HOLDS, Holds, column_named, misspelt
from backoffice.tables.notation import (
    LONGEST_VALUE,
    MOST_REMEMBERED,
    POINT,
    Ballot,
    Notation,
    date_readings,
    month_reading,
    number_readings,
)
from backoffice.tables.rows import Row, Rows
from backoffice.tables.writing import unescaped
from backoffice.text import refusing_unreadable
from backoffice.values import parse_count, parse_date, parse_flag, quoted

NUMBERS, DATES = (Holds.NUMBER, Holds.COUNT), (Holds.DATE, Holds.EXPIRY)
EUREX_PRODUCT_LIST = {"PRODUCT_ID", "PRODUCT_TYPE", "UNDERLYING_ISIN"}
BLOCK_CELLS = 10_000  # few enough to stay in the processor's cache


class Table:
    """A table in a file. It reads the file once to learn its conventions, and again each time its rows are used."""

    def __init__(self, opener: Opener, name: str, notation: Notation | None = None) -> None:
        self.name, notation = name, notation or Notation()
        self._source, self._header_number, headings = _find_header(sources.sources_of(opener, name), name)
        self.columns = [column_named(heading) for heading in headings]
        self.is_eurex_product_list = {heading.upper() for heading in headings} >= EUREX_PRODUCT_LIST
        self._marks = Ballot(notation.decimal_mark, "decimal-mark")
        self._orders = Ballot(notation.date_order, "date-order")
        self._uncalculated: dict[str, Uncalculated] = {}  # the first of each column
        self.row_count = self._survey()
        self._use(self.columns)

    def check_columns(self, required: Sequence[str], known: Sequence[str]) -> None:
        """Check the header, and read only `known` columns from now on. Others are ignored unless they look misspelt."""
        name = self.name
        if missing := [column for column in required if column not in self.columns]:
            about = {"name": name, "missing": joined(missing), "required": joined(required)}
            raise Refusal("{name} has no column {missing}. Its header must name at least {required}.", **about)
        if twice := [column for column, count in Counter(self.columns).items() if column in known and count > 1]:
            raise Refusal("{name} has more than one column {column}.", name=name, column=twice[0])
        for given, meant in product(self.columns, known):
            if given not in HOLDS and meant not in self.columns and misspelt(given, meant):
                raise Refusal("{name} has a column {given}. Should it be {meant}?", name=name, given=given, meant=meant)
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
            columns = some_of(ignored, 12)
            found.append(Message("These columns of {name} are ignored: {columns}.", name=self.name, columns=columns))
        return found

    @property
    def title_dates(self) -> set[date]:
        """The dates above the header, as in "Positions as of 05.05.2015"."""
        lines = takewhile(lambda line: line[0] < self._header_number, self._source.lines())
        words = (word.strip(".,;:()") for _, cells in lines for cell in cells for word in cell.split())
        short = (word for word in words if len(word) <= LONGEST_VALUE)
        return {date.fromisoformat(day) for word in short for day in date_readings(word).values()}

    @property
    def rows(self) -> Iterator[Row]:
        return chain.from_iterable(self.blocks())

    def blocks(self) -> Iterator[Rows]:
        """The rows, some thousands at a time."""
        for column, formula in self._uncalculated.items():
            if column in self._used:
                raise formula.refusal(self.name)
        spellers = [self._speller(column) for column in self.columns]
        for numbers, lines in self._body():
            ragged, faults = self._ragged(lines), defaultdict(list)
            columns = []
            for column, spell, cells in zip(self.columns, spellers, self._by_column(lines), strict=True):
                spelt, refused = _spelt(spell, cells)
                columns.append(spelt)
                for i, refusal in refused.items():
                    faults[i].append(Message("in column {column}, {refusal}", column=column, refusal=refusal))
            places = list(map(self._place, numbers))
            yield Rows(self.columns, places, list(zip(*columns, strict=True)), {**faults, **ragged})

    def _place(self, number: int) -> str:
        """Plain text, for speed. `place_name` makes a message of it."""
        return f"{self.name} row {number}"  # not shown

    def _body(self) -> Iterator[tuple[list[int], list[list[str]]]]:
        """Blocks of the rows that have content: their numbers, and their cells."""
        body = (line for line in self._source.lines() if line[0] > self._header_number and any(line[1]))
        for block in in_chunks(body, BLOCK_CELLS // len(self.columns) + 1):
            yield [number for number, _ in block], [cells for _, cells in block]

    def _by_column(self, lines: list[list[str]]) -> Iterator[Sequence[str]]:
        width = len(self.columns)
        if set(map(len, lines)) != {width}:
            lines = [(cells + [""] * width)[:width] for cells in lines]
        return zip(*lines, strict=True)

    def _ragged(self, lines: list[list[str]]) -> dict[int, list[str]]:
        """A stray decimal comma or a cut line shifts every later figure. Eurex's own list is ragged."""
        width = len(self.columns)
        return {
            i: [Message("it has {count} cells, but the header names {width} columns.", count=len(cells), width=width)]
            for i, cells in enumerate(() if self.is_eurex_product_list else lines)
            if len(cells) != width and (any(cells[width:]) or (len(cells) < width and self._source.delimiter))
        }

    def _survey(self) -> int:
        count, voted = 0, defaultdict[str, set[str]](set)
        for numbers, lines in self._body():
            count += len(lines)
            if count > sources.MOST_ROWS:
                raise sources.too_many_rows(self.name)
            for column, cells in zip(self.columns, self._by_column(lines), strict=True):
                if HOLDS.get(column) in (*NUMBERS, *DATES):
                    self._vote(column, numbers, cells, voted[column])
                if self._source.delimiter is None:
                    for formula in (cell for cell in cells if isinstance(cell, Uncalculated)):
                        self._uncalculated.setdefault(column, formula)
        return count

    def _vote(self, column: str, numbers: Sequence[int], cells: Sequence[str], voted: set[str]) -> None:
        """Each text votes once. Very many different ones are forgotten now and then, which does no harm."""
        if len(voted) > MOST_REMEMBERED:
            voted.clear()
        voted.add("")
        if voted.issuperset(cells):
            return
        holds = HOLDS[column]
        ballot, read = (self._marks, number_readings) if holds in NUMBERS else (self._orders, date_readings)
        is_plain_figure = self._source.delimiter == "," and holds == Holds.NUMBER
        for number, text in zip(numbers, cells, strict=True):
            if text not in voted and len(text) <= LONGEST_VALUE and not isinstance(text, Exact):
                voted.add(text)
                readings = read(text)
                if is_plain_figure and "." in text and readings.get(POINT) == text:
                    readings = {POINT: text}  # between commas, 17.195 is what it seems
                ballot.count(self._place(number), column, text, readings)

    def _speller(self, column: str) -> Callable[[str], str]:
        if column not in self._used or HOLDS.get(column, Holds.TEXT) == Holds.TEXT:
            return _text  # not remembered, since texts can be long
        # A workbook's exact 1.250 is not the text 1.250. Telling types apart is slow, and a text file has only one.
        return lru_cache(MOST_REMEMBERED, typed=self._source.delimiter is None)(partial(self._plain, column))

    def _plain(self, column: str, cell: str) -> str:
        holds, text = HOLDS[column], _text(cell)
        if not text:
            return ""
        if len(text) > LONGEST_VALUE:
            raise Refusal("{text} is too long.", text=quoted(text))
        if holds == Holds.FLAG:
            return str(parse_flag(text)).lower()
        if holds in NUMBERS:
            if not isinstance(text, Exact):
                text = self._marks.read(column, text, number_readings(text), Message("a number"))
            return str(parse_count(text)) if holds == Holds.COUNT else str(text)
        readings = date_readings(text)
        month = month_reading(text) if holds == Holds.EXPIRY and not readings else None
        if month:
            return month
        expected = Message("a date, such as 2015-05-07 or 07.05.2015")
        return str(parse_date(self._orders.read(column, text, readings, expected)))


def _spelt(spell: Callable[[str], str], cells: Sequence[str]) -> tuple[list[str], dict[int, str]]:
    """A column in our spelling, and by index why any cell has none."""
    with suppress(Refusal):
        return list(map(spell, cells)), {}
    spelt, refused = [], {}
    for cell in cells:
        try:
            spelt.append(spell(cell))
        except Refusal as refusal:
            refused[len(spelt)] = str(refusal)
            spelt.append(_text(cell))
    return spelt, refused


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
        raise failure or Refusal("{name} is empty.", name=name)
    score, number, headings, source = max(found, key=lambda each: (each[0], len(each[2])))
    if source.delimiter is None and score > 1 and sum(each[2] == headings for each in found) > 1:
        raise Refusal("{name} has more than one sheet with these columns. Load one sheet at a time.", name=name)
    while not headings[-1]:
        headings.pop()
    return source, number, headings


def read_table(path: Path, notation: Notation | None = None, name: str = "") -> Table:
    def opener() -> IO[bytes]:
        with refusing_unreadable(path):
            return path.open("rb")

    if path.exists() and not path.is_file() and not path.is_dir():  # a pipe can be read only once
        with opener() as pipe:
            return parse_table(pipe.read(), name or path.name, notation)
    return Table(opener, name or path.name, notation)


def parse_table(content: str | bytes, name: str, notation: Notation | None = None) -> Table:
    data = content.encode() if isinstance(content, str) else content
    return Table(lambda: io.BytesIO(data), name, notation)
