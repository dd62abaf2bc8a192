"""A header, and its fields: what each may mean, and what its cells are like."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from backoffice.tables import vocabulary
from backoffice.tables.columns import DATES, HOLDS, NUMBERS, ONLY_IN_PRODUCT_LIST, letters
from backoffice.tables.headings import Rank, claims_of, heading_has, is_background
from backoffice.tables.instruments import PIECES, pieces_of
from backoffice.tables.notation import LONGEST_VALUE, date_readings, month_reading, number_readings

INSTRUMENT = "instrument"  # what a user may call a column with whole names of series
KEYS = {"product", "expiry", "isin", "underlying_isin", INSTRUMENT}
FIGURES = {
    "long",
    "short",
    "quantity",
    "open_interest",
    "settlement_price",
    "closing_price",
    "strike",
    "contract_size",
    "gross_dividend",
}
CODE = re.compile(rf"(?!(?:{'|'.join(vocabulary.CURRENCIES)})\Z)[A-Za-z0-9]{{1,8}}")
LIKE_ISIN = re.compile(r"[A-Za-z]{2} ?(?=.*[0-9])[A-Za-z0-9 ]{6,14}")


@dataclass(eq=False)
class Field:
    """A column of the file, a piece of the series' name in one, or what a title says."""

    heading: str
    claims: Mapping[str, Rank]
    index: int | None = None
    piece: str = ""
    values: set[str] = field(default_factory=set)  # the first different ones
    traits: set[object] = field(default_factory=set)  # what any of its cells has, such as a minus

    def holds(self, sorts: Sequence[object]) -> bool:
        return any(HOLDS[column] in sorts for column in self.claims)

    def cells(self, columns: Sequence[Sequence[str]]) -> Sequence[str]:
        assert self.index is not None
        cells = columns[self.index]
        if heading_has(vocabulary.SHORT_YEAR_FIRST, self.heading):
            return list(map(with_century, cells))
        return [pieces_of(cell).get(self.piece, "") for cell in cells] if self.piece else cells


def with_century(day: str) -> str:
    return f"20{day}" if len(day) == len("150619") and day.isdecimal() else day


def is_blank(text: str) -> bool:
    return not text or text.lower() in vocabulary.BLANKS


def is_number(text: str) -> bool:
    return len(text) <= LONGEST_VALUE and bool(number_readings(text))


def is_expiry(text: str) -> bool:
    return len(text) <= LONGEST_VALUE and bool(date_readings(text) or month_reading(text))


def is_series_name(text: str) -> bool:
    return "expiry" in pieces_of(text)


def are_sides(cells: Sequence[str]) -> bool:
    return bool(cells) and all(cell.lower() in vocabulary.SIDES for cell in cells)


def _fits(column: str) -> Callable[[str], object]:
    own: dict[str, Callable[[str], object]] = {
        "product": CODE.fullmatch,
        "call_put": lambda text: text.lower() in vocabulary.CALL_PUT,
        "side": lambda text: text.lower() in vocabulary.SIDES,
        "expiry_month": lambda text: len(text) <= LONGEST_VALUE and month_reading(f"{text:0>2}/2000"),
        "contract": str.isdecimal,
    }
    return own.get(column) or (is_number if HOLDS[column] in NUMBERS else is_expiry if HOLDS[column] in DATES else bool)


def _mostly(fits: Callable[[str], object], cells: Sequence[str]) -> bool:
    return 2 * sum(bool(fits(cell)) for cell in cells) > len(cells)


def meanings(headings: Sequence[str], answers: Mapping[str, str]) -> set[str]:
    """A column for each heading that has one. The more there are, the likelier the line is a header."""
    found = (answers.get(answer_key(heading)) or next(iter(claims_of(heading)), "") for heading in headings if heading)
    return set(filter(None, found))


