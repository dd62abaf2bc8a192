"""From lines of cells to sections: runs of rows under one header and one title. Nothing is kept of the rows."""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import groupby, islice, takewhile

from backoffice.errors import Refusal
from backoffice.tables import limits, remarks, vocabulary
from backoffice.tables.cells import Line, Source
from backoffice.tables.header import Header, meanings
from backoffice.tables.headings import claims_of
from backoffice.tables.titles import MAY_BE_SHORT, TRADES, read_title
from backoffice.tables.top import (
    best_reading,
    is_figure,
    names_columns,
    signature_of,
    trimmed,
    two_line_header,
    under_spanning,
)

BLOCK_LINES = 1000  # few enough to stay in the processor's cache
MOST_SAMPLES = 200
MOST_HEADERS = 200
MOST_OTHER_LINES = 200_000
# What titles state of the rows below them. Any further title ends the first, and a new account all but the product.
OF_ROWS_BELOW = ("side", "call_put", "type", MAY_BE_SHORT)
OF_AN_ACCOUNT = (*OF_ROWS_BELOW, TRADES)
ALL_BUT_THE_DAY = (*OF_AN_ACCOUNT, "account", "product")


@dataclass(eq=False)
class Section:
    source: Source
    header: Header
    stated: dict[str, str]  # what its titles say, by column
    first: int  # its lines are those after this one, up to the next section's
    label: str = ""  # follows the file's name in a row's place, if the file has several sheets
    row_count: int = 0
    others: set[int] = field(default_factory=set)  # its lines that are no rows
    totals: list[Line] = field(default_factory=list)
    remarks: list[tuple[int, str]] = field(default_factory=list)


Seen = Callable[[Section, list[Line]], None]


class Grid:
    """`seen` is shown each block of rows, so that one pass over the file serves both."""

    def __init__(self, found: list[Source], name: str, answers: Mapping[str, str], seen: Seen) -> None:
        self.name, self.answers, self.seen = name, answers, seen
        self.headers: dict[tuple[str, ...], Header] = {}
        self.sections: list[Section] = []
        self.titles: list[str] = []
        self.signatures: dict[str, str] = {}  # of each sheet's first header
        self.unread = [each for each in found if each.why_unread]
        self.row_count = self.other_count = 0
        readable = (each for each in found if not each.why_unread)
        best = (best_reading(list(rivals), answers) for _, rivals in groupby(readable, lambda each: each.name))
        sheets = [(source, start) for source, start in best if start]
        for source, start in sheets:
            _Sheet(self, source, start, f" [{source.name}]" if len(sheets) > 1 else "").survey()
        if not self.sections:
            raise Refusal("{name} is empty.", name=name)

    def is_header(self, cells: list[str]) -> bool:
        return trimmed(cells) in self.headers or names_columns(cells, self.answers)


