"""Text in columns of fixed width, which the dashes under the header show, or else the gaps in it."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from itertools import chain, pairwise

from backoffice.tables.cells import Lines
from backoffice.tables.containers.sheet import without_empty_end

RULER = re.compile(r" *+[-=]++(?: ++[-=]++)*+\s*+")

SOLID_LINE = re.compile(r" *+[-=]{10,}+\s*+")
HEADING = re.compile(r"\S++(?: \S++)*+")


class _Columns:
    def __init__(self, ruler: str) -> None:
        self.spans = [dashes.span() for dashes in re.finditer(r"\S+", ruler)]
        self._ends = [end for _, end in self.spans]

    def cells(self, line: str) -> list[str] | None:
        """Each word goes to the column that it touches. None if one touches two columns or none: no value is cut."""
        bounds: dict[int, tuple[int, int]] = {}
        last = len(self.spans) - 1
        for word in re.finditer(r"[^ \n]+", line):
            start, end = word.span()
            index = bisect_right(self._ends, start)
            if index > last and last in bounds:  # the last column has room to run on
                index = last
            elif index > last or end <= self.spans[index][0] or (index < last and end > self.spans[index + 1][0]):
                return None
            bounds[index] = bounds[index][0] if index in bounds else start, end
        return [line[slice(*bounds[index])].strip() if index in bounds else "" for index in range(last + 1)]


def _is_ruler(line: str) -> bool:
    """A row with only a dash for each value is none."""
    return ("--" in line or "==" in line) and bool(RULER.fullmatch(line))


def _columns_under(header: str, ruler: str) -> _Columns | None:
    if SOLID_LINE.fullmatch(ruler) and len(HEADING.findall(header)) > 2 and not re.search("[0-9|]", header):
        ruler = HEADING.sub(lambda heading: "-" * len(heading[0]), header)
    if not _is_ruler(ruler) or _is_ruler(header):
        return None
    columns = _Columns(ruler)
    return columns if sum(map(bool, columns.cells(header) or ())) > 1 else None


def has_columns(text_lines: Iterable[str]) -> bool:
    return any(_columns_under(header, ruler) for header, ruler in pairwise(map(str.expandtabs, text_lines)))


def lines(text_lines: Iterable[str]) -> Lines:
    """A line that does not keep to the columns, such as a title, is one cell. The rulers are left out."""
    columns = None
    for number, (line, following) in enumerate(pairwise(chain(map(str.expandtabs, text_lines), [""])), start=1):
        # A later section may have columns of its own. The dashes above a total underline only some of the present ones.
        new = _columns_under(line, following)
        if new and not (columns and set(new.spans) <= set(columns.spans)):
            columns = new
        if not _is_ruler(line):
            cells = columns.cells(line) if columns else None
            yield number, without_empty_end(cells or [line.strip()])
