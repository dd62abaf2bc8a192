"""What the cells of each column are like, gathered while the file is surveyed."""

from collections import defaultdict
from collections.abc import Sequence
from enum import Enum, auto

from backoffice.tables.cells import Cell, Exact, Line, Uncalculated
from backoffice.tables.columns import DATES, NUMBERS, Holds
from backoffice.tables.grid import MOST_SAMPLES, Section
from backoffice.tables.header import Field
from backoffice.tables.notation import (
    LONGEST_VALUE,
    MOST_REMEMBERED,
    POINT,
    Ballot,
    Notation,
    date_readings,
    number_readings,
    without_currency,
)

MOST_VALUES = 50


class Trait(Enum):
    NEGATIVE = auto()
    POSITIVE = auto()
    MARK = auto()  # a figure with a decimal mark or a separator
    CURRENCY = auto()
    MERGED = auto()
    NOT_ASCII = auto()
    BLANK = auto()
    REPEAT = auto()  # an account that is named in more than one row


class Profile:
    def __init__(self, name: str, notation: Notation) -> None:
        self.name = name
        self.marks = Ballot(notation.decimal_mark, "decimal-mark")
        self.orders = Ballot(notation.date_order, "date-order")
        self.uncalculated: dict[Field, Uncalculated] = {}  # the first of each
        self._voted: dict[Field, set[str]] = defaultdict(set)
        self._accounts: dict[Field, set[str]] = defaultdict(set)

    def take(self, section: Section, lines: list[Line]) -> None:
        columns, source = section.header.by_column([cells for _, cells in lines]), section.source
        for field in section.header.fields:
            cells = field.cells(columns)
            if len(field.values) <= MOST_VALUES:
                field.values.update(list(dict.fromkeys(cells))[: MOST_VALUES + 1])
            if field.holds((*NUMBERS, *DATES)):
                self._vote(section, field, lines, cells)
            if "account" in field.claims and Trait.REPEAT not in field.traits:
                self._count_accounts(field, cells)
            if source.code_page and not "".join(cells).isascii():
                field.traits.add(Trait.NOT_ASCII)
            for cell in (each for each in (() if source.delimiter else cells) if isinstance(each, Cell)):
                if isinstance(cell, Uncalculated):
                    self.uncalculated.setdefault(field, cell)
                elif cell.is_merged:
                    field.traits.add(Trait.MERGED)

    def _count_accounts(self, field: Field, cells: Sequence[str]) -> None:
        named, known = list(filter(None, cells)), self._accounts[field]
        count = len(known) + len(named)
        known.update(named)
        if len(known) < count or count > MOST_REMEMBERED:
            field.traits.add(Trait.REPEAT)
        if len(named) < len(cells):
            field.traits.add(Trait.BLANK)

    def _vote(self, section: Section, field: Field, lines: list[Line], cells: Sequence[str]) -> None:
        """Each text votes once. Very many different ones are forgotten now and then, which does no harm."""
        voted = self._voted[field]
        if len(voted) > MOST_REMEMBERED:
            voted.clear()
        voted.add("")
        if section.source.delimiter and voted.issuperset(cells):
            return
        for (number, row), text in zip(lines, cells, strict=True):
            key = f"={text}" if isinstance(text, Exact) else text
            if key not in voted and len(text) <= LONGEST_VALUE:
                voted.add(key)
                place = place_of(self.name, section, number)
                if field.holds(NUMBERS):
                    self._vote_on_number(section, field, place, text, row)
                if field.holds(DATES) and not isinstance(text, Exact):
                    self.orders.count(place, field.heading, text, date_readings(text))

    def _vote_on_number(self, section: Section, field: Field, place: str, text: str, row: list[str]) -> None:
        readings = number_readings(text)
        figure = next(iter(readings.values()), "0")
        if figure.strip("-0."):
            field.traits.add(Trait.NEGATIVE if figure.startswith("-") else Trait.POSITIVE)
        if readings and not text.isdecimal():
            field.traits.add(Trait.CURRENCY if without_currency(text)[1] else Trait.MARK)
        if isinstance(text, Exact):
            return
        self.marks.count(place, field.heading, text, readings)
        if len(set(readings.values())) > 1:
            whole = [mark for mark, each in readings.items() if "." not in each.rstrip("0").rstrip(".")]
            if field.holds([Holds.COUNT]) and len(whole) == 1:
                self.marks.lean(field.heading, whole[0])
            elif section.source.delimiter == "," and "." in text and field.holds([Holds.NUMBER]):
                self.marks.lean(field.heading, POINT)  # between commas, 17.195 is what it seems
            if "strike" in field.claims and len(section.header.samples) < 2 * MOST_SAMPLES:
                section.header.samples.append(row)  # for the book to settle


def place_of(name: str, section: Section, number: int) -> str:
    """Plain text, for speed. `place_name` makes a message of it."""
    return f"{name}{section.label} row {number}"  # not shown
