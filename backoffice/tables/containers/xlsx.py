"""Excel's xlsx and xlsm, Strict or not.

openpyxl reads the cells, but is handed them one at a time: on its own it holds a whole row and every style in memory.
"""

import posixpath
import re
import zipfile
from array import array
from collections.abc import Collection, Iterator
from typing import Any
from xml.etree.ElementTree import Element

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.tables import limits
from backoffice.tables.cells import Source
from backoffice.tables.containers import foreign
from backoffice.tables.containers.file import File, chunks_of, refusing_damage
from backoffice.tables.containers.markup import elements
from backoffice.tables.containers.sheet import CHART, HIDDEN, NO_WORKSHEET, Merge, Sheet, Workbook
from backoffice.tables.containers.values import LONGEST_FORMAT, formatted_cell, uncalculated

MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
FORMULA_WITHOUT_RESULT = re.compile(rb"</(?:\w{1,20}:)?f></(?:\w{1,20}:)?c>")
ESCAPE = re.compile("_x(000[9AD]|005F)_")
TRUE = ("1", "true")
# Built-in formats that openpyxl does not list: the dates of East Asian editions.
LOCAL_DATES = dict.fromkeys([*range(27, 32), 36, *range(50, 59)], "yyyy-mm-dd")


def recognises(file: File) -> bool:
    return "[content_types].xml" in file.parts and not foreign.recognises(file)


def sources(file: File) -> list[Source]:
    with refusing_damage(file.name, Message("an xlsx workbook")), file.unzipped() as package:
        return _Reader(file, package).sources()