class _Sheet:
    """One pass over a sheet, line by line."""

    def __init__(self, grid: Grid, source: Source, start: int, label: str) -> None:
        self.grid, self.source, self.start, self.label = grid, source, start, label
        self._lines, self._ahead = (line for line in source.lines() if any(line[1])), deque[Line]()
        self._stated = read_title(source.name).stated
        self._fresh: set[str] = set()  # the columns that titles have stated since the last row
        self._top: set[str] = set()
        self._block: list[Line] = []
        self._last = 0  # the line of the latest row, or of its header

    def _peek(self, count: int) -> list[Line]:
        self._ahead.extend(islice(self._lines, max(0, count - len(self._ahead))))
        return list(islice(self._ahead, count))

    def _next(self) -> Line | None:
        return self._ahead.popleft() if self._ahead else next(self._lines, None)

    def survey(self) -> None:
        above: list[str] = []
        while (line := self._next()) and line[0] < self.start:
            self._take_top(line[1], above)
            above = line[1]
        assert line is not None
        number, headings = line
        if len(meanings(headings, self.grid.answers)) < 2 and any(map(is_figure, headings)):  # it has no header
            self._ahead.appendleft(line)
            number, headings = number - 1, [f"#{index + 1}" for index in range(len(headings))]
        self.grid.signatures[self.source.name] = signature_of(headings)
        self._take_header(number, under_spanning(above, headings))
        while lines := self._peek(BLOCK_LINES):
            if self._test.are_plain_rows([cells for _, cells in lines]):
                self._ahead = deque(islice(self._ahead, len(lines), None))
                self._block, self._last = self._block + lines, lines[-1][0]
                self._flush()
            while self._ahead and self._ahead[0][0] <= lines[-1][0]:
                self._take_line(self._ahead.popleft())
        self._flush()

    def _take_line(self, line: Line) -> None:
        if self._test.are_plain_rows([line[1]]) or not self._take_other(*line):
            self._block.append(line)
            self._last = line[0]
            if len(self._block) >= BLOCK_LINES:
                self._flush()

    def _take_top(self, cells: list[str], above: list[str]) -> None:
        """Labels may stand above their values, too."""
        labels = [label for label in above if label]
        is_under_labels = len(labels) > 1 and all(map(claims_of, labels))
        pairs = [each for pair in zip(above, cells, strict=False) for each in pair] if is_under_labels else cells
        title = remarks.as_text(pairs)
        self._top.add(title)
        self.grid.titles.append(title)
        self._state(read_title(title).stated)

    def _state(self, stated: dict[str, str]) -> None:
        """Two titles in a row that differ about a column say nothing about it."""
        for column, value in stated.items():
            self._stated[column] = "" if column in self._fresh and self._stated.get(column) != value else value
        self._fresh |= stated.keys()

    def _flush(self) -> None:
        if self._block:
            self._section.row_count += len(self._block)
            self.grid.row_count += len(self._block)
            if self.grid.row_count > limits.MOST_ROWS:
                raise limits.too_many_rows(self.grid.name)
            self.grid.seen(self._section, self._block)
            self._block, self._fresh = [], set()

    def _open(self, header: Header, number: int) -> None:
        self._section = Section(
            self.source, header, {key: value for key, value in self._stated.items() if value}, number, self.label
        )
        self.grid.sections.append(self._section)

    def _take_header(self, number: int, cells: list[str]) -> None:
        grid, first = self.grid, number
        if (following := self._peek(1)) and (joined := two_line_header(cells, following[0][1], grid.answers)):
            cells, number = joined, self._ahead.popleft()[0]
        key = trimmed(cells)
        if key not in grid.headers:
            if len(grid.headers) >= MOST_HEADERS:
                raise Refusal(
                    "{name} has more than {most} different headers. Split it.", name=grid.name, most=MOST_HEADERS
                )
            below = takewhile(
                lambda each: not grid.is_header(each),
                (each for _, each in self._peek(MOST_SAMPLES) if trimmed(each) != key),
            )
            grid.headers[key] = Header(list(key), [each for each in below if not remarks.is_rule(each)], grid.answers)
        header = grid.headers[key]
        if not grid.sections or (grid.sections[-1].source, grid.sections[-1].header) != (self.source, header):
            self._test = remarks.RowTest(header, is_text=self.source.delimiter is not None)
        self._open(header, first)
        self._section.others.add(number)
        self._last = number

    def _take_other(self, number: int, cells: list[str]) -> bool:
        """Returns whether the line is no row."""
        title = remarks.as_text(cells)
        if self.grid.is_header(cells):
            self._flush()
            self._take_header(number, cells)
        elif remarks.is_rule(cells):
            self._section.others.add(number)
        elif self._test.is_total(cells) or vocabulary.ROW_COUNT.fullmatch(title):
            self._section.others.add(number)
            self._section.totals.append((number, cells))
        elif self._is_remark(number, cells, title):
            self._take_remark(number, title)
        else:
            return False
        self.grid.other_count += 1
        if self.grid.other_count > MOST_OTHER_LINES:
            raise Refusal(
                "{name} has more than {most:,} lines that are no rows. Is it a table?",
                name=self.grid.name,
                most=MOST_OTHER_LINES,
            )
        return True

    def _is_remark(self, number: int, cells: list[str], title: str) -> bool:
        """A line that was cut must not pass for one."""
        if self._test.looks_like_row(cells):
            return False
        if self._test.has_other_tag(cells):
            return True
        first, filled = next(filter(None, cells)), sum(map(bool, cells))
        is_apart = number > self._last + 1 and (filled == 1 or self._test.knows_rows)
        is_wording = (" " in first or ":" in first) and (filled == 1 or self._test.knows_rows)
        is_title = filled == 1 and any(self.grid.is_header(each) for _, each in self._peek(1))
        is_known = title in self._top or any(read_title(title, is_at_top=False))
        return bool(is_apart or is_wording or is_title or (is_known and filled < len(self._section.header.headings)))

    def _take_remark(self, number: int, title: str) -> None:
        self._flush()
        stated, is_understood = read_title(title, is_at_top=False)
        ended: tuple[str, ...] = ()
        if not is_understood and title not in self._top:  # it may name another account
            ended = ALL_BUT_THE_DAY
            self._section.remarks.append((number, title))
        elif stated.get("account", self._stated.get("account")) != self._stated.get("account"):
            ended = OF_AN_ACCOUNT
        elif is_understood and not vocabulary.PAGE.search(title) and not stated.keys() & {"account", "date"}:
            ended = OF_ROWS_BELOW
        for column in set(ended) - self._fresh:
            self._stated.pop(column, None)
        self._state(stated)
        self._open(self._section.header, number)
