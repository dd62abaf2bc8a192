"""The second pass over a file: the rows of the parts that are read, with every figure in one spelling."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import chain, groupby, takewhile
from typing import TypeVar

from backoffice.database.batches import in_chunks
from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.tables import grid, vocabulary
from backoffice.tables.cells import Cell, Line
from backoffice.tables.columns import ADDING_UP
from backoffice.tables.grid import Section
from backoffice.tables.header import Field, is_number
from backoffice.tables.headings import currency_in
from backoffice.tables.instruments import pieces_of
from backoffice.tables.layout import Part
from backoffice.tables.notation import without_currency
from backoffice.tables.profile import Profile, Trait, place_of
from backoffice.tables.remarks import as_text
from backoffice.tables.rows import Rows
from backoffice.tables.spelling import PRICES, Spelling, long_and_short, month_of, shifted, spelt, text_of
from backoffice.tables.totals import ROWS, Totals
from backoffice.values import quoted

WRITTEN_CURRENCY = "written_currency"  # a further column, if figures have their currency beside them
COUNT = re.compile("-?[0-9]{1,9}")
REPEATED = ("account", "product", "expiry", "call_put")
PRICED = (*PRICES, "strike")

T = TypeVar("T")
Columns = dict[str, Sequence[str]]
Faults = dict[int, list[str]]


def repeats_account(part: Part) -> bool:
    """Whether each account is named only once, above the rest of its rows."""
    traits = part.fields["account"].traits if "account" in part.fields else set()
    return Trait.BLANK in traits and Trait.REPEAT not in traits


def has_currencies(part: Part) -> bool:
    in_cells = any(Trait.CURRENCY in part.fields[column].traits for column in PRICED if column in part.fields)
    return in_cells or bool(_currency_of_prices(part))


def _currency_of_prices(part: Part) -> str:
    """As their heading gives it. That of strikes is often left as it is over products in other currencies."""
    return max((currency_in(part.fields[column].heading) for column in PRICES if column in part.fields), default="")


class PartReader:
    def __init__(self, part: Part, profile: Profile, shifts: Mapping[Field, int], others: Mapping[str, Field]) -> None:
        self.part, self._others, self._selectors = part, others, list(part.selectors())
        self._above: list[str] = []
        self._spellings = {
            column: Spelling(profile, field, column, shifts.get(field, 0), column == "quantity" and "long" in part.made)
            for column, field in part.fields.items()
        }
        is_text = all(each.source.delimiter for each in part.sections)
        self._spellers = {column: each.speller(is_text) for column, each in self._spellings.items()}

    def read(self, section: Section, lines: list[list[str]]) -> tuple[Columns, Faults]:
        part, faults = self.part, defaultdict[int, list[str]](list)
        raw = part.header.by_column(list(map(self._filled, lines)) if repeats_account(part) else lines)
        columns: Columns = {name: list(map(text_of, field.cells(raw))) for name, field in self._others.items()}
        for column, field in part.fields.items():
            cells = [section.stated.get(column, "")] * len(lines) if field.index is None else field.cells(raw)
            columns[column], refused = spelt(self._spellers[column], cells)
            for i, refusal in (refused | _not_understood(column, field, raw)).items():
                faults[i].append(Message("in column {column}, {refusal}", column=field.heading, refusal=refusal))
        for column, field in part.scales.items():
            columns[column] = _made(shifted, "", faults, columns[column], field.cells(raw))
        if "long" in part.made:
            sides: Sequence[str | None] = columns.get("side") or [None] * len(lines)
            pairs = _made(long_and_short, ("", ""), faults, columns["quantity"], sides)
            columns["long"], columns["short"] = zip(*pairs, strict=True)
        if "expiry" in part.made:
            columns["expiry"] = _made(month_of, "", faults, columns["expiry_year"], columns["expiry_month"])
        if "0" in columns.get("strike", ()):  # a system without empty numbers gives it to a future
            rights = columns.get("call_put") or [""] * len(lines)
            columns["strike"] = [
                each if each != "0" or right else "" for each, right in zip(columns["strike"], rights, strict=True)
            ]
        if has_currencies(part):
            headed = _currency_of_prices(part)
            priced = zip(*(part.fields[each].cells(raw) for each in PRICED if each in part.fields), strict=True)
            columns[WRITTEN_CURRENCY] = [max(without_currency(cell)[1] for cell in cells) or headed for cells in priced]
        return columns, faults

    def _filled(self, cells: list[str]) -> list[str]:
        """The row with the keys that it leaves empty at its start, as in a pivot table, from the row above."""
        keys = sorted(
            each.index for column, each in self.part.fields.items() if column in REPEATED and each.index is not None
        )
        account, filled = self.part.fields["account"].index, [*cells, *[""] * len(self.part.header.headings)]
        for index in takewhile(lambda index: not filled[index], keys) if keys[0] == account else [account]:
            if index is not None and not filled[index] and self._above:
                filled[index] = self._above[index]
        self._above = filled
        return filled

    def figures(self, lines: list[list[str]], columns: Columns) -> dict[str, list[Decimal]]:
        """The columns that add up, also where a cell is no count of contracts, as in a row of cash."""
        raw, found = self.part.header.by_column(lines), {}
        for column in (each for each in ADDING_UP if each in self.part.fields):
            cells = zip(columns[column], self.part.fields[column].cells(raw), strict=True)
            found[column] = [
                Decimal(count) if COUNT.fullmatch(count) else self.figure(column, cell) or Decimal(0)
                for count, cell in cells
            ]
        return found

    def figure(self, column: str, cell: str) -> Decimal | None:
        with suppress(Refusal):
            return Decimal(self._spellings[column].figure(cell)) if is_number(cell) else None
        return None

    def counting(self, lines: list[Line]) -> list[Line]:
        for field, dropped in self._selectors:
            cells = field.cells(self.part.header.by_column([cells for _, cells in lines])) if lines else ()
            lines = [line for line, cell in zip(lines, cells, strict=True) if cell not in dropped]
        return lines

    def ragged(self, section: Section, lines: list[list[str]]) -> Faults:
        """A stray decimal comma or a cut line shifts every later figure. Eurex's own list is ragged."""
        width = len(section.header.headings)
        if set(map(len, lines)) == {width}:
            return {}
        return {
            i: [Message("it has {count} cells, but the header names {width} columns.", count=len(cells), width=width)]
            for i, cells in enumerate(() if section.header.is_eurex_product_list else lines)
            if len(cells) != width and (any(cells[width:]) or (len(cells) < width and section.source.delimiter))
        }


