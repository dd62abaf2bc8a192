"""Text, whose cells are separated by a delimiter or stand in columns of fixed width."""

import csv
import io
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, count, islice
from typing import IO

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.tables import limits
from backoffice.tables.cells import Lines, Source
from backoffice.tables.containers import fixed_width
from backoffice.tables.containers.code_pages import Decoding, decoding_of
from backoffice.tables.containers.file import File
from backoffice.text import UNDECODED, stray_byte

DELIMITERS = ",;\t|"
SPACES = " \t\v\f\x1c\x1d\x1e\x1f"  # all that ASCII has within a line


def sources(file: File) -> list[Source]:
    decoding = decoding_of(file)
    # Counting line ends is quick. The exact limit, on rows with content, is checked while reading.
    if sum(chunk.count(b"\n") for chunk in file.chunks()) > limits.MOST_ROWS + limits.MOST_TITLE_ROWS + 1:
        raise limits.too_many_rows(file.name)
    rivals = [Source(partial(_delimited, file, decoding, each), each) for each in DELIMITERS]
    with suppress(Refusal):  # the other rivals will say what is wrong
        if fixed_width.has_columns(islice(_text_lines(file, decoding), limits.MOST_TITLE_ROWS + 2)):
            rivals.append(Source(lambda: fixed_width.lines(_text_lines(file, decoding))))
    return [rival._replace(code_page=decoding.code_page) for rival in rivals]


def _opened(file: File, decoding: Decoding) -> IO[str]:
    return io.TextIOWrapper(file.opener(), decoding.encoding, decoding.errors)


def _checked(name: str, row: int, line: str) -> str:
    if len(line) > limits.LONGEST_LINE:
        raise limits.too_long(name, row)
    if "\0" in line or (not line.isascii() and UNDECODED.search(line)):
        raise stray_byte(name, row)
    return line.replace("\ufeff", "").rstrip("\x1a")


def _pieces(text: IO[str], name: str) -> Iterator[Iterable[str]]:
    """Most lines need no check of their own, and that is told for many at once."""
    longest = limits.LONGEST_LINE
    text_lines, first = iter(partial(text.readline, longest + 1), ""), 1
    try:
        while piece := list(islice(text_lines, 100)):
            whole = "".join(piece)
            is_plain = len(whole) <= longest and whole.isascii() and "\0" not in whole and "\x1a" not in whole
            yield piece if is_plain else map(partial(_checked, name), count(first), piece)
            first += len(piece)
    except UnicodeError:
        raise stray_byte(name, first) from None


def _text_lines(file: File, decoding: Decoding) -> Iterator[str]:
    with _opened(file, decoding) as text:
        yield from chain.from_iterable(_pieces(text, file.name))


def _delimited(file: File, decoding: Decoding, delimiter: str) -> Lines:
    return chain.from_iterable(_runs(file, decoding, delimiter))


def _runs(file: File, decoding: Decoding, delimiter: str) -> Iterator[Lines]:
    """Until the first quotation mark each line is a row, and that is told for many at once."""
    with _opened(file, decoding) as text:
        pieces, before = _pieces(text, file.name), 0
        for piece in pieces:
            if not isinstance(piece, list) or '"' in (whole := "".join(piece)):
                yield _parsed(file.name, chain(piece, chain.from_iterable(pieces)), delimiter, before)
                return
            rows: Iterable[list[str]] = csv.reader(piece, delimiter=delimiter, skipinitialspace=True)
            if any(space in whole for space in SPACES if space != delimiter):
                rows = (list(map(str.strip, cells)) for cells in rows)
            yield enumerate(rows, before + 1)
            before += len(piece)


def _parsed(name: str, lines: Iterable[str], delimiter: str, before: int) -> Lines:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield before + reader.line_num, _trimmed(cells, delimiter)
    except csv.Error as error:
        row = before + reader.line_num
        raise Refusal("{name} row {row} is not valid CSV: {why}.", name=name, row=row, why=error) from None


def _trimmed(cells: list[str], delimiter: str) -> list[str]:
    content = "".join(cells)
    if " " not in content and content.isprintable():  # which no other white space is
        return cells
    if "\n" in content and any("\n" in cell and delimiter in cell for cell in cells):
        raise csv.Error(Message("a quotation mark is not closed"))
    return list(map(str.strip, cells))
