"""Files that are not read, but that are known well enough to tell the user what they are."""

import re
from typing import NoReturn

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.tables.containers.file import File, NoTable, needs_saving

WORD = Message("a Word file")
POWERPOINT = Message("a PowerPoint file")
# By how they start.
DOCUMENTS = {
    rb"\s*%PDF": Message("a PDF"),
    rb"\{\\rtf": WORD,
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*": Message("a picture"),
}
SPREADSHEETS = {
    rb"MIME-Version:": Message("a web archive or an email"),
    rb"ID;P(?:WXL|CALC|SCALC)": Message("a SYLK file"),
}
ARCHIVES = rb"7z\xbc\xaf|Rar!\x1a|BZh\d1AY&SY|\xfd7zXZ|\x28\xb5\x2f\xfd|(?s:.{257})ustar(?:\0|  \0)"
ENCRYPTED = rb"-----BEGIN PGP MESSAGE"
# By a part of their zip file.
ZIPPED_DOCUMENTS = {"word/document.xml": WORD, "ppt/presentation.xml": POWERPOINT}
ZIPPED_SPREADSHEETS = {
    "xl/workbook.bin": Message("a binary Excel workbook (xlsb)"),
    "index/document.iwa": Message("a Numbers or Pages file"),
}


def recognises(file: File) -> bool:
    return _refusal(file) is not None


def refuse(file: File) -> NoReturn:
    raise _refusal(file) or AssertionError()


def _refusal(file: File) -> Refusal | None:
    name = file.name
    if kind := _kind(file, DOCUMENTS, ZIPPED_DOCUMENTS):
        return NoTable(name, kind)
    if kind := _kind(file, SPREADSHEETS, ZIPPED_SPREADSHEETS):
        return needs_saving(name, kind)
    if not file.is_zip and re.match(ARCHIVES, file.start):
        return Refusal("{name} is an archive other than zip or gzip. Unpack it, and load what it holds.", name=name)
    if file.start.startswith(ENCRYPTED):
        return Refusal("{name} is encrypted. Decrypt it, and load what it holds.", name=name)
    if file.markup.startswith("<?xml"):
        return NoTable(name, Message("an XML file, but no workbook"))
    return None


def _kind(file: File, by_start: dict[bytes, Message], by_part: dict[str, Message]) -> Message | None:
    kinds = [kind for start, kind in by_start.items() if re.match(start, file.start)]
    kinds += [kind for part, kind in by_part.items() if part in file.parts]
    return kinds[0] if kinds else None
