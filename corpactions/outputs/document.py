"""A document in plain text. The page and the PDF each lay it out, and each escapes it."""

from collections.abc import Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Grid:
    """A table. Without headings, it is a list of names and values."""

    rows: Sequence[Sequence[str]]
    headings: Sequence[str] = ()
    first_figure: int | None = None  # columns from this one on are figures

    def is_figure(self, column: int) -> bool:
        return self.first_figure is not None and column >= self.first_figure

    @property
    def heading_cells(self) -> list[tuple[str, bool]]:
        return self._cells(self.headings)

    @property
    def row_cells(self) -> list[list[tuple[str, bool]]]:
        return [self._cells(row) for row in self.rows]

    def _cells(self, row: Sequence[str]) -> list[tuple[str, bool]]:
        return [(text, self.is_figure(column)) for column, text in enumerate(row)]


@dataclass(frozen=True)
class Section:
    heading: str
    paragraphs: Sequence[str] = field(default_factory=list)
    grid: Grid | None = None


@dataclass(frozen=True)
class Document:
    language: str
    reference: str
    title: str
    lead: str
    sections: Sequence[Section]
    footer: str
    page_word: str
    # Of a letter
    sender: str = ""
    addressee: Sequence[str] = ()
