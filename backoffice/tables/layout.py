"""Which field of a header gives each column, and which parts of a file are read at all."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

from backoffice.message import Message, joined
from backoffice.tables import vocabulary
from backoffice.tables.columns import HOLDS, column_named, letters, misspelt
from backoffice.tables.grid import Section
from backoffice.tables.header import KEYS, Field, Header
from backoffice.tables.headings import IN_SMALL_UNITS, LONGEST_HEADING, Rank, claims_of, is_background
from backoffice.tables.profile import Trait
from backoffice.tables.questions import Question
from backoffice.tables.titles import TRADES, read_title

# Columns that others can stand in for.
MADE_OF = {"long": ("quantity", "side"), "short": ("quantity", "side"), "expiry": ("expiry_year", "expiry_month")}
FROM_TITLES = ("account", "date", "side", "call_put", "product", "type")


def column_flag(heading: str, column: str) -> str:
    return f'--column "{heading}={column}"'  # not shown


@dataclass
class Part:
    """The sections of one sheet that have one header."""

    sheet: str
    header: Header
    name: str
    is_trades: bool = False
    why_unread: str = ""  # if it is not for the lack of columns
    sections: list[Section] = field(default_factory=list)
    fields: dict[str, Field] = field(default_factory=dict)  # by our column
    scales: dict[str, Field] = field(default_factory=dict)  # by column: the field with each row's implied decimals
    made: list[str] = field(default_factory=list)  # the columns that are made of others
    ties: list[tuple[str, Field, Field]] = field(default_factory=list)

    @property
    def row_count(self) -> int:
        return sum(each.row_count for each in self.sections)

    @cached_property
    def stated(self) -> set[str]:
        return {column for each in self.sections if each.row_count for column in each.stated}

    @property
    def columns(self) -> list[str]:
        return [*self.fields, *self.made]

    @property
    def unread(self) -> list[Field]:
        """The file's columns that nothing is taken from."""
        selecting = [each for each, _ in self.selectors()]
        return [each for each in self._others() if each not in selecting]

    def _others(self) -> list[Field]:
        """Those that give none of our columns. One without a heading counts only if it has content."""
        used = {each.index for each in (*self.fields.values(), *self.scales.values())}
        own = zip(self.header.own, self.header.headings, strict=True)
        return [each for each, heading in own if each.index not in used and (heading or any(each.values))]

    def choose(self, known: Collection[str], from_titles: Collection[str]) -> None:
        """Give each known column to the field with the firmest claim. A field serves one column."""
        wanted = {*known, *(part for column in known for part in MADE_OF.get(column, ()))}
        claims = [
            (rank, order, column, each)
            for order, each in enumerate(self.header.fields)
            for column, rank in each.claims.items()
            if column in wanted and _is_usable(self.header, each, column, known)
        ]
        self.fields, self.ties, self.scales = {}, [], {}
        for _, _, column, each in sorted(claims, key=lambda claim: claim[:2]):
            if each in self.fields.values():
                continue
            first = self.fields.setdefault(column, each)
            if first is not each and _are_rivals(column, first, each):
                self.ties.append((column, first, each))
        # A program may read columns of its own, which go by their exact heading.
        self.fields |= {each.heading: each for each in self.header.own if each.heading in set(known) - HOLDS.keys()}
        for column in self.stated & wanted & set(from_titles) - self.fields.keys():
            self.fields[column] = Field(Message("title"), {column: Rank.TITLE})
        self._make(known)
        self.scales = dict(self._scales())
        self.ties = [tie for tie in self.ties if tie[0] in self.fields]

    def name_products_by_isin(self) -> None:
        """Where no column has the product's code. Whoever reads the rows finds the code, or refuses the ISIN."""
        if "product" not in self.fields and (field := self.header.best("product_isin", "isin")):
            self.fields["product"] = field

    def _make(self, known: Collection[str]) -> None:
        """Drop the stand-ins of the columns that the file has, and note the columns that are made of theirs."""
        fields, self.made = self.fields, []
        if "long" in known and "quantity" in fields and not fields.keys() & {"long", "short"}:
            self.made += ["long", "short"]
        if "expiry" not in fields and fields.keys() >= set(MADE_OF["expiry"]):
            self.made.append("expiry")
        needed = {*known, *(part for column in self.made for part in MADE_OF[column])}
        self.fields = {column: each for column, each in fields.items() if column in needed}

    def _scales(self) -> Iterator[tuple[str, Field]]:
        """Our own columns of decimals say how figures are printed, not that whole ones are to be divided."""
        for each in self.header.own:
            named = vocabulary.DECIMALS_HEADING.fullmatch(each.heading[:LONGEST_HEADING])
            for column in claims_of(named["of"]).keys() & IN_SMALL_UNITS if named and not each.claims else ():
                if (
                    column in self.fields
                    and Trait.MARK not in self.fields[column].traits
                    and each not in self.header.answered
                ):
                    yield column, each

    def missing(self, required: Sequence[str]) -> list[str]:
        return [column for column in required if column not in self.columns]

    def may_belong(self, required: Sequence[str]) -> bool:
        """Whether it may be a table of the kind although it lacks columns, so that it must not just be left out."""
        missing = set(self.missing(required))
        unknown = [each for each in self.unread if not each.claims and not is_background(each.heading)]
        has_key = bool(self.fields.keys() & KEYS)
        return has_key and (missing == {"account"} or len(missing - {"short", "account"}) <= len(unknown) > 0)

    def selectors(self) -> Iterator[tuple[Field, set[str]]]:
        """Each unread column that says which rows count, with the cells of those that do not."""
        found: dict[Field, set[str]] = defaultdict(set)
        for each, (heading, not_counting, needed) in product(self._others(), vocabulary.SELECTORS):
            is_selector = each not in self.header.answered and re.fullmatch(heading, letters(each.heading))
            if is_selector and any(re.fullmatch(needed, cell.lower()) for cell in each.values):
                found[each] |= {cell for cell in each.values if re.fullmatch(not_counting, cell.lower())}
        # A deleted order must reach the book, to be deleted there.
        return ((each, cells) for each, cells in found.items() if cells and "deleted" not in self.fields)

    def questions(self, name: str, known: Sequence[str]) -> Iterator[Question]:
        for column, first, second in self.ties:
            about = {"name": name, "column": column, "headings": joined([first.heading, second.heading])}
            sentence = Message("{name} has more than one column {column}: {headings}. Say which to leave out.", **about)
            yield Question(sentence, "columns", column_flag(second.heading, ""), second.heading)
        for each in self.unread:
            for meant in () if claims_of(each.heading) or each in self.header.answered else known:
                if meant not in self.columns and misspelt(each.heading, meant):
                    about = {"name": name, "given": each.heading, "meant": meant}
                    sentence = Message("{name} has a column {given}. Should it be {meant}?", **about)
                    yield Question(sentence, "columns", column_flag(each.heading, meant), each.heading)

    def passed_through(self, known: Collection[str]) -> dict[str, Field]:
        """The unread columns, each under a name that no column that is read can have."""
        found: dict[str, Field] = {}
        for each in self._others():
            names = (column_named(each.heading), each.heading, f"{each.heading} #{(each.index or 0) + 1}")
            taken = {*known, *self.columns, *found}
            found[next(name for name in names if name not in taken)] = each
        return found


