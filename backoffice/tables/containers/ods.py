"""OpenDocument spreadsheets, zipped (ods) or flat (fods)."""

import re
from collections.abc import Iterator
from datetime import datetime
from typing import IO
from xml.etree.ElementTree import Element

from backoffice.message import Message
from backoffice.tables import limits
from backoffice.tables.cells import Source
from backoffice.tables.containers.file import File, NoTable, has_password, refusing_damage
from backoffice.tables.containers.markup import elements
from backoffice.tables.containers.sheet import HIDDEN, Merge, Sheet, Workbook
from backoffice.tables.containers.values import parse_number, percent_cell, shown_date, shown_number, uncalculated

MANIFEST = "meta-inf/manifest.xml"
FLAT = re.compile(r"<office:document\s")
BARE = {"spreadsheet", "style", "table-properties", "table", "table-row"}
# Drawings and links can hold tables of their own. Taken whole, they are passed over.
WHOLE = {"table-cell", "covered-table-cell", "frame", "dde-link"}
ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/?[AV]|(?:Err|Fehler):[0-9]+")
SPACES = {"tab": "\t", "line-break": "\n"}


def recognises(file: File) -> bool:
    is_zipped = "content.xml" in file.parts or "encrypted-package" in file.parts
    return (is_zipped and (MANIFEST in file.parts or "mimetype" in file.parts)) or bool(FLAT.search(file.markup))


def sources(file: File) -> list[Source]:
    with refusing_damage(file.name, Message("an OpenDocument spreadsheet")):
        if not file.is_zip:
            with file.opener() as stream:
                return _sheets(file, stream)
        with file.unzipped() as package:
            if MANIFEST in file.parts:
                with package.open(file.parts[MANIFEST]) as manifest:
                    for _ in elements(manifest, file.name, bare={"encryption-data"}):
                        raise has_password(file.name)
            with package.open(file.parts["content.xml"]) as stream:
                return _sheets(file, stream)


def _sheets(file: File, stream: IO[bytes]) -> list[Source]:
    found = elements(stream, file.name, bare=BARE, whole=WHOLE)
    hiding_styles, workbook, column = _hiding_styles(found, file.name), Workbook(file), 1
    for element in found:
        if element.tag == "table":
            is_hidden = element.get("style-name") in hiding_styles
            workbook.add_sheet(element.get("name", "")).why_unread = HIDDEN if is_hidden else None
        elif element.tag == "table-row":
            workbook.sheet.start_row(times=_count(element, "number-rows-repeated"))
            column = 1
        elif element.tag.endswith("table-cell"):
            times = _count(element, "number-columns-repeated")
            if element.tag == "table-cell" and not workbook.sheet.why_unread:
                _read_cell(element, workbook.sheet, column, times, file.name)
            column += times
    return workbook.sources()


def _hiding_styles(found: Iterator[Element], name: str) -> set[str]:
    """Read up to the first sheet."""
    hiding, style = set[str](), ""
    for element in found:
        if element.tag == "spreadsheet":
            return hiding
        if element.tag == "style":
            style = element.get("name", "")
        elif element.tag == "table-properties" and element.get("display") == "false":
            hiding.add(style)
        if len(hiding) > limits.MOST_STYLES:
            raise limits.too_many_styles(name)
    raise NoTable(name, Message("an OpenDocument file, but no spreadsheet"))


def _count(element: Element, attribute: str) -> int:
    count = int(element.get(attribute, 1))
    if count < 1:
        raise ValueError(count)
    return count


def _read_cell(element: Element, sheet: Sheet, column: int, times: int, name: str) -> None:
    paragraphs = element.findall("p")
    if sum(abs(int(space.get("c", 1))) for space in element.iter("s")) > limits.LONGEST_LINE:
        raise limits.too_long(name, sheet.row)
    cell = _value(element, "\n".join(map(_text, paragraphs)).strip())
    if not cell and not paragraphs and "formula" in element.attrib and "string-value" not in element.attrib:
        sheet.put(column, uncalculated(element.attrib["formula"].partition("=")[2], sheet.row, column), times)
    elif cell:
        sheet.put(column, cell, times)
        if (rows := _count(element, "number-rows-spanned")) > 1:
            sheet.merge(Merge(sheet.row, column, sheet.row + rows - 1, column))


def _value(element: Element, shown: str) -> str:
    stored = element.attrib
    if "formula" in stored and (ERROR.fullmatch(shown) or stored.get("value-type") == "error"):
        return shown or "#VALUE!"  # its stored value is a zero or an empty text
    match stored.get("value-type"):
        case "float" | "currency" if stored.get("value"):
            return shown_number(parse_number(stored["value"]), shown)
        case "percentage" if stored.get("value"):
            return percent_cell(parse_number(stored["value"]))
        case "date" if stored.get("date-value"):
            return shown_date(datetime.fromisoformat(stored["date-value"]), shown)
        case "boolean" if stored.get("boolean-value"):
            return str(stored["boolean-value"].lower() in ("true", "1")).lower()
        case "time":
            return shown or stored.get("time-value", "")
    return stored.get("string-value", "").strip() or shown


def _text(element: Element) -> str:
    if element.tag == "s":
        return " " * int(element.get("c", 1))
    if element.tag == "annotation":
        return ""
    inner = "".join(_text(child) + (child.tail or "") for child in element)
    return SPACES.get(element.tag) or (element.text or "") + inner
