"""Excel 2003's XML spreadsheets, which reporting tools still write and name xls."""

import re
from datetime import datetime
from xml.etree.ElementTree import Element

from backoffice.message import Message
from backoffice.tables import limits
from backoffice.tables.cells import Source
from backoffice.tables.containers.file import File, refusing_damage
from backoffice.tables.containers.markup import elements
from backoffice.tables.containers.sheet import HIDDEN, Merge, Workbook
from backoffice.tables.containers.values import LONGEST_FORMAT, formatted_cell, parse_number, uncalculated

ROOT = re.compile(r"<(?:\w{1,20}:)?Workbook\s[^>]{0,2000}urn:schemas-microsoft-com:office:spreadsheet")
NAMED_FORMATS = {
    **dict.fromkeys(["General Date", "Long Date", "Medium Date", "Short Date"], "yyyy-mm-dd"),
    **dict.fromkeys(["Long Time", "Medium Time", "Short Time"], "hh:mm"),
    **dict.fromkeys(["General Number", "Currency", "Euro Currency", "Fixed", "Standard", "Scientific"], ""),
    **dict.fromkeys(["Yes/No", "True/False", "On/Off"], ""),
    "Percent": "0%",
}
NO_DAY = "1899-12-31T"  # stands before a time of day


def recognises(file: File) -> bool:
    return bool(ROOT.search(file.markup))


def sources(file: File) -> list[Source]:
    with refusing_damage(file.name, Message("an Excel 2003 XML workbook")), file.opener() as stream:
        reader = _Reader(file)
        for element in elements(stream, file.name, bare=reader.BARE, whole=reader.WHOLE):
            reader.read(element)
        return reader.workbook.sources()


class _Reader:
    BARE = frozenset({"Date1904", "Worksheet", "Table", "Column", "Row"})
    # The options have rows and columns of their own, as page breaks do.
    WHOLE = frozenset({"Style", "Cell", "WorksheetOptions", "PageBreaks"})

    def __init__(self, file: File) -> None:
        self.workbook, self._name = Workbook(file), file.name
        self._is_1904 = False
        self._formats: dict[str, str] = {}
        self._column_styles: dict[int, str | None] = {}
        self._table_style: str | None = None
        self._row_style: str | None = None
        self._merged_until: dict[int, int] = {}  # by column, the last row of its merged cell
        self._last_row = self._column = 0

    def read(self, element: Element) -> None:
        match element.tag:
            case "Cell":
                self._read_cell(element)
            case "Row":
                self.workbook.sheet.start_row(int(element.get("Index", self._last_row + 1)))
                self._last_row = self.workbook.sheet.row + int(element.get("Span", 0))
                self._row_style, self._column = element.get("StyleID"), 0
            case "Column" if not self._last_row:
                first, last = self._columns(element, "Span")
                columns = range(first, min(last, limits.MOST_COLUMNS) + 1)
                self._column_styles.update(dict.fromkeys(columns, element.get("StyleID")))
            case "Table":
                self._table_style = element.get("StyleID")
            case "Worksheet":
                self.workbook.add_sheet(element.get("Name", ""))
                self._column_styles, self._merged_until, self._last_row, self._column = {}, {}, 0, 0
            case "WorksheetOptions" if "Hidden" in element.findtext("Visible", ""):
                self.workbook.sheet.why_unread = HIDDEN
            case "Style":
                self._read_style(element)
            case "Date1904":
                self._is_1904 = True

    def _columns(self, element: Element, further: str) -> tuple[int, int]:
        """The first and the last column that an element takes."""
        first = int(element.get("Index", self._column + 1))
        last = first + int(element.get(further, 0))
        if not self._column < first <= last:
            raise ValueError("The columns are out of order.")
        self._column = last
        return first, last

    def _read_style(self, style: Element) -> None:
        own = style.find("NumberFormat")
        code = self._formats.get(style.get("Parent", ""), "") if own is None else own.get("Format", "")
        self._formats[style.get("ID", "")] = NAMED_FORMATS.get(code, code[:LONGEST_FORMAT])
        if len(self._formats) > limits.MOST_STYLES:
            raise limits.too_many_styles(self._name)

    def _read_cell(self, element: Element) -> None:
        sheet = self.workbook.sheet
        column, last = self._columns(element, "MergeAcross")
        style = element.get("StyleID") or self._row_style or self._column_styles.get(column) or self._table_style
        value = _value(element.find("Data"))
        if value not in (None, "") and self._merged_until.get(column, 0) >= sheet.row:
            raise ValueError("The row does not skip a merged cell, so its values may be in the wrong columns.")
        if value is None and "Formula" in element.attrib:
            sheet.put(column, uncalculated(element.attrib["Formula"], sheet.row, column))
        else:
            sheet.put(column, formatted_cell(value, self._formats.get(style or "Default", ""), is_1904=self._is_1904))
        if rows_below := int(element.get("MergeDown", 0)):
            sheet.merge(Merge(sheet.row, column, sheet.row + rows_below, last))
            self._merged_until[column] = sheet.row + rows_below


def _value(data: Element | None) -> object:
    if data is None:
        return None
    text, kind = "".join(data.itertext()).strip(), data.get("Type", "String")
    if not text:
        return "" if kind == "String" else None
    try:
        match kind:
            case "Number":
                return parse_number(text)
            case "DateTime":
                return text.removeprefix(NO_DAY)[:8] if text.startswith(NO_DAY) else datetime.fromisoformat(text)
            case "Boolean":
                return text.lower() in ("1", "true")
    except ValueError:  # templates call anything a number
        pass
    return text
