"""zip and gzip. Each member is unpacked in full, which checks its sum, and is then read as a file of its own."""

import gzip
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.tables import limits
from backoffice.tables.cells import Source
from backoffice.tables.containers.file import (
    File,
    Names,
    NoTable,
    chunks_of,
    refusing_damage,
    too_many_members,
    unread,
)
from backoffice.tables.containers.scratch import Extent
from backoffice.text import marked_encoding

Reader = Callable[[File], list[Source]]

CLUTTER = re.compile(r"(?:^|/)(?:__MACOSX/|\._|\.DS_Store$|Thumbs\.db$|~\$)")
TABLE_ENDING = re.compile(r"\.(?:csv|tsv|txt|xls[xm]?|ods|gz)$", re.IGNORECASE)


def is_zip(file: File) -> bool:
    return file.is_zip


def is_gzip(file: File) -> bool:
    return file.start.startswith(b"\x1f\x8b")


def gzip_sources(read: Reader, file: File) -> list[Source]:
    def counted(stream: Any) -> Iterator[bytes]:
        for chunk in chunks_of(stream):
            file.scratch.count_unpacked(len(chunk))
            yield chunk

    if "gzip" in file.packed_in:
        raise _nested(file)
    with refusing_damage(file.name, Message("a gzip file")), file.opener() as packed, gzip.open(packed) as stream:
        extent = file.scratch.keep(counted(stream))
    return read(_member(file, "gzip", file.name, extent))


def zip_sources(read: Reader, file: File) -> list[Source]:
    if file.packed_in:
        raise _nested(file)
    members, names, sources = _unzip(file), Names(), []
    for title, member in members.items():
        found = _member_sources(read, member)
        titles = {}
        for sheet in dict.fromkeys(source.name for source in found):
            full = f"{title}/{sheet}" if sheet else title
            is_alone = len(members) == 1 and (sheet or not found[0].why_unread)
            titles[sheet] = names.take(sheet if is_alone else full)
        sources += [source._replace(name=titles[source.name]) for source in found]
    return sources


def _unzip(file: File) -> dict[str, File]:
    members, names = {}, Names()
    with refusing_damage(file.name, Message("a zip file")), file.unzipped() as package:
        parts = [part for part in package.infolist() if not _is_clutter(part)]
        if len(parts) > limits.MOST_MEMBERS:
            raise too_many_members(file.name)
        for part in parts:
            title = names.take(part.filename)
            with package.open(part) as stream:
                members[title] = _member(file, "zip", f"{file.name}/{title}", file.scratch.keep(chunks_of(stream)))
    if not members:
        raise Refusal("{name} is empty.", name=file.name)
    return members


def _is_clutter(part: zipfile.ZipInfo) -> bool:
    path = part.filename.replace("\\", "/")
    return (path.endswith("/") and not part.file_size) or bool(CLUTTER.search(path))


def _member(archive: File, kind: str, name: str, extent: Extent) -> File:
    opener = partial(archive.scratch.open, extent)
    return replace(archive, opener=opener, name=name, size=extent.size, packed_in=(*archive.packed_in, kind))


def _member_sources(read: Reader, member: File) -> list[Source]:
    if not member.size:
        return [unread("", Message("it is empty"))]
    try:
        sources = read(member)
    except NoTable as refusal:
        return [unread("", refusal.why_unread)]
    is_binary = b"\0" in member.start and not marked_encoding(member.start)
    # Only its name tells a table that is damaged beyond recognition from a file of some unknown kind.
    if is_binary and sources[0].delimiter and not is_gzip(member) and not TABLE_ENDING.search(member.name):
        return [unread("", Message("it is not a table"))]
    return sources


def _nested(file: File) -> Refusal:
    return Refusal("{name} is an archive within an archive. Unpack it, and load what it holds.", name=file.name)
