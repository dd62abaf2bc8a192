"""Reading and writing comma-separated tables."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches
from pathlib import Path
from typing import TypeVar

from backoffice.errors import Problems, Refusal
from backoffice.text import decode, read_bytes

T = TypeVar("T")

# Spreadsheets run a cell that starts with = + - or @. An apostrophe in front keeps it text.
FORMULA = re.compile(r"'*[=+\-@\t\r]")


@dataclass(frozen=True)
class Row:
    place: str
    cells: Mapping[str, str]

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


@dataclass(frozen=True)
class Table:
    name: str
    columns: Sequence[str]
    rows: Sequence[Row]

    def check_columns(self, required: Sequence[str], known: Sequence[str]) -> None:
        """Other columns are ignored, unless one looks like a misspelling of a column that is absent."""
        if missing := [column for column in required if column not in self.columns]:
            raise Refusal(
                f"{self.name} has no column {', '.join(missing)}. "
                f"Its first row must name at least {', '.join(required)}."
            )
        absent = [column for column in known if column not in self.columns]
        for column in self.columns:
            if column not in known and (meant := get_close_matches(column, absent, n=1, cutoff=0.85)):
                raise Refusal(f"{self.name} has a column {column}. Should it be {meant[0]}?")


def parse_rows(rows: Iterable[Row], parse: Callable[[Row], T]) -> list[T]:
    """Parse every row, or refuse with all that is wrong in any of them."""
    problems, parsed = Problems(), []
    for row in rows:
        with problems.at(row.place):
            parsed.append(parse(row))
    problems.refuse_if_any()
    return parsed


def read_table(path: Path) -> Table:
    return parse_table(decode(read_bytes(path), path.name), path.name)


def parse_table(text: str, name: str) -> Table:
    lines = _lines(text, name)
    if not lines:
        raise Refusal(f"{name} is empty.")
    (_, header), *body = lines
    columns = _columns(header, name)
    problems, rows = Problems(), []
    for number, cells in body:
        place = f"{name} row {number}"
        with problems.at(place):
            # A stray decimal comma or a cut line shifts every later figure, so the count must fit.
            if len(cells) < len(columns) or any(cells[len(columns) :]):
                raise Refusal(f"it has {len(cells)} cells, but the first row names {len(columns)} columns.")
            rows.append(Row(place, dict(zip(columns, map(_unescaped, cells), strict=False))))
    problems.refuse_if_any()
    return Table(name, columns, rows)


def _lines(text: str, name: str) -> list[tuple[int, list[str]]]:
    first_line = text.lstrip().partition("\n")[0]
    if "," not in first_line and re.search(r"[;\t|]", first_line):
        raise Refusal(f"{name} does not separate its columns with commas. Save it as comma-separated CSV.")
    reader = csv.reader(io.StringIO(text), skipinitialspace=True, strict=True)
    try:
        lines = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise Refusal(f"{name} row {reader.line_num} is not valid CSV: {error}.") from None
    return [(number, cells) for number, cells in lines if any(cells)]


def _columns(header: list[str], name: str) -> list[str]:
    columns = [re.sub(r"[\s/-]+", "_", cell.lower()) for cell in header]
    while not columns[-1]:
        columns.pop()
    if twice := [column for column, count in Counter(columns).items() if column and count > 1]:
        raise Refusal(f"{name} has more than one column {twice[0]}.")
    return columns


def _unescaped(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


def _cell(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case Decimal():
            return f"{value:f}"
        case str() if FORMULA.match(value):
            return f"'{value}"
    return str(value)


def format_table(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> str:
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    return out.getvalue()
