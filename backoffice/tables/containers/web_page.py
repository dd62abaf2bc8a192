"""HTML tables, which many web applications offer as their export to Excel. A page is one sheet, as it is in Excel."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import partial
from html.parser import HTMLParser
from typing import NamedTuple

from backoffice.message import Message
from backoffice.tables import limits
from backoffice.tables.cells import Source
from backoffice.tables.containers.code_pages import decoding_of
from backoffice.tables.containers.file import File, NoTable, damaged, needs_saving, refusing_damage
from backoffice.tables.containers.sheet import Sheet, Workbook, repeated
from backoffice.tables.containers.values import parse_number, percent_cell, shown_date, shown_number
from backoffice.text import UNDECODED, stray_byte

KIND = Message("an HTML table")
PAGE = re.compile(r"<(?:!doctype\s+html|html|head|body|table|meta|style)[\s>]", re.IGNORECASE)
CHARSET = re.compile(r"""<(?:meta|\?xml)[^<>]{0,200}?(?:charset|encoding)\s*=\s*["']?([\w-]{1,30})""", re.IGNORECASE)
UNSEEN = {"script", "style", "title", "xml", "comment"}
ROW_GROUPS = {"thead", "tbody", "tfoot"}
BLOCKS = {"br", "p", "div", "li", "hr", "caption", "pre", "h1", "h2", "h3", "h4", "h5", "h6"}
WHITE_SPACE = re.compile("[ \t\r\n\f]+")
BETWEEN_ATTRIBUTES = re.compile(r"""[\s/"']""")
MOST_ATTRIBUTES = 50_000  # room for the slashes of an embedded picture
PIECE = 2**16
DAY_ZERO = date(1899, 12, 30)


def recognises(file: File) -> bool:
    return bool(PAGE.search(file.markup))


def sources(file: File) -> list[Source]:
    decoding, workbook = decoding_of(file, _declared_code_page(file)), Workbook(file)
    page = _Page(workbook.add_sheet(""), file.name)
    with refusing_damage(file.name, KIND), io.TextIOWrapper(file.opener(), decoding.encoding, decoding.errors) as text:
        line = 1
        for piece in iter(partial(text.read, PIECE), ""):
            if stray := UNDECODED.search(piece) or re.search("\0", piece):
                raise stray_byte(file.name, line + piece.count("\n", 0, stray.start()))
            line += piece.count("\n")
            page.feed(piece.replace("\ufeff", ""))
            page.check_unfinished()
        page.finish()
        return [source._replace(code_page=decoding.code_page) for source in workbook.sources()]


def _declared_code_page(file: File) -> str | None:
    if declared := CHARSET.search(file.markup):
        with suppress(LookupError):
            name = codecs.lookup(declared[1]).name
            # Pages that say Latin-1 mean Windows-1252, which is judged like any text, since templates say so blindly.
            if name.startswith(("cp", "iso8859", "mac", "koi8")) and name not in ("iso8859-1", "cp1252"):
                return name
    return None


class _Span(NamedTuple):
    last_row: int
    width: int
    cell: str


@dataclass
class _Table:
    """A table that is open, with the row and the cell that are being read."""

    rows: int = 0
    column: int = 1  # of the next cell
    cells: dict[int, str] = field(default_factory=dict)
    spans: dict[int, _Span] = field(default_factory=dict)  # by column, the cells that reach into later rows
    is_in_row: bool = False
    has_lines: bool = False
    attributes: dict[str, str | None] | None = None  # of the open cell
    text: str = ""