def _not_understood(column: str, field: Field, raw: Sequence[Sequence[str]]) -> dict[int, Refusal]:
    """Names of series that could not be taken apart, and quantities that a merged cell would count twice."""
    cells = raw[field.index] if field.index is not None else ()
    if field.piece in ("product", "expiry", "strike") and column == field.piece:
        return {
            i: Refusal("{text} is not understood as the name of a series.", text=quoted(cell))
            for i, cell in enumerate(cells)
            if cell and not pieces_of(cell)
        }
    if column in ADDING_UP and Trait.MERGED in field.traits:
        merged = (i for i, cell in enumerate(cells) if isinstance(cell, Cell) and cell.is_merged)
        return dict.fromkeys(merged, Refusal("the cell is merged with the one above. Give each row its own figure."))
    return {}


def _made(make: Callable[..., T], failed: T, faults: Faults, *columns: Sequence[str | None]) -> list[T]:
    made = []
    for i, cells in enumerate(zip(*columns, strict=True)):
        try:
            made.append(make(*cells))
        except Refusal as refusal:
            faults[i] = faults[i] or list(refusal.sentences)
            made.append(failed)
    return made


class Values:
    """`sections` are all of the file's, and `readers` has one for each that is read."""

    def __init__(self, name: str, sections: Sequence[Section], readers: Mapping[Section, PartReader]) -> None:
        self._name, self._sections, self._readers = name, sections, readers
        self._totals = Totals() if any(each.totals for each in readers) else None

    def blocks(self, columns: Sequence[str], headings: Mapping[str, str]) -> Iterator[Rows]:
        for section, block in self._runs():
            reader = self._readers[section]
            if self._totals:
                self._totals.count(len(block))
            if not (lines := reader.counting(block)):
                continue
            raw = [cells for _, cells in lines]
            (found, faults), ragged = reader.read(section, raw), reader.ragged(section, raw)
            faults = {i: list(dict.fromkeys(sentences)) for i, sentences in faults.items()} | ragged
            if self._totals:
                self._totals.add(found, reader.figures(raw, found))
            prefix, blank = place_of(self._name, section, 0)[:-1], [""] * len(lines)
            cells = list(zip(*(found.get(column, blank) for column in columns), strict=True))
            yield Rows(columns, [f"{prefix}{number}" for number, _ in lines], cells, dict(faults), headings, ragged)
        if self._totals:
            self._totals.refuse_if_wrong()

    def _runs(self) -> Iterator[tuple[Section, list[Line]]]:
        """Blocks of rows. A total is checked once the rows above it have been handed over."""
        for source, of_sheet in groupby(self._sections, lambda each: each.source):
            sections = list(of_sheet)
            if not any(each in self._readers for each in sections):
                continue
            lines = (line for line in source.lines() if line[0] > sections[0].first and any(line[1]))
            for section, following in zip(sections, [*sections[1:], None], strict=True):
                yield from self._runs_of(section, lines, following.first if following else None)

    def _runs_of(
        self, section: Section, lines: Iterator[Line], end: int | None
    ) -> Iterator[tuple[Section, list[Line]]]:
        block: list[Line] = []
        totals, others, is_read = dict(section.totals), section.others, section in self._readers
        last_other = max(others, default=0)
        if self._totals:
            self._totals.mark()
        for line in lines:
            number = line[0]
            if number == end:
                break
            if is_read and number not in others:
                block.append(line)
            if block and (len(block) >= grid.BLOCK_LINES or number in totals):
                yield section, block
                block = []
            if is_read and number in totals:
                self._check_total(section, *line)
            if is_read and end is None and number >= last_other:  # nothing but rows is left
                yield from ((section, rest) for rest in in_chunks(chain(block, lines), grid.BLOCK_LINES))
                return
        if block:
            yield section, block

    def _check_total(self, section: Section, number: int, cells: list[str]) -> None:
        assert self._totals is not None
        reader, place = self._readers[section], place_of(self._name, section, number)
        if count := vocabulary.ROW_COUNT.fullmatch(as_text(cells)):
            self._totals.check(place, "", ROWS, Decimal(count["first"] or count["last"]))
            return
        for column in (each for each in ADDING_UP if each in reader.part.fields):
            field = reader.part.fields[column]
            cell = cells[field.index] if field.index is not None and field.index < len(cells) else ""
            if (printed := reader.figure(column, cell)) is not None:
                self._totals.check(place, field.heading, column, printed)
        self._totals.mark()
