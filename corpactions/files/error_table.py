"""An upload's own lines with a column of reasons, for whoever must put the file right."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import chain

from backoffice.language import translate_message
from backoffice.message import Message
from backoffice.tables import Notation, Table, format_table
from backoffice.tables.cells import Cell, Exact
from backoffice.tables.header import is_number
from backoffice.tables.profile import place_of
from backoffice.tables.spreadsheets import format_workbook
from corpactions.files.kinds import FILE_KINDS
from corpactions.files.originals import opened
from corpactions.files.preview import questions_about
from corpactions.models import Upload
from series.files.kind import Load


class _Heading(str):
    """The writers know a column by its heading, but a file's first line may have equal or empty cells."""

    __hash__ = object.__hash__

    def __eq__(self, other: object) -> bool:
        return self is other


def has_bad_rows(upload: Upload) -> bool:
    return any(place for place, _ in upload.result.get("faults", []))


def error_table(upload: Upload, extension: str) -> bytes:
    """The reasons are in the active language. Each line of the first sheet keeps its number."""
    with opened(upload) as opener:
        table = Table(opener, upload.name, Notation.from_json(upload.choices))
        questions_about(table, FILE_KINDS[upload.kind], Load())
        lines = _lines(table, upload)
        columns: list[str] = [_Heading(cell) for cell in next(lines)]
        rows = (dict(zip(columns, line, strict=True)) for line in lines)
        if extension == "xlsx":
            return format_workbook(columns, rows)
        text = format_table(columns, rows)
    if (delimiter := table.read_parts[0].sections[0].source.delimiter or ",") != ",":
        text = _with_delimiter(text, delimiter)
    return text.encode("utf-8-sig")  # without the mark, Excel garbles umlauts


def _with_delimiter(text: str, delimiter: str) -> str:
    """The file's own delimiter is evidence of its decimal mark, should it be put right and come again."""
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator="\n").writerows(csv.reader(io.StringIO(text)))
    return out.getvalue()


def _lines(table: Table, upload: Upload) -> Iterator[list[object]]:
    faults, reasons = upload.result["faults"], defaultdict[str, list[str]](list)
    for place, sentence in faults:
        reasons[place].append(translate_message(sentence))
    sections = [section for part in table.read_parts for section in part.sections]
    headers = {place_of(table.name, part.sections[0], part.sections[0].first) for part in table.read_parts}
    sheets = {place_of(table.name, each, 0)[:-1]: each.source.name for each in sections}
    width = max(len(cells) for _, cells in table.lines())

    def line(cells: list[str], sheet: str, reason: str) -> list[object]:
        padding = [""] * (width - len(cells))
        return [*map(_value, cells), *padding, *([sheet] if len(sheets) > 1 else []), reason]

    for place, cells in table.lines():
        if place in headers:
            yield line(cells, translate_message(Message("Sheet")), translate_message(Message("Reason")))
        else:
            yield line(cells, sheets[place.rstrip("0123456789")], " ".join(reasons.pop(place, ())))
    beyond_the_limit = map(translate_message, upload.result.get("errors", [])[len(faults) :])
    for reason in chain(*reasons.values(), beyond_the_limit):
        yield line([], "", reason)


def _value(cell: str) -> object:
    """A workbook's numbers and dates stay such, so that their spelling cannot be misread."""
    if isinstance(cell, Cell) and cell.shown:
        return cell.shown
    if isinstance(cell, Exact) and is_number(cell):
        return Decimal(cell)
    if isinstance(cell, Exact) and len(cell) == len("2015-05-07"):
        return date.fromisoformat(cell)
    return str(cell)
