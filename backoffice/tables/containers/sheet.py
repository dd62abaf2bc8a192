"""What all workbooks share: cells are put where they stand, and come out as lines.

A workbook is parsed once, to its end, so that damage shows before any row is used. Its lines wait in the scratch file.
"""

import pickle
from collections.abc import Iterable
from copy import copy
from functools import partial
from typing import NamedTuple

from backoffice.message import Message
from backoffice.tables import limits
from backoffice.tables.cells import Cell, Lines, Source
from backoffice.tables.containers.file import File, Names, unread
from backoffice.tables.containers.scratch import Extent, Scratch

HIDDEN = Message("it is hidden")
CHART = Message("it is a chart")
NO_WORKSHEET = Message("it is not a table")
BLOCK = 50_000  # cells and characters that are stored together


class Merge(NamedTuple):
    """The rows and columns of a merged cell, counted from 1, with both ends."""

    top: int
    left: int
    bottom: int
    right: int


class Workbook:
    def __init__(self, file: File) -> None:
        self._file, self._names = file, Names()
        self._sheets: list[Sheet] = []

    def add_sheet(self, name: str) -> "Sheet":
        self._file.scratch.count_sheet()
        if self._sheets:
            self._sheets[-1].finish()
        self._sheets.append(Sheet(self._file, self._names.take(name)))
        return self._sheets[-1]

    @property
    def sheet(self) -> "Sheet":
        """The one that is being read."""
        return self._sheets[-1]

    def sources(self) -> list[Source]:
        self.sheet.finish()
        return [sheet.source() for sheet in self._sheets]


class Sheet:
    """Rows must come in order. Empty cells and rows cost nothing, however many there are."""

    def __init__(self, file: File, name: str) -> None:
        self.name, self._file = name, file
        self.why_unread: Message | None = None
        self.row = 0  # the last that was started, with its repeats
        self._times = 1
        self._cells: list[str] = []
        self._written = self._characters = 0
        self._merges: list[Merge] = []
        self._store = _Store(file.scratch)

    def start_row(self, number: int | None = None, times: int = 1) -> None:
        self._end_row()
        first = self.row + 1 if number is None else number
        if first <= self.row or times < 1:
            raise ValueError("The rows are out of order.")
        self.row, self._times = first + times - 1, times

    def put(self, column: int, cell: str, times: int = 1) -> None:
        last, cells = column + times - 1, self._cells
        if last > limits.MOST_COLUMNS:
            raise limits.too_wide(self._file.name, self.row)
        if not cell:
            return
        if column < 1 or times < 1 or not self.row or (column <= len(cells) and cells[column - 1]):
            raise ValueError("The cell has no place of its own.")
        self._written += not getattr(cell, "is_merged", False)
        self._characters += len(cell) * times
        if self._characters > limits.LONGEST_LINE:
            raise limits.too_long(self._file.name, self.row)
        if column > len(cells) + 1:
            cells += [""] * (column - 1 - len(cells))
        cells[column - 1 : last] = [cell] * times

    def merge(self, merge: Merge) -> None:
        if not (1 <= merge.top <= merge.bottom and 1 <= merge.left <= merge.right):
            raise ValueError("The merged cell has no extent.")
        if len(self._merges) >= limits.MOST_MERGES:
            raise limits.too_many_merges(self._file.name)
        self._merges.append(merge)

    def count_fillers(self, count: int) -> None:
        self._file.scratch.count_cells(written=0, fillers=count, characters=0)

    def finish(self) -> None:
        self._end_row()
        self._store.flush()
        if self._merges and not self.why_unread:
            unmerged, self._store = self._store, _Store(self._file.scratch)
            for number, cells in self._merged(unmerged.lines()):
                self._store.add(number, cells, sum(map(len, cells)))
            self._store.flush()
        self._merges = []

    def source(self) -> Source:
        if self.why_unread:
            return unread(self.name, self.why_unread)
        return Source(partial(_with_breaks, self._store), name=self.name)

    def _end_row(self) -> None:
        cells, times = self._cells, self._times
        # A row of merged cells alone is the lower half of the row above, and must not count a second time.
        if self._written:
            if self.row > limits.MOST_ROWS + limits.MOST_TITLE_ROWS:
                raise limits.too_many_rows(self._file.name)
            fillers = len(cells) * times - self._written
            self._file.scratch.count_cells(written=self._written, fillers=fillers, characters=self._characters * times)
            for number in range(self.row - times + 1, self.row + 1):
                self._store.add(number, cells if times == 1 else list(cells), self._characters)
        self._cells, self._written, self._characters = [], 0, 0

    def _merged(self, lines: Lines) -> Lines:
        """The lines as the sheet shows them: what a merged cell covers is dropped, and its value is repeated below."""
        waiting = sorted(self._merges, reverse=True)
        begun: list[tuple[Merge, str]] = []
        for number, cells in lines:
            while waiting and waiting[-1].top <= number:
                merge = waiting.pop()
                has_value = merge.top == number and merge.left <= len(cells)
                begun.append((merge, repeated(cells[merge.left - 1]) if has_value else ""))
            begun = [(merge, cell) for merge, cell in begun if merge.bottom >= number]
            below = [(merge.left, cell) for merge, cell in begun if cell and merge.top < number]
            covered = [(merge.left - (merge.top < number), min(merge.right, len(cells))) for merge, _ in begun]
            width = max((column for column, _ in below), default=0)
            fillers = sum(max(end - start, 1) for start, end in covered) + max(width - len(cells) - len(below), 0)
            self._file.scratch.count_cells(written=0, fillers=fillers, characters=sum(len(cell) for _, cell in below))
            for start, end in covered:
                cells[start:end] = [""] * (end - start)
            if any(cells):
                yield number, _filled(cells, below, width)


def _filled(cells: list[str], merged: Iterable[tuple[int, str]], width: int) -> list[str]:
    cells += [""] * (width - len(cells))
    for column, cell in merged:
        cells[column - 1] = cell
    return without_empty_end(cells)


def without_empty_end(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def repeated(cell: str) -> str:
    """The cell as it stands in the lower rows of a merged cell."""
    if not cell:
        return ""
    twin = copy(cell) if isinstance(cell, Cell) else Cell(cell)
    twin.is_merged = True
    return twin


class _Store:
    """Lines in the scratch file. Nobody else can write there, so they are safe to unpickle."""

    def __init__(self, scratch: Scratch) -> None:
        self._scratch = scratch
        self._blocks: list[Extent] = []
        self._pending: list[tuple[int, list[str]]] = []
        self._size = 0

    def add(self, number: int, cells: list[str], characters: int) -> None:
        self._pending.append((number, cells))
        self._size += len(cells) + characters
        if self._size > BLOCK:
            self.flush()

    def flush(self) -> None:
        if self._pending:
            self._blocks.append(self._scratch.keep([pickle.dumps(self._pending)]))
        self._pending, self._size = [], 0

    def lines(self) -> Lines:
        for block in self._blocks:
            yield from pickle.loads(self._scratch.read(block))


def _with_breaks(store: _Store) -> Lines:
    """One empty line stands for each run of empty rows."""
    expected = 1
    for number, cells in store.lines():
        if number > expected:
            yield expected, []
        yield number, cells
        expected = number + 1
