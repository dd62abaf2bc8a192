"""Writing tables as workbooks, and as files of either format."""

import io
import traceback
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.utils import timezone

from backoffice.errors import Refusal
from backoffice.replacing import replace_file
from backoffice.tables import format_table
from backoffice.text import refusing_unwritable

Rows = Iterable[Mapping[str, object]]

# What Excel keeps. Beyond these it rounds or cuts without a word.
DIGITS, MOST_ROWS, LONGEST_TEXT, FIRST_YEAR = 15, 1_048_576, 32_767, 1901
WIDEST_COLUMN = 60


def survives(figure: Decimal) -> bool:
    """Whether a spreadsheet, which calculates in floating point, gives back every digit."""
    digits = "".join(map(str, figure.as_tuple().digits)).strip("0")
    return figure.is_finite() and len(digits) <= DIGITS and (not figure or -DIGITS <= figure.adjusted() < DIGITS)


class _Sheet:
    def __init__(self, workbook: Any) -> None:
        self.sheet = workbook.add_worksheet()
        self.format = cache(lambda pattern: workbook.add_format({"num_format": pattern}))
        self.widths: dict[int, int] = {}

    def write(self, row: int, column: int, value: object) -> None:
        match value:
            case None | "":
                return
            case bool():
                self.sheet.write_boolean(row, column, value)
            case Decimal() | int():
                self.figure(row, column, Decimal(value))
            case datetime():
                value = timezone.make_naive(value) if timezone.is_aware(value) else value
                self.sheet.write_datetime(row, column, value, self.format("yyyy-mm-dd hh:mm:ss"))
            case date() if value.year >= FIRST_YEAR:
                self.sheet.write_datetime(row, column, value, self.format("yyyy-mm-dd"))
            case _:
                self.text(row, column, str(value), self.format("@"))
        self.widths[column] = max(self.widths.get(column, 0), len(str(value)))

    def figure(self, row: int, column: int, figure: Decimal) -> None:
        written = f"{figure:f}"
        if survives(figure):
            places = len(written.partition(".")[2])
            self.sheet.write_number(row, column, figure, self.format(f"0.{'0' * places}".rstrip(".")))
        else:
            self.text(row, column, written, self.format("@"))

    def text(self, row: int, column: int, text: str, style: Any) -> None:
        if len(text) > LONGEST_TEXT:
            most = LONGEST_TEXT
            raise Refusal(
                "Row {row} has a text of more than {most:,} characters. Export it as CSV.", row=row + 1, most=most
            )
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own XML and write it unescaped. In pieces, it is escaped.
            self.sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
        else:
            self.sheet.write_string(row, column, text, style)


@contextmanager
def _workbook(out: io.BytesIO) -> Iterator[Any]:
    """A workbook that keeps its rows in temporary files. If those cannot be written, it raises `OSError`."""
    import xlsxwriter  # slow to import, and every command would

    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        try:
            with xlsxwriter.Workbook(out, {"constant_memory": True, "tmpdir": folder}) as workbook:
                yield workbook
        except xlsxwriter.exceptions.FileCreateError as error:
            [cause] = error.args
            traceback.clear_frames(cause.__traceback__)  # or its open zip file complains when the program ends
            raise cause from None


def format_workbook(columns: Sequence[str], rows: Rows) -> bytes:
    """The header and rows of `format_table`, as xlsx. Text is never taken for a formula, a link or a number."""
    out = io.BytesIO()
    with _workbook(out) as workbook:
        cells, bold, last = _Sheet(workbook), workbook.add_format({"bold": True}), 0
        for index, name in enumerate(columns):
            cells.text(0, index, name, bold)
        for last, row in enumerate(rows, start=1):
            if last >= MOST_ROWS:
                most = MOST_ROWS - 1
                raise Refusal("A workbook holds {most:,} rows, and there are more. Export them as CSV.", most=most)
            for index, name in enumerate(columns):
                cells.write(last, index, row.get(name))
        for index, name in enumerate(columns):
            width = max(cells.widths.get(index, 0), len(name) + 2)  # the filter's button needs room
            cells.sheet.set_column(index, index, min(width + 2, WIDEST_COLUMN))
        cells.sheet.freeze_panes(1, 0)
        cells.sheet.autofilter(0, 0, last, len(columns) - 1)
    return out.getvalue()


def write_table(path: Path, columns: Sequence[str], rows: Rows) -> None:
    """A workbook if the name ends in .xlsx, and CSV otherwise. A failure leaves an earlier file as it was."""
    if path.suffix.lower() in (".xls", ".xlsm", ".ods", ".pdf"):
        raise Refusal("{name} cannot be written in that format. End its name in .xlsx or .csv.", name=path.name)
    is_workbook = path.name.lower().endswith(".xlsx")
    with refusing_unwritable(path):
        replace_file(path, format_workbook(columns, rows) if is_workbook else format_table(columns, rows).encode())