def _is_usable(header: Header, field: Field, column: str, known: Collection[str]) -> bool:
    """In a statement, a trade date is its day if all rows have the same. Beside a plain date, it tells lots apart."""
    if "long" in known and field.claims.keys() >= {"date", "lot"}:
        has_own_day = any(each.claims.get("date", Rank.LIKELY) < Rank.LIKELY for each in header.fields)
        return has_own_day if column == "lot" else len(field.values) == 1
    return not field.piece or column in ("product", "expiry") or any(field.values)


def _are_rivals(column: str, first: Field, second: Field) -> bool:
    ranks = first.claims[column], second.claims[column]
    if ranks[0] == ranks[1] <= Rank.OURS:
        return True
    # Beside a count of lots, a "quantity" may count shares. Beside a signed position, it may lack the sign.
    is_better = letters(second.heading) == "lots" or Trait.NEGATIVE in second.traits - first.traits
    is_as_firm = ranks[0] == ranks[1] or (column == "quantity" and ranks[0] > Rank.ANSWERED and is_better)
    return is_as_firm and column != "lot" and first.values != second.values


def parts_of(sections: Sequence[Section]) -> list[Part]:
    """Those that have rows. In a file without any, the first that has a header."""
    parts: dict[tuple[str, Header, bool], Part] = {}
    for section in sections:
        sheet, header = section.source.name, section.header
        is_trades = TRADES in section.stated or TRADES in read_title(header.headings[0]).stated
        parts.setdefault((sheet, header, is_trades), Part(sheet, header, sheet, is_trades)).sections.append(section)
        if vocabulary.PRODUCT_SHEET.fullmatch(sheet):
            section.stated.setdefault("product", sheet)
    filled = [each for each in parts.values() if each.row_count] or list(parts.values())
    for part in filled:
        if not part.sheet or sum(each.sheet == part.sheet for each in filled) > 1:
            part.name = ": ".join(filter(None, [part.sheet, ", ".join(filter(None, part.header.headings))]))
    _take_accounts_from_sheets(filled)
    return filled


def _take_accounts_from_sheets(parts: list[Part]) -> None:
    """Several sheets with one header, each named like an account."""
    for part in parts:
        siblings = [each for each in parts if each.header is part.header]
        names = [each.sheet for each in siblings]
        if len(siblings) > 1 and all(map(_is_like_account, names)):
            for section in part.sections:
                section.stated.setdefault("account", part.sheet)


def _is_like_account(name: str) -> bool:
    is_code = name.replace("-", "").isalnum() and any(map(str.isdigit, name))
    return is_code and not vocabulary.PLAIN_SHEET.fullmatch(name) and not read_title(name).stated
