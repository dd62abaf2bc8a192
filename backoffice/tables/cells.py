"""What every container gives: lines of cells. A cell is a string, and a workbook's cell may know more."""

from collections.abc import Callable, Iterator, Mapping
from typing import IO, NamedTuple

from backoffice.errors import Refusal
from backoffice.values import quoted

Opener = Callable[[], IO[bytes]]
Line = tuple[int, list[str]]  # with its number, counted from 1
Lines = Iterator[Line]


class Cell(str):
    shown = ""  # as the sheet shows it, if that differs in more than notation, such as 004711 for 4711
    is_merged = False  # it repeats the cell above, with which it is merged


class Exact(Cell):
    """A number or a date that a workbook holds as such, so that its spelling is beyond doubt."""


class Uncalculated(Cell):
    """A formula whose result the workbook does not hold. It is refused where its column is read."""

    coordinate: str

    def refusal(self, name: str) -> Refusal:
        return Refusal(
            "{name} has no result for the formula {formula} in cell {cell}. "
            "Open it in Excel, calculate it and save it again.",
            name=name,
            formula=quoted(self),
            cell=self.coordinate,
        )


class CodePage(NamedTuple):
    """How a text that is not Unicode was decoded, where that was not Windows-1252 beyond doubt."""

    taken: str
    is_settled: bool  # whether no other code page gives likely words
    words: Mapping[str, list[str]]  # by code page, some of the text's words as it reads them


class Source(NamedTuple):
    """One way of reading a sheet. Sources with one name are rivals, such as a text with each delimiter."""

    lines: Callable[[], Lines]
    delimiter: str | None = None  # only of a text, in which every line has all of its cells
    name: str = ""  # of the sheet, or of the file in an archive
    why_unread: str = ""  # then it has no lines, and is only named as left out
    code_page: CodePage | None = None
