"""A file as the containers see it, and the refusals that they share."""

import struct
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import count
from typing import IO

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.tables import limits
from backoffice.tables.cells import Opener, Source
from backoffice.tables.containers.scratch import Scratch
from backoffice.text import marked_encoding

START = 2**16
LONGEST_NAME = 200
LARGEST_ZIP_DIRECTORY = 2 * 10**6  # zipfile holds all of it in memory, several times over
ZIP = Message("an xlsx, ods or zip file")


@dataclass(frozen=True)
class File:
    opener: Opener
    name: str
    size: int
    encoding: str | None  # the user's answer, for text that is not Unicode
    scratch: Scratch
    packed_in: tuple[str, ...] = ()  # the kinds of archive around it

    def chunks(self) -> Iterator[bytes]:
        with self.opener() as stream:
            yield from chunks_of(stream)

    @cached_property
    def start(self) -> bytes:
        with self.opener() as stream:
            return stream.read(START)

    @cached_property
    def markup(self) -> str:
        """Its start, if that is a tag. Only what is ASCII in it is reliable."""
        text = self.start.decode(marked_encoding(self.start) or "latin-1", "replace").lstrip()
        return text if text.startswith("<") else ""

    @property
    def is_zip(self) -> bool:
        return self.start.startswith((b"PK\x03\x04", b"PK\x05\x06"))

    @cached_property
    def parts(self) -> dict[str, zipfile.ZipInfo]:
        """What it holds if it is a zip file, by name in small letters."""
        if not self.is_zip:
            return {}
        with refusing_damage(self.name, ZIP), self.opener() as stream, _checked_zip(stream, self) as package:
            return {part.filename.lower().replace("\\", "/"): part for part in package.infolist()}

    @contextmanager
    def unzipped(self) -> Iterator[zipfile.ZipFile]:
        with self.opener() as stream, _checked_zip(stream, self) as package:
            # zipfile gives no more of a part than the size that is stated here.
            self.scratch.count_unpacked(sum(part.file_size for part in package.infolist()))
            yield package


def chunks_of(stream: IO[bytes], size: int = limits.CHUNK) -> Iterator[bytes]:
    return iter(partial(stream.read, size), b"")


def _checked_zip(stream: IO[bytes], file: File) -> zipfile.ZipFile:
    stated_count, directory_size = _zip_directory(stream, file.size)
    if directory_size > LARGEST_ZIP_DIRECTORY:
        raise too_many_members(file.name)
    package = zipfile.ZipFile(stream)
    parts = package.infolist()
    # A cut archive can end in a workbook's own directory, and would pass for that workbook.
    if len(parts) != stated_count or min((part.header_offset for part in parts), default=0) != 0:
        raise zipfile.BadZipFile
    if any(part.flag_bits & 1 for part in parts):
        raise has_password(file.name)
    # zipfile unpacks the other methods without a bound on memory, or not at all.
    if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
        raise Refusal("{name} is packed in an unusual way. Unpack it, and load what it holds.", name=file.name)
    return package


def _zip_directory(stream: IO[bytes], size: int) -> tuple[int, int]:
    """The number of parts and the size of their directory, as the end of a zip file states them."""
    stream.seek(max(size - 2 * START, 0))
    tail = stream.read()
    end = tail.rindex(b"PK\x05\x06")
    if tail[:end][-20:].startswith(b"PK\x06\x07"):
        return struct.unpack_from("<32xQQ", tail, tail.rindex(b"PK\x06\x06", 0, end))
    return struct.unpack_from("<10xHI", tail, end)


class NoTable(Refusal):
    """The file is sound, but of a kind that holds no table. In an archive it is only named as left out."""

    def __init__(self, name: str, kind: Message) -> None:
        super().__init__(Message("{name} is {format}. Ask for the table as xlsx or CSV.", name=name, format=kind))
        self.why_unread = Message("it is {format}", format=kind)


def damaged(name: str, kind: Message) -> Refusal:
    return Refusal(
        "{name} seems to be {format}, but is damaged or cut short. Fetch it again, or save it anew as xlsx or CSV.",
        name=name,
        format=kind,
    )


@contextmanager
def refusing_damage(name: str, kind: Message) -> Iterator[None]:
    try:
        yield
    except Refusal:
        raise
    except Exception as error:  # a damaged file fails in the zip, XML or cell layer, each in its own way
        raise damaged(name, kind) from error


def has_password(name: str) -> Refusal:
    return Refusal("{name} has a password. Open it, and save it without one.", name=name)


def needs_saving(name: str, kind: Message) -> Refusal:
    return Refusal("{name} is {format}. Open it, and save it as xlsx or CSV.", name=name, format=kind)


def too_many_members(name: str) -> Refusal:
    return Refusal("{name} holds more than {most:,} files. Split it.", name=name, most=limits.MOST_MEMBERS)


def unread(name: str, why: Message) -> Source:
    return Source(lambda: iter(()), name=name, why_unread=why)


class Names:
    """Gives each sheet or member a printable name of its own. Two of one name would be rivals, and one be lost."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def take(self, wanted: str) -> str:
        name = wanted = "".join(each if each.isprintable() else " " for each in wanted[-LONGEST_NAME:])
        numbers = count(2)
        while name in self._taken:
            name = f"{wanted} ({next(numbers)})"
        self._taken.add(name)
        return name