class Header:
    """Sections with the same headings share one. `answers` has what the user says, by the letters of a heading."""

    def __init__(self, headings: list[str], samples: list[list[str]], answers: Mapping[str, str]) -> None:
        self.headings, self.samples = headings, samples
        self.own = [Field(name, {}, index) for index, name in enumerate(_distinct(headings))]
        self.fields = list(self.own)
        self.answered = {each for each in self.own if answer_key(each.heading) in answers}
        for each in self.own:
            cells = [row[each.index] for row in samples if len(row) > each.index and not is_blank(row[each.index])]  # type: ignore[index, operator]
            answer = answers.get(answer_key(each.heading))
            if answer is None and self.is_eurex_product_list and each.heading.lower() in ONLY_IN_PRODUCT_LIST:
                answer = each.heading.lower()
            each.claims = _claims(headings[each.index or 0], cells) if answer is None else _answered(answer)
            self.fields += _pieces(each, cells, answer)

    @cached_property
    def is_eurex_product_list(self) -> bool:
        return {heading.upper() for heading in self.headings} >= {"PRODUCT_ID", "PRODUCT_TYPE", "UNDERLYING_ISIN"}

    def best(self, *columns: str) -> Field | None:
        """The field with the firmest claim to the first of these columns that has any."""
        for column in columns:
            if claiming := [each for each in self.fields if column in each.claims]:
                return min(claiming, key=lambda each: each.claims[column])
        return None

    def by_column(self, lines: list[list[str]]) -> list[Sequence[str]]:
        width = len(self.headings)
        if set(map(len, lines)) != {width}:
            lines = [(cells + [""] * width)[:width] for cells in lines]
        return list(zip(*lines, strict=True))


def _distinct(headings: list[str]) -> Iterator[str]:
    """A heading that is empty, or that came before, gets its column's number, so that an answer can name it."""
    seen = {""}
    for number, heading in enumerate(headings, start=1):
        yield f"{heading} #{number}".strip() if answer_key(heading) in seen else heading
        seen.add(answer_key(heading))


def answer_key(heading: str) -> str:
    """A column without a heading goes by its number, such as #3."""
    return heading if heading.startswith("#") else letters(heading) or heading


def _answered(answer: str) -> dict[str, Rank]:
    return {answer: Rank.ANSWERED} if answer in HOLDS else {}


def _claims(heading: str, cells: list[str]) -> dict[str, Rank]:
    """The cells must bear a vague heading out, and may show that one of our own is used in another sense."""
    claims = {
        column: rank
        for column, rank in claims_of(heading).items()
        if (rank < Rank.LIKELY and column != "contract")
        or _mostly(_fits(column), cells)
        or (not cells and rank < Rank.LIKELY)
    }
    is_told_by_cells = not claims and heading and all(map(_fits("call_put"), cells)) and not is_background(heading)
    if claims.get("underlying_isin") == Rank.LIKELY and len(set(cells)) == len(cells):
        del claims["underlying_isin"]  # only an ISIN that two products have shows that it is their share's
    if any(cell.lower() in ("c", "p", "call", "put") for cell in cells) and (
        claims.keys() & {"call_put", "type"} or is_told_by_cells
    ):
        return {"call_put": claims.get("call_put", Rank.LIKELY)}
    if claims.keys() & {"type", "kind", "status"} and are_sides(cells):
        return {"side": Rank.LIKELY}
    if claims.get("call_put") == Rank.LIKELY:
        del claims["call_put"]
    return claims


def _pieces(whole: Field, cells: list[str], answer: str | None) -> Iterator[Field]:
    """If the field has names of series, its pieces take its place."""
    named = [cell for cell in cells if is_series_name(cell)]
    is_headed = "product" in claims_of(whole.heading) or heading_has(vocabulary.NAME_HEADING, whole.heading)
    is_free = whole.claims.keys() <= {"name"}
    if (
        answer is None
        and named
        and (is_headed or (is_free and whole.heading[0] != "#" and 2 * len(named) > len(cells)))
    ):
        rank = Rank.IN_NAME if is_headed else Rank.IN_DESCRIPTION
    elif answer == INSTRUMENT:
        rank = Rank.IN_NAME
    else:
        return
    whole.claims = {}
    yield from (Field(whole.heading, {piece: rank}, whole.index, piece) for piece in PIECES)
