"""From a file's bytes to text, for every reader."""

import codecs
import re
import unicodedata
from pathlib import Path

from backoffice.errors import Refusal

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # begins with UTF-16's mark, so it comes first
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
OTHER_FORMATS = {b"%PDF": "a PDF", b"PK\x03\x04": "an Office or zip file"}


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise Refusal(f"{path} cannot be read: {error.strerror}.") from None


def _is_mostly_utf8(content: bytes) -> bool:
    """One stray byte must not turn every umlaut of a UTF-8 file into two other letters."""
    if content.isascii():
        return True
    text = content.decode("utf-8", "replace")
    broken = text.count("\ufffd") - content.count("\ufffd".encode())
    return len(text) - len(text.encode("ascii", "ignore")) - broken >= broken


def decode(content: bytes, name: str) -> str:
    """Follow a byte-order mark. Without one, take UTF-8 if it fits and Windows-1252 if not."""
    for signature, description in OTHER_FORMATS.items():
        if content.startswith(signature):
            raise Refusal(f"{name} is {description}. Save or paste its content as plain text.")
    marked = [encoding for mark, encoding in BYTE_ORDER_MARKS.items() if content.startswith(mark)]
    try:
        text = content.decode(marked[0] if marked else "utf-8" if _is_mostly_utf8(content) else "cp1252")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise Refusal(f"{name} is not readable text: line {line} has a stray byte. Save it as UTF-8.") from None
    if "\0" in text:
        raise Refusal(f"{name} is not readable text. Save it as UTF-8.")
    return unicodedata.normalize("NFC", re.sub(r"\r+\n|\r", "\n", text).rstrip("\x1a"))
