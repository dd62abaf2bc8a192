"""Rows with every figure in one spelling, and the way from them to values."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from operator import itemgetter
from typing import Any, Self, TypeVar

from backoffice.errors import Problems, Refusal

T = TypeVar("T")


@dataclass(slots=True)
class Row:
    place: str
    cells: Mapping[str, str]
    faults: Sequence[str] = ()  # cells that are not what their column holds
    headings: Mapping[str, str] = field(default_factory=dict)  # what the file calls each column

    def _heading(self, column: str) -> str:
        return self.headings.get(column, column)

    def optional(self, column: str, parse: Callable[[str], T]) -> T | None:
        text = self.cells.get(column)
        try:
            return parse(text) if text else None
        except Refusal as refusal:
            raise Refusal("in column {column}, {refusal}", column=self._heading(column), refusal=refusal) from None

    def required(self, column: str, parse: Callable[[str], T]) -> T:
        value = self.optional(column, parse)
        if value is None:
            raise Refusal("column {column} has no value.", column=self._heading(column))
        return value

    def or_default(self, column: str, parse: Callable[[str], T], default: T) -> T:
        value = self.optional(column, parse)
        return default if value is None else value


@dataclass
class Rows:
    """Many rows at once. A table repeats its keys and figures, so each is read only the first time."""

    columns: Sequence[str]
    places: Sequence[str]
    cells: Sequence[Sequence[str]]
    faults: dict[int, Sequence[str]] = field(default_factory=dict)  # by index
    headings: Mapping[str, str] = field(default_factory=dict)
    ragged: Collection[int] = ()  # the faulty rows whose cells may be in the wrong columns

    @classmethod
    def of(cls, rows: Sequence[Row]) -> Self:
        columns = list(dict.fromkeys(column for row in rows for column in row.cells))
        cells = [[row.cells.get(column, "") for column in columns] for row in rows]
        faults = {i: row.faults for i, row in enumerate(rows) if row.faults}
        return cls(columns, [row.place for row in rows], cells, faults, rows[0].headings if rows else {})

    def __len__(self) -> int:
        return len(self.places)

    def __iter__(self) -> Iterator[Row]:
        for i, (place, cells) in enumerate(zip(self.places, self.cells, strict=True)):
            yield Row(place, dict(zip(self.columns, cells, strict=True)), self.faults.get(i, ()), self.headings)

    def without(self, indexes: Collection[int]) -> "Rows":
        kept = [i for i in range(len(self)) if i not in indexes]
        faults = {new: self.faults[old] for new, old in enumerate(kept) if old in self.faults}
        ragged = {new for new, old in enumerate(kept) if old in self.ragged}
        places, cells = [self.places[i] for i in kept], [self.cells[i] for i in kept]
        return Rows(self.columns, places, cells, faults, self.headings, ragged)

    def column(self, name: str) -> list[str]:
        """The cells of one column. They are empty if the table lacks it."""
        if name not in self.columns:
            return [""] * len(self)
        return list(map(itemgetter(self.columns.index(name)), self.cells))

    def read(self, parse: Callable[[Row], T], *columns: str) -> list[T]:
        """What `parse` makes of these columns in each row. A row that it refuses is at fault; see `sound`."""
        present = [column for column in columns if column in self.columns]
        refused = {}

        @cache
        def read_once(*cells: str) -> Any:
            try:
                return parse(Row("", dict(zip(present, cells, strict=True)), (), self.headings))
            except Refusal as refusal:
                refused[cells] = refusal.sentences
                return None

        texts = [self.column(column) for column in present]
        values = list(map(read_once, *texts)) if texts else [read_once()] * len(self)
        if refused:
            by_row = zip(*texts, strict=True) if texts else [()] * len(self)
            self.faults = {i: refused[cells] for i, cells in enumerate(by_row) if cells in refused} | self.faults
        return values

    def optional(self, column: str, parse: Callable[[str], T]) -> list[T | None]:
        """Each row's `Row.optional`. A row that it refuses is at fault."""
        if column not in self.columns:
            return [None] * len(self)
        cells = self.column(column)
        with suppress(Refusal):
            values = {text: parse(text) if text else None for text in set(cells)}
            return list(map(values.__getitem__, cells))
        return self.read(lambda row: row.optional(column, parse), column)

    def required(self, column: str, parse: Callable[[str], T]) -> list[T]:
        """Each row's `Row.required`. A row that it refuses is at fault."""
        cells = self.column(column)
        with suppress(Refusal):
            values = {text: parse(text) for text in set(cells) if text}
            if all(cells):
                return list(map(values.__getitem__, cells))
        return self.read(lambda row: row.required(column, parse), column)

    def sound(self, values: Iterable[T], problems: Problems) -> Iterable[T]:
        """The values, one for each row, without those of faulty rows. The faults go to `problems`."""
        for i in sorted(self.faults):
            with problems.at(self.places[i]):
                raise Refusal(*self.faults[i])
        return (value for i, value in enumerate(values) if i not in self.faults) if self.faults else values


def parse_rows(rows: Iterable[Row], parse: Callable[[Row], T], problems: Problems | None = None) -> list[T]:
    """Parse every row. What is wrong goes to `problems`, or is refused all together if there are none to add to."""
    found, parsed = problems or Problems(), []
    for row in rows:
        with found.at(row.place):
            if row.faults:
                raise Refusal(*row.faults)
            parsed.append(parse(row))
    if problems is None:
        found.refuse_if_any()
    return parsed
