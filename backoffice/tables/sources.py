"""From a file's bytes to its lines of cells, one at a time, so that memory stays flat."""

import io

from backoffice.errors import Refusal
from backoffice.message import either
from backoffice.tables import containers, limits
from backoffice.tables.cells import Exact, Opener, Source
from backoffice.tables.containers.code_pages import CODE_PAGES
from backoffice.tables.containers.file import File
from backoffice.tables.containers.scratch import Scratch
from backoffice.tables.limits import CHUNK, MOST_BYTES, MOST_ROWS, MOST_TITLE_ROWS, too_many_rows

__all__ = [
    "CHUNK",
    "CODE_PAGES",
    "MOST_BYTES",
    "MOST_ROWS",
    "MOST_TITLE_ROWS",
    "CannotOpen",
    "Exact",
    "Source",
    "sources_of",
    "too_many_rows",
]


class CannotOpen(Refusal):
    """No table can be got out of the file, such as a picture or a damaged workbook. No answer would change that."""


def sources_of(opener: Opener, name: str, encoding: str | None = None) -> list[Source]:
    """Every way of reading every sheet of a file. `encoding` is the code page of any text that is not Unicode."""
    if encoding and encoding not in CODE_PAGES:
        raise Refusal("The encoding must be {choices}.", choices=either(CODE_PAGES))
    with opener() as stream:
        size = stream.seek(0, io.SEEK_END)
    if size > limits.MOST_BYTES:
        raise limits.too_large(name, limits.MOST_BYTES)
    try:
        return containers.sources_in(File(opener, name, size, encoding, Scratch(name, size)))
    except Refusal as refusal:
        if encoding:  # another may do
            raise
        raise CannotOpen(*refusal.sentences) from refusal
