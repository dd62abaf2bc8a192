"""Writing tables as CSV that a spreadsheet opens safely."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

# Spreadsheets run a cell that starts with = + - or @. An apostrophe in front keeps it text.
FORMULA = re.compile(r"(?!-[0-9.]+\Z)'*[=+\-@\t\r]")


def unescaped(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


def cell_text(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case Decimal():
            return f"{value:f}"
    return str(value)


def _cell(value: object) -> str:
    text = cell_text(value)
    return f"'{text}" if FORMULA.match(text) else text


def format_table(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> str:
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    return out.getvalue()
