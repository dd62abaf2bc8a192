"""Rows as lines of text. Stored digests depend on every detail here, so it must never change.

The lines are in PostgreSQL's COPY format, so that a run spells each row once, for the table and for its digest.
"""

import hashlib
import struct
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any
from zlib import crc32

from django.db import models

from backoffice.audit.hashing import canonical

NULL = "\\N"
ESCAPES = str.maketrans({"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"})
MARK_BYTES = 4
new_digest = hashlib.sha256


def _decimal(value: Decimal | int) -> str:
    """The databases differ in trailing zeros, and neither keeps a minus zero."""
    text = f"{Decimal(value):f}" if value else "0"
    return text.rstrip("0").rstrip(".") if "." in text else text


def _moment(value: datetime) -> str:
    return value.astimezone(UTC).isoformat(timespec="microseconds")


SPELLINGS: dict[str, Callable[[Any], str]] = {
    "DecimalField": _decimal,
    "DateTimeField": _moment,
    "BooleanField": lambda value: "t" if value else "f",
    "CharField": lambda value: str(value).translate(ESCAPES),
    "TextField": lambda value: str(value).translate(ESCAPES),
    "JSONField": lambda value: canonical(value).translate(ESCAPES),
    "BinaryField": lambda value: f"\\\\x{bytes(value).hex()}",
}


def cells(field: models.Field[Any, Any], values: Sequence[Any]) -> list[str]:
    """One column. Whole numbers, dates and UUIDs are as Python prints them."""
    kind = field.get_internal_type()
    spell = SPELLINGS.get(kind, str)
    if spell is str and not field.null and kind not in ("DateField", "UUIDField"):
        return list(map(str, values))
    if kind in ("JSONField", "BinaryField"):
        return [NULL if value is None else spell(value) for value in values]
    # Most columns repeat a few values.
    spelt = {value: NULL if value is None else spell(value) for value in set(values)}
    return list(map(spelt.__getitem__, values))


def joined(columns: Iterable[Iterable[str]]) -> list[bytes]:
    return [line.encode() for line in map("\t".join, zip(*columns, strict=True))]


def lines(fields: Sequence[models.Field[Any, Any]], rows: Sequence[Sequence[Any]]) -> list[bytes]:
    """One for each row, without its newline."""
    return joined(map(cells, fields, zip(*rows, strict=True)))


def text_of(row_lines: Sequence[bytes]) -> bytes:
    return b"\n".join([*row_lines, b""])


def marks_of(row_lines: Sequence[bytes]) -> bytes:
    """A CRC-32 of each line. The digest proves that a row was changed, and these only tell which."""
    return struct.pack(f">{len(row_lines)}I", *map(crc32, row_lines))
