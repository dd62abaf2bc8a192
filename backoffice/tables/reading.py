"""A table in a file. It is read in four steps: container, grid, layout and values."""

import io
from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO

from backoffice.errors import Refusal
from backoffice.message import Message, joined
from backoffice.tables import sources, vocabulary
from backoffice.tables.cells import Opener, Source
from backoffice.tables.columns import HOLDS, Holds
from backoffice.tables.grid import Grid, Section
from backoffice.tables.header import Field, answer_key
from backoffice.tables.headings import Rank, implied_decimals
from backoffice.tables.layout import FROM_TITLES, Part, column_flag, parts_of
from backoffice.tables.notation import Notation, date_readings
from backoffice.tables.omissions import assumptions, code_page_questions, omissions
from backoffice.tables.profile import Profile, Trait, place_of
from backoffice.tables.questions import OpenQuestions, Question
from backoffice.tables.rows import Row, Rows
from backoffice.tables.strikes import Book, StrikeEvidence
from backoffice.tables.suspects import suspects
from backoffice.tables.titles import dates_in
from backoffice.tables.values import WRITTEN_CURRENCY, PartReader, Values, has_currencies
from backoffice.text import refusing_unreadable
from backoffice.values import quoted


class Table:
    """It reads the file once to learn its conventions, and again each time its rows are used."""

    def __init__(
        self, opener: Opener, name: str, notation: Notation | None = None, found: list[Source] | None = None
    ) -> None:
        """`found` takes the place of the file's own sources, as when only its first lines are wanted."""
        name = name if name.isprintable() else "".join(each if each.isprintable() else "?" for each in name)
        self.name, self.notation = name, notation or Notation()
        self._profile = Profile(name, self.notation)
        answers = {answer_key(heading): column for heading, column in self.notation.columns.items()}
        found = found or sources.sources_of(opener, name, self.notation.encoding)
        self._grid = Grid(found, name, answers, self._profile.take)
        self.parts = parts_of(self._grid.sections)
        self.is_eurex_product_list = any(each.header.is_eurex_product_list for each in self.parts)
        claims = (claim for part in self.parts for each in part.header.fields for claim in each.claims.items())
        self._choose((), [column for column, rank in claims if rank <= Rank.OURS], None)

    def take_heading(self, heading: str, column: str) -> None:
        """Let a heading mean this column too, as it does in one kind of table only. A user's answer stands."""
        for header in {part.header for part in self.parts}:
            for field in header.own:
                if answer_key(field.heading) == heading and field not in header.answered:
                    field.claims = {**field.claims, column: Rank.PLAIN}

    def check_columns(
        self, required: Sequence[str], known: Sequence[str], day: date | None = None, book: Book | None = None
    ) -> None:
        """Read only `known` columns from now on, and ask about whatever the file does not settle.

        `day` is the one that the user has given for the rows. `book` can tell how strikes are written.
        """
        questions = self._choose(required, known, day)
        for part in self.read_parts:
            questions += [*part.questions(self.name, known), *suspects(part, self.name, known, day)]
        questions += self._ask_book(book) if book else []
        questions += [*self._profile.marks.questions(self._headings), *self._profile.orders.questions(self._headings)]
        if questions := [*questions, *code_page_questions(self.name, self.read_parts)]:
            raise OpenQuestions(questions)
        for part in self.read_parts:
            self._check_prices(part)

    def _check_prices(self, part: Part) -> None:
        """A system that implies the decimals of its strikes may do the same with its prices."""
        strike, price = part.fields.get("strike"), part.fields.get("settlement_price")
        if strike and price and (self._shifts[strike] or "strike" in part.scales):
            is_settled = (
                self._shifts[price] or "settlement_price" in part.scales or price.traits & {Trait.MARK, Trait.CURRENCY}
            )
            if not is_settled and len(price.values) > 1:
                raise Refusal(
                    "The strikes of {name} have implied decimals, and its prices are all whole numbers. If those have "
                    "implied decimals too, add (x100) or the like to the heading {heading}. If not, write one with "
                    "decimals.",
                    name=self.name,
                    heading=price.heading,
                )

    def _choose(self, required: Sequence[str], known: Sequence[str], day: date | None) -> list[Question]:
        """Lay out each part, and choose those that have the required columns."""
        titled = {each.stated["date"] for each in self._grid.sections if each.row_count and "date" in each.stated}
        from_titles = [column for column in FROM_TITLES if column != "date" or day is None or len(titled) > 1]
        for part in self.parts:
            part.choose(known, from_titles)
        wanted = _concerning([each for each in self.parts if each.name not in self.notation.left_out], known, day)
        if {"product", "expiry"} <= {*known} and not any("product" in each.fields for each in wanted):
            for part in wanted:
                part.name_products_by_isin()
        self.read_parts = [each for each in wanted if not each.missing(required) and each.fields]
        lacking = [each for each in wanted if each not in self.read_parts and each.may_belong(required)]
        questions = [self._about_missing(each, required, is_only=False) for each in lacking]
        if not self.read_parts:
            best = min(wanted or self.parts, key=lambda each: (len(each.missing(required)), -each.row_count))
            self.read_parts = [best]
            questions = [self._about_missing(best, required, is_only=True)] if best.missing(required) else []
        self._known, self._notes = known, list[str]()
        self._settle_notation()
        return questions

    def _about_missing(self, part: Part, required: Sequence[str], is_only: bool) -> Question:
        about = {"name": self.name, "missing": joined(missing := part.missing(required))}
        flag = column_flag("HEADING", missing[0] if missing else "")
        if is_only:
            sentence = Message(
                "{name} has no column {missing}. Its header must name at least {required}.",
                required=joined(required),
                **about,
            )
            return Question(sentence, "columns", flag)
        sentence = Message(
            "The part {part} of {name} has no column {missing}. Say which it is, or leave the part out.",
            part=quoted(part.name),
            **about,
        )
        return Question(sentence, "left_out", f'{flag} or --leave-out "{part.name}"', part.name)  # not shown

    def _settle_notation(self) -> None:
        fields = [(column, field) for part in self.read_parts for column, field in part.fields.items()]
        self._headings = list(dict.fromkeys(field.heading for _, field in fields))
        for part in self.read_parts:
            if (field := part.fields.get("date")) and field.index is None:
                for section in (each for each in part.sections if "date" in each.stated):
                    text, place = section.stated["date"], place_of(self.name, section, section.first)
                    self._profile.orders.count(place, field.heading, text, date_readings(text))
        self._profile.marks.settle(self._headings)
        self._profile.orders.settle(self._headings)
        self._shifts = {field: implied_decimals(field.heading) for _, field in fields}
        self._strikes = [field for column, field in fields if column == "strike"]
        if self.notation.strike_decimals is not None:
            self._shifts |= dict.fromkeys(self._strikes, self.notation.strike_decimals)

    def _ask_book(self, book: Book) -> list[Question]:
        marks = self._profile.marks
        unsettled = [each for each in self._strikes if marks.is_open(each.heading)]
        are_whole = not any(self._shifts[each] or each.traits & {Trait.MARK, Trait.CURRENCY} for each in self._strikes)
        may_imply = (
            are_whole
            and self.notation.strike_decimals is None
            and not any("strike" in each.scales for each in self.read_parts)
        )
        if not (unsettled or (may_imply and self._strikes)):
            return []
        evidence = StrikeEvidence(self.read_parts, book)
        if unsettled and (mark := evidence.decimal_mark()):
            for field in unsettled:
                marks.decide(field.heading, mark)
        elif may_imply and (places := evidence.implied_decimals()):
            self._shifts |= dict.fromkeys(self._strikes, places)
            note = Message(
                "The strikes of {name} are read with {count} implied decimals, as the book shows.",
                name=self.name,
                count=places,
            )
            self._notes.append(note)
        elif may_imply and (question := evidence.question(self.name)):
            return [question]
        return []

    @property
    def columns(self) -> list[str]:
        """Our names for those that are read, and the file's own for the others, in the file's order."""
        found: list[str] = []
        for part in self.read_parts:
            fields: dict[str, Field] = part.fields | part.passed_through(self._known)
            found += sorted(fields, key=lambda name: fields[name].index or 0)
            found += [*part.made, *([WRITTEN_CURRENCY] if has_currencies(part) else [])]
        return list(dict.fromkeys(found))

    @property
    def signature(self) -> str:
        """What a saved layout knows such a file by."""
        return self._grid.signatures[self.read_parts[0].sheet]

    @property
    def row_count(self) -> int:
        return sum(each.row_count for each in self.read_parts)

    @property
    def warnings(self) -> list[str]:
        """What the reader left out, and what it decided that the user might have meant otherwise."""
        figures = [
            field.heading
            for part in self.read_parts
            for column, field in part.fields.items()
            if HOLDS.get(column) == Holds.NUMBER
        ]
        left_out = omissions(self._grid, self.parts, self.read_parts, self.notation)
        return [
            *self._profile.marks.inferences(list(dict.fromkeys(figures))),
            *self._notes,
            *left_out,
            *assumptions(self.name, self.read_parts),
        ]

    @property
    def title_dates(self) -> set[date]:
        """The dates above the header, as in "Positions as of 05.05.2015"."""
        written = (match[0] for title in self._grid.titles for match in dates_in(title))
        return {date.fromisoformat(day) for text in written for day in date_readings(text).values()}

    @property
    def is_dated_by_title(self) -> bool:
        return any("date" in part.fields and part.fields["date"].index is None for part in self.read_parts)

    @property
    def rows(self) -> Iterator[Row]:
        return chain.from_iterable(self.blocks())

    def blocks(self) -> Iterator[Rows]:
        """The rows, some hundreds at a time. A printed total that they do not add up to is refused after the last."""
        readers, headings = dict[Section, PartReader](), dict[str, str]()
        for part in reversed(self.read_parts):
            for field in part.fields.values():
                if (
                    formula := self._profile.uncalculated.get(part.header.own[field.index])
                    if field.index is not None
                    else None
                ):
                    raise formula.refusal(self.name)
            reader = PartReader(part, self._profile, self._shifts, part.passed_through(self._known))
            readers |= dict.fromkeys(part.sections, reader)
            headings |= {column: field.heading for column, field in part.fields.items()}
        return Values(self.name, self._grid.sections, readers).blocks(self.columns, headings)

    def lines(self) -> Iterator[tuple[str, list[str]]]:
        """Every line of the sheets that are read, as the file has it, with its place."""
        sections = (section for part in self.read_parts for section in part.sections)
        for section in {each.source.name: each for each in sections}.values():
            for number, cells in section.source.lines():
                yield place_of(self.name, section, number), cells


