"""Excel's binary workbooks up to 2003. The other Office files of that time have the same wrapper, and are told here."""

import io
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.tables import limits
from backoffice.tables.cells import Source
from backoffice.tables.containers.file import File, NoTable, has_password, refusing_damage
from backoffice.tables.containers.foreign import POWERPOINT, WORD
from backoffice.tables.containers.sheet import CHART, HIDDEN, NO_WORKSHEET, Merge, Sheet, Workbook
from backoffice.tables.containers.values import formatted_cell, uncalculated

WRAPPER = b"\xd0\xcf\x11\xe0"
UNWRAPPED = re.compile(rb"\x09[\x00\x02\x04\x08][\x04-\x14]\x00..[\x05\x10]\x00", re.DOTALL)
OTHER_STREAMS = {
    "WordDocument": WORD,
    "PowerPoint Document": POWERPOINT,
    "__properties_version1.0": Message("an Outlook message"),
}

# The types of record, by their names in [MS-XLS].
BOF, FILE_PASS, BOUND_SHEET, SST, MERGE_CELLS, FORMULA, RECALC_ID = 0x809, 0x2F, 0x85, 0xFC, 0xE5, 0x06, 0x1C1
STYLES = {0x31, 0x231, 0x1E, 0x41E, 0x43, 0x243, 0x443, 0xE0, 0x293}
# Names, links, notes, drawings and page breaks. xlrd would hold them in memory, and fails on some sound ones.
NEEDLESS = {0x18, 0x17, 0x23, 0x1AE, 0x1B8, 0x800, 0x1C, 0x5D, 0x1B6, 0xEC, 0x1A, 0x1B, 0x15F}
UNKNOWN = 0x7FFE
ZERO_OR_EMPTY = (bytes(8), b"\x03\0\0\0\0\0\xff\xff")
WORKSHEET, CHART_SHEET = 0, 2


def recognises(file: File) -> bool:
    return file.start.startswith(WRAPPER) or bool(UNWRAPPED.match(file.start))


def sources(file: File) -> list[Source]:
    import xlrd  # slow to import, and most files are text

    with refusing_damage(file.name, Message("an xls workbook")):
        content, survey = _surveyed(_workbook_stream(file), file.name)
        options = {"formatting_info": True, "on_demand": True, "ragged_rows": True}
        with xlrd.open_workbook(file_contents=content, logfile=_Silence(), **options) as book:  # type: ignore[arg-type]
            return _sheets(book, survey, Workbook(file))


class _Silence(io.StringIO):
    def write(self, text: str) -> int:
        return len(text)


