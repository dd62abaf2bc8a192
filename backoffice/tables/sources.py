"""From a file's bytes to its lines of cells, one at a time, so that memory stays flat."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time
from decimal import Decimal
from functools import partial
from itertools import chain, count, islice, repeat
from typing import IO, Any

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.tables.cells import Exact, Lines, Opener, Source, Uncalculated
from backoffice.text import encoding_of, stray_byte

MOST_ROWS = 5_000_000
MOST_BYTES = 10**9  # of a file, and of a workbook once it is unpacked
LONGEST_LINE = 100_000
MOST_TITLE_ROWS = 50
DELIMITERS = ",;\t|"
CHUNK = 2**20
CODE_PAGES: dict[str, Message] = {}
UNDECODED = re.compile("[\udc80-\udcff]")
# In a workbook's XML, where a tag may have a prefix.
FORMULA = re.compile(rb"<(?:\w{1,20}:)?f[\s>/]")
NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad\s?=\s?["'](?:1|true)|</(?:\w{1,20}:)?f></(?:\w{1,20}:)?c>""")


def sources_of(opener: Opener, name: str, encoding: str | None = None) -> list[Source]:
    with opener() as file:
        start, size = file.read(8), file.seek(0, io.SEEK_END)
        if size > MOST_BYTES:
            raise Refusal("{name} is larger than {most:,} MB. Split it.", name=name, most=MOST_BYTES // 10**6)
        if start.startswith(b"\xd0\xcf\x11\xe0"):
            raise Refusal("{name} is an old Excel file, or has a password. Save it as xlsx or CSV.", name=name)
        if start.startswith(b"PK\x03\x04"):
            return _sheets(opener, name)
        file.seek(0)
        encoding = encoding or encoding_of(iter(lambda: file.read(CHUNK), b""), name)
        file.seek(0)
        # Counting line ends is quick. The exact limit, on rows with content, is checked while reading.
        if sum(chunk.count(b"\n") for chunk in iter(lambda: file.read(CHUNK), b"")) > MOST_ROWS + MOST_TITLE_ROWS + 1:
            raise too_many_rows(name)
    return [Source(_text_reader(opener, name, encoding, each), each) for each in DELIMITERS]


def too_many_rows(name: str) -> Refusal:
    return Refusal("{name} has more than {most:,} rows. Split it.", name=name, most=MOST_ROWS)


def _text_reader(opener: Opener, name: str, encoding: str, delimiter: str) -> Callable[[], Lines]:
    def checked(row: int, line: str) -> str:
        if len(line) > LONGEST_LINE:
            about = {"name": name, "row": row, "most": LONGEST_LINE}
            raise Refusal("{name} row {row} is longer than {most:,} characters. Is it a table?", **about)
        if "\0" in line or (not line.isascii() and UNDECODED.search(line)):
            raise stray_byte(name, row)
        return line.replace("\ufeff", "").rstrip("\x1a")

    def pieces(text: IO[str]) -> Iterator[Iterable[str]]:
        """Most lines need no check of their own, and that is told for many at once."""
        text_lines, first = iter(partial(text.readline, LONGEST_LINE + 1), ""), 1
        while piece := list(islice(text_lines, 100)):
            whole = "".join(piece)
            is_plain = len(whole) <= LONGEST_LINE and whole.isascii() and "\0" not in whole and "\x1a" not in whole
            yield piece if is_plain else map(checked, count(first), piece)
            first += len(piece)

    def lines() -> Lines:
        with io.TextIOWrapper(opener(), encoding, "surrogateescape") as text:
            reader = csv.reader(chain.from_iterable(pieces(text)), delimiter=delimiter, skipinitialspace=True)
            try:
                for cells in reader:
                    yield reader.line_num, _trimmed(cells, delimiter)
            except csv.Error as error:
                row = reader.line_num
                raise Refusal("{name} row {row} is not valid CSV: {why}.", name=name, row=row, why=error) from None
            except UnicodeError:
                raise stray_byte(name, reader.line_num + 1) from None

    return lines


def _trimmed(cells: list[str], delimiter: str) -> list[str]:
    content = "".join(cells)
    if " " not in content and content.isprintable():  # which no other white space is
        return cells
    if "\n" in content and any("\n" in cell and delimiter in cell for cell in cells):
        raise csv.Error(Message("a quotation mark is not closed"))
    return list(map(str.strip, cells))


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except Refusal:
        raise
    except Exception as error:  # a damaged file fails in the zip, XML or cell layer, each in its own way
        why = type(error).__name__
        raise Refusal("{name} is not a readable xlsx workbook ({why}).", name=name, why=why) from error


@contextmanager
def _workbook(opener: Opener, name: str, *, data_only: bool = True) -> Iterator[Any]:
    import openpyxl  # slow to import, and most files are text

    with _refusing_damage(name), opener() as file:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            workbook = openpyxl.load_workbook(file, read_only=True, data_only=data_only)
        yield workbook


def _sheets(opener: Opener, name: str) -> list[Source]:
    def rows(title: str, *, data_only: bool) -> Iterator[Any]:
        with _workbook(opener, name, data_only=data_only) as workbook:
            sheet = workbook[title]
            sheet.reset_dimensions()  # the size that a file states can be wrong, and would cut it short
            yield from sheet.iter_rows()

    def lines(title: str) -> Lines:
        # openpyxl gives a cell's result or its formula, so a workbook with formulas is read twice, side by side.
        written = rows(title, data_only=False) if has_formulas else repeat(())
        for number, (cells, formulas) in enumerate(zip(rows(title, data_only=True), written, strict=False), start=1):
            if number > MOST_ROWS + MOST_TITLE_ROWS:
                raise too_many_rows(name)
            with _refusing_damage(name):
                texts = [_cell_text(cell) for cell in cells]
            for index, formula in enumerate(formulas):
                if formula.data_type == "f" and _lacks_result(cells[index], never_calculated):
                    texts[index] = _uncalculated(formula)
            yield number, texts

    with _refusing_damage(name), opener() as file, zipfile.ZipFile(file) as package:
        if sum(part.file_size for part in package.infolist()) > MOST_BYTES:
            most = MOST_BYTES // 10**6
            raise Refusal("{name} unpacks to more than {most:,} MB. Split it, or save it as CSV.", name=name, most=most)
        has_formulas = _mentions(package, FORMULA)
        never_calculated = has_formulas and _mentions(package, NEVER_CALCULATED)
    with _workbook(opener, name) as workbook:
        return [
            Source(partial(lines, sheet.title), name=sheet.title)
            for sheet in workbook.worksheets
            if sheet.sheet_state == "visible"
        ]


def _mentions(package: zipfile.ZipFile, pattern: re.Pattern[bytes]) -> bool:
    for part in (each for each in package.namelist() if each.endswith(".xml")):
        with package.open(part) as xml:
            tail = b""
            while chunk := xml.read(CHUNK):
                if pattern.search(tail + chunk):
                    return True
                tail = chunk[-60:]
    return False


def _lacks_result(cell: Any, never_calculated: bool) -> bool:
    """A program that writes formulas without calculating them stores nothing, or a zero in place of each result."""
    if never_calculated:
        return cell.value in (None, 0, time())  # a zero in a date's format reads as midnight
    return cell.value is None and cell.data_type != "str"  # an empty text is a result


def _uncalculated(cell: Any) -> Uncalculated:
    formula = Uncalculated(cell.value if isinstance(cell.value, str) else getattr(cell.value, "text", "="))
    formula.coordinate = cell.coordinate
    return formula


def _cell_text(cell: Any) -> str:
    match value := cell.value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case int() | float():
            # A workbook keeps 15 digits. Any more are the float's noise.
            return Exact(format(Decimal(f"{value:.15g}") if isinstance(value, float) else Decimal(value), "f"))
        case datetime() if value.time() != time():
            return str(value)
        case date():
            # Excel turns a typed JUN24 into the first of the month, and shows no day.
            has_day = "d" in cell.number_format.lower() or value.day > 1
            return Exact(f"{value:%Y-%m-%d}" if has_day else f"{value:%Y-%m}")
    return str(value).strip()