class _SharedStrings:
    """The texts that cells refer to by number. Packed, since a list would take 60 bytes more for each."""

    def __init__(self, name: str) -> None:
        self._name, self._bytes, self._ends = name, bytearray(), array("I", [0])

    def append(self, text: str) -> None:
        self._bytes += text.encode()
        self._ends.append(len(self._bytes))
        if len(self._bytes) + len(self._ends) * self._ends.itemsize > limits.MOST_SHARED_BYTES:
            about = {"name": self._name, "most": limits.MOST_SHARED_BYTES // 10**6}
            raise Refusal("{name} has more than {most:,} MB of text. Split it, or save it as CSV.", **about)

    def __getitem__(self, index: int) -> str:
        if index < 0:
            raise IndexError(index)
        return self._bytes[self._ends[index] : self._ends[index + 1]].decode()


class _Reader:
    def __init__(self, file: File, package: zipfile.ZipFile) -> None:
        self._file, self._package = file, package
        self._is_1904 = self._never_calculated = False
        self._strings = _SharedStrings(file.name)
        self._formats: dict[int, str] = {}

    def sources(self) -> list[Source]:
        main = dict(self._relations("").values()).get("officeDocument", "xl/workbook.xml")
        listed, relations = self._read_workbook(main), self._relations(main)
        by_kind = dict(relations.values())
        if path := by_kind.get("styles") or self._if_present("xl/styles.xml"):
            self._read_formats(path)
        if path := by_kind.get("sharedStrings") or self._if_present("xl/sharedstrings.xml"):
            for text in self._elements(path, whole={"si"}):
                self._strings.append(_text(text))
        worksheets = {path for kind, path in relations.values() if kind == "worksheet"}
        self._never_calculated = self._never_calculated or any(map(self._lacks_a_result, worksheets))
        workbook = Workbook(self._file)
        for entry in listed:
            sheet = workbook.add_sheet(entry.attrib["name"])
            kind, path = relations.get(entry.get("id", ""), ("", ""))
            if entry.get("state", "visible") != "visible":
                sheet.why_unread = HIDDEN
            elif kind in ("worksheet", ""):
                worksheets.remove(path)  # fails for a sheet that has no part, or shares one
                self._read_sheet(path, sheet)
            else:
                sheet.why_unread = CHART if kind == "chartsheet" else NO_WORKSHEET
        return workbook.sources()

    def _if_present(self, path: str) -> str | None:
        return path if path in self._file.parts else None

    def _elements(self, path: str, bare: Collection[str] = (), whole: Collection[str] = ()) -> Iterator[Element]:
        with self._package.open(self._file.parts[path]) as stream:
            yield from elements(stream, self._file.name, bare=bare, whole=whole, prefix=MAIN)

    def _relations(self, path: str) -> dict[str, tuple[str, str]]:
        """By id, the kind and the path of each part that a part refers to."""
        folder, name = posixpath.split(path)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        relations: dict[str, tuple[str, str]] = {}
        for each in self._elements(listing, bare={"Relationship"}) if self._if_present(listing) else ():
            target = posixpath.normpath(posixpath.join(folder, each.attrib["Target"].replace("\\", "/")))
            if len(relations) > 3 * limits.MOST_SHEETS:
                raise limits.too_many_sheets(self._file.name)
            relations[each.attrib["Id"]] = posixpath.basename(each.attrib["Type"]), target.lstrip("/").lower()
        return relations

    def _read_workbook(self, path: str) -> list[Element]:
        sheets = []
        for element in self._elements(path, bare={"sheet", "workbookPr", "calcPr"}):
            self._is_1904 |= element.get("date1904") in TRUE
            self._never_calculated |= element.get("fullCalcOnLoad") in TRUE
            if element.tag == "sheet":
                sheets.append(element)
            if len(sheets) > limits.MOST_SHEETS:
                raise limits.too_many_sheets(self._file.name)
        return sheets

    def _read_formats(self, path: str) -> None:
        from openpyxl.styles.numbers import BUILTIN_FORMATS  # slow to import, and most files are text

        codes, used, section = {**LOCAL_DATES, **BUILTIN_FORMATS}, [], ""
        for element in self._elements(path, bare={"numFmts", "cellStyleXfs", "cellXfs", "dxfs", "numFmt", "xf"}):
            if element.tag not in ("numFmt", "xf"):
                section = element.tag
            elif section == "numFmts":
                codes[int(element.attrib["numFmtId"])] = element.get("formatCode", "")[:LONGEST_FORMAT]
            elif section == "cellXfs":
                used.append(int(element.get("numFmtId", "0")))
            if len(codes) + len(used) > limits.MOST_STYLES:
                raise limits.too_many_styles(self._file.name)
        self._formats = {style: codes.get(number, "") for style, number in enumerate(used)}

    def _lacks_a_result(self, path: str) -> bool:
        with self._package.open(self._file.parts[path]) as stream:
            tail = b""
            for chunk in chunks_of(stream):
                if b"f></" in tail + chunk and FORMULA_WITHOUT_RESULT.search(tail + chunk):
                    return True
                tail = chunk[-60:]
        return False

    def _read_sheet(self, path: str, sheet: Sheet) -> None:
        from openpyxl.utils.cell import range_boundaries
        from openpyxl.worksheet._reader import WorkSheetParser

        parser: Any = WorkSheetParser(None, self._strings, data_only=True)  # type: ignore[arg-type]
        for element in self._elements(path, bare={"row", "mergeCell"}, whole={"c"}):
            if element.tag == "c":
                self._read_cell(element, parser, sheet)
            elif element.tag == "row":
                sheet.start_row(int(float(element.attrib["r"])) if "r" in element.attrib else None)
                parser.col_counter = 0
            else:
                left, top, right, bottom = range_boundaries(element.attrib["ref"])
                sheet.merge(Merge(top or 1, left or 1, bottom or limits.MOST_ROWS, right or limits.MOST_COLUMNS))

    def _read_cell(self, element: Element, parser: Any, sheet: Sheet) -> None:
        if (inline := element.find(MAIN + "is")) is not None:
            element.remove(inline)  # openpyxl would take ten times as long over it
        cell = parser.parse_cell(element)
        value, column = cell["value"] if inline is None else _text(inline), cell["column"]
        if value is None and cell["data_type"] == "inlineStr":
            value = element.findtext(MAIN + "v")
        formula = element.find(MAIN + "f")
        if formula is not None and self._is_no_result(value, cell["data_type"]):
            sheet.put(column, uncalculated(formula.text or "", sheet.row, column))
        else:
            sheet.put(column, formatted_cell(value, self._formats.get(cell["style_id"], ""), is_1904=self._is_1904))

    def _is_no_result(self, value: object, data_type: str) -> bool:
        """A program that writes formulas without calculating them stores nothing, or a zero in place of each result."""
        if self._never_calculated:
            return value in (None, 0)
        return value is None and data_type != "str"  # an empty text is a result


def _text(element: Element) -> str:
    """A text, plain or in runs of different fonts, without its phonetic hints."""
    runs = [element, *element.findall(MAIN + "r")]
    text = "".join(run.findtext(MAIN + "t", "") for run in runs)
    return ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text
