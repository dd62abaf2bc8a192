"""Unread columns that could be one for which a default would apply. A person must say what they are."""

import re
from collections.abc import Callable, Collection, Iterator
from datetime import date, timedelta
from decimal import Decimal

from backoffice.message import Message
from backoffice.tables import vocabulary
from backoffice.tables.header import Field, are_sides, is_blank, is_number
from backoffice.tables.headings import claims_of, heading_has, is_background
from backoffice.tables.layout import Part, column_flag
from backoffice.tables.notation import LONGEST_VALUE, date_readings, number_readings
from backoffice.tables.profile import MOST_VALUES, Trait
from backoffice.tables.questions import Question

USUAL_SIZES = {10, 50, 100, 500, 1000, 2500, 5000}
MOST_VERSIONS = 3  # that a file is likely to have
NEAR = timedelta(days=7)
MEANINGS = {
    "date": Message("the day that the rows are for"),
    "version": Message("the version"),
    "contract_size": Message("the contract size"),
    "side": Message("the side, long or short"),
}


def suspects(part: Part, name: str, known: Collection[str], day: date | None) -> Iterator[Question]:
    """`day` is the one that the user has given."""
    quantity = part.fields.get("quantity")
    is_unsigned = "long" in part.made and quantity is not None and Trait.NEGATIVE not in quantity.traits
    tests: dict[str, Callable[[Field, list[str]], bool]] = {
        "date": lambda field, cells: _could_be_date(field, cells, day),
        "version": lambda field, cells: _could_be_version(field, cells, lists_series="contract_size" in known),
        "contract_size": _could_be_size,
        "side": _could_be_side,
    }
    lacking = {*known, *(["side"] if is_unsigned else [])} - set(part.columns)
    for field in part.unread:
        cells = [cell for cell in field.values if not is_blank(cell)]
        is_known = (
            field in part.header.answered or is_background(field.heading) or set(claims_of(field.heading)) - {"date"}
        )
        is_side = "side" in lacking and are_sides(cells) and field not in part.header.answered
        if cells and (is_side or not is_known) and max(map(len, cells)) <= LONGEST_VALUE:
            for column in [each for each in tests if each in lacking and tests[each](field, cells)][:1]:
                about = {"name": name, "heading": field.heading, "meaning": MEANINGS[column]}
                sentence = Message("The column {heading} of {name} could be {meaning}. Say what it is.", **about)
                flags = f"{column_flag(field.heading, column)} or {column_flag(field.heading, '')}"  # not shown
                yield Question(sentence, "columns", flags, field.heading)


def _could_be_date(field: Field, cells: list[str], day: date | None) -> bool:
    """A day that the user has given is no default. But one other day near it, in every row, speaks against it."""
    readings = [date_readings(cell) for cell in cells]
    if not all(readings) or (all(map(is_number, cells)) and len(cells) > NEAR.days and not claims_of(field.heading)):
        return False
    days = {date.fromisoformat(each) for reading in readings for each in reading.values()}
    is_one_day = len({tuple(each.values()) for each in readings}) == 1
    return day is None or (is_one_day and day not in days and any(abs(each - day) <= NEAR for each in days))


def _could_be_version(field: Field, cells: list[str], lists_series: bool) -> bool:
    found = [re.fullmatch(r"[vV]?0*([0-9]{1,2})(?:[.,]0+)?", cell) for cell in cells]
    numbers = {int(each[1]) for each in found if each}
    if field.heading == "#1" and numbers == set(range(len(numbers))) and len(numbers) > MOST_VERSIONS:
        return False  # the rows' own numbers
    is_likely = 0 in numbers or "" in field.values or (lists_series and max(numbers, default=0) <= 2)
    return (
        all(found)
        and any(numbers)
        and (heading_has(vocabulary.VERSION_HEADING, field.heading) or (is_likely and max(numbers) < 10))
    )


def _could_be_size(field: Field, cells: list[str]) -> bool:
    readings = [number_readings(cell) for cell in cells]
    figures = [Decimal(each) for reading in readings for each in reading.values()]
    if not all(readings) or min(figures) <= 0:
        return False
    is_adjusted = len(cells) <= MOST_VALUES and any(each.as_tuple().exponent == -4 for each in figures)
    return heading_has(vocabulary.SIZE_HEADING, field.heading) or is_adjusted or not USUAL_SIZES.isdisjoint(figures)


def _could_be_side(field: Field, cells: list[str]) -> bool:
    different = {cell.lower() for cell in field.values}
    return len(different) == 2 or (len(different) <= 3 and not different.isdisjoint(vocabulary.SIDES))