def _concerning(parts: list[Part], known: Sequence[str], day: date | None) -> list[Part]:
    """The parts without those that a title gives to trades or to another day, as long as any is left."""

    def days(part: Part) -> set[str]:
        return {each for section in part.sections for each in date_readings(section.stated.get("date", "")).values()}

    def is_past(part: Part) -> bool:
        return bool(vocabulary.PAST_SHEET.search(part.sheet)) and "date" not in part.fields

    is_day_stated = any(str(day) in days(part) for part in parts)
    for part in parts:
        if part.is_trades and "long" in known and not all(each.is_trades for each in parts):
            part.why_unread = Message("it has trades, and not positions")
        elif (is_day_stated and days(part) and str(day) not in days(part)) or (
            is_past(part) and not all(map(is_past, parts))
        ):
            part.why_unread = Message("it is for another day")
    return [each for each in parts if not each.why_unread]


def opener_of(path: Path) -> Opener:
    def opener() -> IO[bytes]:
        with refusing_unreadable(path):
            return path.open("rb")

    if path.exists() and not path.is_file() and not path.is_dir():  # a pipe can be read only once
        with opener() as pipe:
            return partial(io.BytesIO, pipe.read())
    return opener


def read_table(path: Path, notation: Notation | None = None, name: str = "") -> Table:
    return Table(opener_of(path), name or path.name, notation)


def parse_table(content: str | bytes, name: str, notation: Notation | None = None) -> Table:
    data = content.encode() if isinstance(content, str) else content
    return Table(lambda: io.BytesIO(data), name, notation)
