"""Reading and writing files, and turning their bytes into text."""

import codecs
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from backoffice.errors import Refusal
from backoffice.message import Message

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # begins with UTF-16's mark, so it comes first
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
UNDECODED = re.compile("[\udc80-\udcff]")  # what "surrogateescape" makes of a stray byte
OTHER_FORMATS = {b"%PDF": Message("a PDF"), b"PK\x03\x04": Message("an Office or zip file")}


@contextmanager
def refusing_unreadable(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Refusal("{path} cannot be read: {reason}.", path=path, reason=error.strerror) from None


@contextmanager
def refusing_unwritable(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Refusal("{path} cannot be written: {reason}.", path=path, reason=error.strerror) from None


def read_bytes(path: Path) -> bytes:
    with refusing_unreadable(path):
        return path.read_bytes()


def encoding_of(chunks: Iterable[bytes], name: str) -> str:
    """Follow a byte-order mark. Without one, take UTF-8 if most of what is not ASCII fits it, else Windows-1252.

    One stray byte must not turn every umlaut of a UTF-8 file into two other letters.
    """
    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    fitting = broken = 0
    for number, chunk in enumerate(chunks):
        marked = _text_encoding(chunk, name) if number == 0 else None
        if marked:
            return marked
        text = decoder.decode(chunk)
        if not text.isascii():
            strays = len(text) - len(text.encode("utf-8", "ignore").decode())
            fitting += len(text) - len(text.encode("ascii", "ignore")) - strays
            broken += strays
    return "utf-8" if fitting >= broken + len(decoder.decode(b"", final=True)) else "cp1252"


def _text_encoding(start: bytes, name: str) -> str | None:
    for signature, format_name in OTHER_FORMATS.items():
        if start.startswith(signature):
            raise Refusal("{name} is {format}. Save or paste its content as plain text.", name=name, format=format_name)
    return marked_encoding(start)


def marked_encoding(start: bytes) -> str | None:
    """The kind of Unicode that a file's first bytes show, if any."""
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    # UTF-16 without a mark: Latin letters leave every other byte empty.
    if re.match(rb"(?:[^\0]\0){4}", start):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(?:\0[^\0]){4}", start) else None


def stray_byte(name: str, line: int) -> Refusal:
    return Refusal("{name} is not readable text: line {line} has a stray byte. Save it as UTF-8.", name=name, line=line)


def decode(content: bytes, name: str) -> str:
    try:
        text = content.decode(encoding_of([content], name))
    except UnicodeDecodeError as error:
        raise stray_byte(name, content.count(b"\n", 0, error.start) + 1) from None
    if "\0" in text:
        raise stray_byte(name, text.count("\n", 0, text.index("\0")) + 1)
    return unicodedata.normalize("NFC", re.sub(r"\r\r?\n|\r", "\n", text).rstrip("\x1a"))


def write_new(path: Path, content: bytes) -> None:
    """Write a file, but never over an earlier one, which may be the only proof of how things stood."""
    with refusing_unwritable(path):
        try:
            file = path.open("xb")
        except FileExistsError:
            raise Refusal("{path} exists already. Keep it, and choose another name.", path=path) from None
        try:
            with file:
                file.write(content)
        except BaseException:
            path.unlink()  # a cut file would pass for proof, and block the next try
            raise