def _workbook_stream(file: File) -> bytearray:
    """Unwrapped by olefile, because xlrd follows a circular chain of sectors for ever."""
    from olefile import OleFileIO

    if file.size > limits.MOST_XLS_BYTES:
        about = {"name": file.name, "most": limits.MOST_XLS_BYTES // 10**6}
        raise Refusal("{name} is an old Office file of more than {most:,} MB. Save it as xlsx or CSV.", **about)
    if not file.start.startswith(WRAPPER):
        return bytearray().join(file.chunks())
    _check_wrapper(file)
    with file.opener() as stream, OleFileIO(stream) as wrapper:
        if wrapper.exists("EncryptedPackage"):
            raise has_password(file.name)
        for name in filter(wrapper.exists, ("Workbook", "Book")):
            size = wrapper.get_size(name)
            if max(size, wrapper.root.size) > file.size or len(content := wrapper.openstream(name).read()) != size:
                raise EOFError
            return bytearray(content)
        for name in filter(wrapper.exists, OTHER_STREAMS):
            raise NoTable(file.name, OTHER_STREAMS[name])
    raise EOFError


def _check_wrapper(file: File) -> None:
    """olefile reads as many sectors as the header says, even if they are the same ones again and again."""
    shift, small_shift, table_sectors, small_table_sectors = struct.unpack_from("<30xHH10xI16xI", file.start)
    most = file.size // 2**16 + 110
    if shift not in (9, 12) or small_shift != 6 or table_sectors > most or small_table_sectors > 8 * most:
        raise ValueError("The header does not fit the size of the file.")


@dataclass
class _Survey:
    """What xlrd does not tell."""

    sheets: list[bytes] = field(default_factory=list)  # the record of each, charts too
    is_calculated: bool = False  # spreadsheet programs leave a mark, and libraries that only write do not
    zero_formulas: dict[int, list[int]] = field(default_factory=dict)  # by where the sheet starts


def _records(content: bytearray) -> Iterator[tuple[int, int, int]]:
    """The type of each record, and where its data starts and ends."""
    end, padding = 0, min(len(content.rstrip(b"\0")), len(content) - 3)
    while end < padding:
        kind, size = struct.unpack_from("<HH", content, end)
        start, end = end + 4, end + 4 + size
        yield kind, start, end


def _surveyed(content: bytearray, name: str) -> tuple[bytes, _Survey]:
    """Check the limits before xlrd loads anything, and hide from it what is not needed."""
    survey, styles, merges = _Survey(), 0, 0
    sheet_starts: set[int] = set()
    zero_formulas: list[int] = []
    for kind, start, end in _records(content):
        if kind in NEEDLESS:
            struct.pack_into("<H", content, start - 4, UNKNOWN)
        elif kind == FILE_PASS:
            raise has_password(name)
        elif kind == BOUND_SHEET:
            survey.sheets.append(bytes(content[start:end]))
            sheet_starts.add(_sheet_start(survey.sheets[-1]))
        elif kind == BOF and start - 4 in sheet_starts:
            zero_formulas = survey.zero_formulas[start - 4] = []
        elif kind == FORMULA and content[start + 6 : start + 14] in ZERO_OR_EMPTY and not survey.is_calculated:
            zero_formulas.append(_place(*struct.unpack_from("<HH", content, start)))
        elif kind == SST and struct.unpack_from("<4xI", content, start)[0] > len(content) // 3:
            raise EOFError
        survey.is_calculated |= kind == RECALC_ID
        styles += kind in STYLES
        merges += (end - start) // 8 if kind == MERGE_CELLS else 0
        _check_counts(name, styles, merges, len(survey.sheets))
    if len(sheet_starts) < len(survey.sheets):
        raise ValueError("Two sheets are one.")
    return bytes(content), survey


def _check_counts(name: str, styles: int, merges: int, sheets: int) -> None:
    if styles > limits.MOST_STYLES:
        raise limits.too_many_styles(name)
    if merges > limits.MOST_MERGES:
        raise limits.too_many_merges(name)
    if sheets > limits.MOST_SHEETS:
        raise limits.too_many_sheets(name)


def _sheet_start(record: bytes) -> int:
    return int.from_bytes(record[:4], "little")


def _place(row: int, column: int) -> int:
    return row << 16 | column


def _sheets(book: Any, survey: _Survey, workbook: Workbook) -> list[Source]:
    from xlrd.biffh import unpack_string, unpack_unicode

    if book.biff_version < 50:  # it lists no sheets
        for loaded in book.sheets():
            _read_sheet(book, loaded, set(), workbook.add_sheet(loaded.name))
        return workbook.sources()
    indexes = iter(range(book.nsheets))
    for record in survey.sheets:
        is_hidden, kind = record[4] & 3, record[5]
        name = unpack_unicode(record, 6, 1) if book.biff_version >= 80 else unpack_string(record, 6, book.encoding, 1)
        sheet = workbook.add_sheet(name)
        if kind != WORKSHEET:
            sheet.why_unread = CHART if kind == CHART_SHEET else NO_WORKSHEET
            continue
        index = next(indexes)
        if is_hidden:
            sheet.why_unread = HIDDEN
        else:
            zero_formulas = set(survey.zero_formulas[_sheet_start(record)])  # fails for a sheet that was not surveyed
            _read_sheet(book, book.sheet_by_index(index), zero_formulas, sheet)
            book.unload_sheet(index)
    return workbook.sources()


def _read_sheet(book: Any, loaded: Any, zero_formulas: set[int], sheet: Sheet) -> None:
    import xlrd

    codes = [getattr(book.format_map.get(style.format_key), "format_str", None) or "" for style in book.xf_list]
    for row in range(loaded.nrows):
        sheet.start_row()
        for column, (kind, value) in enumerate(zip(loaded.row_types(row), loaded.row_values(row), strict=True)):
            if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            if zero_formulas and _place(row, column) in zero_formulas:
                cell: str = uncalculated("", row + 1, column + 1)
            elif kind == xlrd.XL_CELL_ERROR:
                cell = xlrd.error_text_from_code.get(value, "#VALUE!")
            elif kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                cell = formatted_cell(value, codes[loaded.cell_xf_index(row, column)], is_1904=bool(book.datemode))
            else:
                cell = formatted_cell(bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value, "")
            sheet.put(column + 1, cell)
    for top, bottom, left, right in loaded.merged_cells:
        sheet.merge(Merge(top + 1, left + 1, bottom, right))
    # The sheet refers to itself, and would stay in memory until the next collection.
    vars(loaded).clear()
