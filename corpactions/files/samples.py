"""The first lines of an upload, which a screen can read again and again while a person maps its columns."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import NamedTuple

from backoffice.errors import Refusal
from backoffice.tables import Notation, Table
from backoffice.tables.cells import CodePage, Line, Lines, Source
from backoffice.tables.layout import Part
from backoffice.tables.sources import sources_of
from corpactions.files.originals import opened
from corpactions.models import Upload

MOST_LINES = 500  # of each sheet
MOST_CHARACTERS = 500_000


class Sample(NamedTuple):
    read: Callable[[Notation], Table]
    is_cut: bool
    code_page: CodePage | None


def first_lines(upload: Upload, encoding: str | None) -> Sample:
    return _first_lines(upload, upload.name, upload.sha256, encoding)


@lru_cache(4)
def _first_lines(upload: Upload, name: str, sha256: str, encoding: str | None) -> Sample:
    """Remembered, because opening a large workbook takes seconds."""
    with opened(upload) as opener:
        starts = [_start_of(source) for source in sources_of(opener, name, encoding)]
    found = [source for source, _ in starts]
    return Sample(partial(Table, opener, name, found=found), any(is_cut for _, is_cut in starts), _code_page(found))


@contextmanager
def all_lines(upload: Upload, encoding: str | None) -> Iterator[Sample]:
    with opened(upload) as opener:
        found = sources_of(opener, upload.name, encoding)
        yield Sample(partial(Table, opener, upload.name, found=found), False, _code_page(found))


def _code_page(found: list[Source]) -> CodePage | None:
    return next((each.code_page for each in found if each.code_page), None)


def _start_of(source: Source) -> tuple[Source, bool]:
    """The source with its first lines in memory, and whether it has more."""
    kept, size, is_cut, failure = list[Line](), 0, False, list[str]()
    if source.why_unread:
        return source, False
    try:
        for line in source.lines():
            if is_cut := len(kept) >= MOST_LINES or size > MOST_CHARACTERS:
                break
            if any(line[1]):
                kept.append(line)
                size += len(line[1]) + sum(map(len, line[1]))
    except Refusal as refusal:  # it counts only if this way of reading the sheet is chosen
        failure += refusal.sentences

    def lines() -> Lines:
        yield from ((number, list(cells)) for number, cells in kept)
        if failure:
            raise Refusal(*failure)

    return source._replace(lines=lines), is_cut


def first_rows(part: Part, most: int) -> list[list[str]]:
    """As the file has them."""
    rows: list[list[str]] = []
    lines = part.sections[0].source.lines()
    for section in (each for each in part.sections if each.row_count):
        wanted = min(len(rows) + section.row_count, most)
        for number, cells in lines:
            if number > section.first and number not in section.others and any(cells):
                rows.append(cells)
            if len(rows) == wanted:
                break
        if len(rows) == most:
            break
    return rows