class _Page(HTMLParser):
    """End tags of cells and rows may be left out, as HTML allows. Those of tables show that the file is whole."""

    def __init__(self, sheet: Sheet, name: str) -> None:
        super().__init__()
        self._sheet, self._name = sheet, name
        self._tables: list[_Table] = []
        self._loose_text = self._unseen = ""
        self._has_table = self._has_frames = self._awaits_end = False

    def check_unfinished(self) -> None:
        """The parser keeps a tag or a comment until it ends, and needs a kilobyte for each attribute."""
        rest = self.rawdata
        if len(rest) > limits.LONGEST_MARKUP:
            raise limits.too_long_markup(self._name)
        if not self._unseen and re.match("<[a-zA-Z]", rest) and len(BETWEEN_ATTRIBUTES.findall(rest)) > MOST_ATTRIBUTES:
            raise damaged(self._name, KIND)

    def finish(self) -> None:
        self.feed("<br>")  # brings out the last text
        if self._tables or self._awaits_end or self._unseen or self.rawdata:
            raise damaged(self._name, KIND)
        if self._has_frames:
            raise needs_saving(self._name, Message("a web page whose sheets are in other files"))
        if not self._has_table:
            raise NoTable(self._name, Message("a web page without a table"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if self._unseen:
            return
        if tag in UNSEEN:
            self._unseen = tag
        elif tag == "table":
            self._start_table()
        elif tag in BLOCKS:
            self._break_line()
        elif tag in ("td", "th", "tr", *ROW_GROUPS):
            self._start_part(self._tables[-1], tag, dict(attrs))
        self._awaits_end |= tag in ("html", "body")
        self._has_frames |= tag == "frameset"

    def handle_endtag(self, tag: str) -> None:
        if self._unseen:
            self._unseen = "" if tag == self._unseen else self._unseen
        elif tag in BLOCKS and tag != "br":
            self._break_line()
        elif tag in ("html", "body"):
            self._awaits_end = False
        elif self._tables and tag == "table":
            self._end_table()
        elif self._tables and tag in ("td", "th", "tr"):
            self._end_cell(self._tables[-1])
            self._tables[-1].is_in_row &= tag != "tr"

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            self._add_text(WHITE_SPACE.sub(" ", data))

    def _open_cell(self) -> _Table | None:
        return self._tables[-1] if self._tables and self._tables[-1].attributes is not None else None

    def _add_text(self, text: str) -> None:
        if table := self._open_cell():
            table.text += text
        elif self._loose_text or not text.isspace():
            self._loose_text += text
        if len(table.text if table else self._loose_text) > limits.LONGEST_LINE:
            raise limits.too_long(self._name, self._sheet.row + 1)

    def _break_line(self) -> None:
        if self._open_cell():
            self._add_text("\n")
        elif self._loose_text:
            if self._tables:
                self._end_row(self._tables[-1])
            self._write({1: _tidied(self._loose_text)})
            self._loose_text = ""

    def _write(self, cells: dict[int, str]) -> None:
        self._sheet.start_row()
        for column in sorted(cells):
            self._sheet.put(column, cells[column])

    def _start_table(self) -> None:
        self._break_line()
        if len(self._tables) >= limits.MOST_DEPTH:
            raise limits.too_deep(self._name)
        self._tables.append(_Table())
        self._has_table = True

    def _end_table(self) -> None:
        table = self._tables[-1]
        self._end_cell(table)
        self._break_line()
        is_one_row_in_cell = len(self._tables) > 1 and not table.has_lines
        if is_one_row_in_cell and (len(table.cells) <= 1 or any(self._tables[-2].cells.values())):
            self._tables.pop()  # it only frames the value of that cell
            self._add_text("\n".join(table.cells.values()))
        else:
            self._end_row(table)
            self._tables.pop()
            self._write({})

    def _start_part(self, table: _Table, tag: str, attributes: dict[str, str | None]) -> None:
        self._end_cell(table)
        self._break_line()
        is_cell = tag in ("td", "th")
        if not is_cell or not table.is_in_row:
            self._end_row(table)
            table.rows += 1
            table.column, table.is_in_row = 1, tag not in ROW_GROUPS
            is_new_group = tag in ROW_GROUPS
            table.spans = {} if is_new_group else {at: s for at, s in table.spans.items() if s.last_row >= table.rows}
            table.cells = {column: span.cell for column, span in table.spans.items()}
            self._sheet.count_fillers(len(table.spans))
        if is_cell:
            table.attributes = attributes

    def _end_cell(self, table: _Table) -> None:
        if (attributes := table.attributes) is None:
            return
        while table.column in table.spans:
            table.column += table.spans[table.column].width
        cell = _cell(_tidied(table.text), attributes.get("x:num") or attributes.get("sdval"))
        table.cells[table.column] = cell
        if table.column > limits.MOST_COLUMNS:
            raise limits.too_wide(self._name, self._sheet.row + 1)
        width, height = _span(attributes.get("colspan")) or 1, _span(attributes.get("rowspan")) or limits.MOST_ROWS
        if height > 1:
            table.spans[table.column] = _Span(table.rows + height - 1, width, repeated(cell))
        table.column += width
        table.attributes, table.text = None, ""

    def _end_row(self, table: _Table) -> None:
        if table.cells:
            for title in self._titles():
                self._write({1: title})
            self._write(table.cells)
            table.cells, table.has_lines = {}, True

    def _titles(self) -> Iterator[str]:
        """Where a table only lays out the page, the text in its cell stands above the table within that cell."""
        for outer in self._tables[:-1]:
            text, outer.text = _tidied(outer.text), ""
            yield from text.splitlines()


def _tidied(text: str) -> str:
    if "\n" in text or "  " in text:
        text = "\n".join(filter(None, (re.sub(" +", " ", line).strip() for line in text.split("\n"))))
    return text.strip()


def _span(attribute: str | None) -> int:
    digits = re.match(r"\s*([0-9]{1,9})", attribute or "")
    return int(digits[1]) if digits else 1


def _cell(shown: str, stored: str | None) -> str:
    """Spreadsheet programs store a number beside its text. It counts where the text is that number, or that date."""
    if not stored or len(shown) > 50 or shown.startswith("#"):  # an error is stored as a zero
        return shown
    with suppress(ValueError, OverflowError):
        value, groups = parse_number(stored), re.findall("[0-9]+", shown)
        if shown.endswith("%"):
            return percent_cell(value)
        digits = int("".join(groups) or 0)
        is_rounded = any(abs(abs(value) * 10**places - digits) <= 0.5001 for places in range(16))
        if is_rounded and ":" not in shown:
            return shown_number(value, shown)
        day = DAY_ZERO + timedelta(value)
        numbers, years = set(map(int, groups)), {day.year, day.year % 100}
        # A page does not say when its days are counted from, so the year must be there to confirm it.
        if value > 366 and numbers & years and numbers <= {day.day, day.month, *years}:
            return shown_date(day, shown)
    return shown
