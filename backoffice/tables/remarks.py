"""The lines of a table that are no rows: titles that say whose the rows are, rules, totals and footers."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from operator import itemgetter

from backoffice.tables import vocabulary
from backoffice.tables.columns import ADDING_UP
from backoffice.tables.header import CODE, FIGURES, LIKE_ISIN, Field, Header, is_expiry, is_number, is_series_name
from backoffice.tables.headings import claims_of
from backoffice.tables.notation import LONGEST_VALUE, MOST_REMEMBERED, date_readings

LONGEST_TITLE = 500
TRADES = "trades"  # no column: a title says that the rows below are the day's trades
_DATE = re.compile(
    r"(?<![\w./-])(?:[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{2,4}|20[0-9]{6}"
    r"|[0-9]{1,2}\.?[ -]?[^\W\d]{3,9}\.?[ -]?[0-9]{2,4}"
    r"|[^\W\d]{3,9}\.? [0-9]{1,2},? [0-9]{4})(?![\w/-]|\.[0-9])"
)


def as_text(cells: Sequence[str]) -> str:
    """A line's cells with a tab between them."""
    return "\t".join(getattr(cell, "shown", "") or cell for cell in cells if cell)[:LONGEST_TITLE]


def dates_in(title: str) -> list[re.Match[str]]:
    return [match for match in _DATE.finditer(title.replace("_", " ")) if date_readings(match[0])]


def stated_in(title: str) -> dict[str, str]:
    """What a title says of the rows below it, by column."""
    stated = {}
    account = vocabulary.ACCOUNT_LABEL.search(title)
    if account and not claims_of(code := account["any"] or account["code"]) and not dates_in(code):
        stated["account"] = code
    days = {
        match[0]
        for match in dates_in(title)
        if not vocabulary.PRINTED_LABEL.search(title, max(0, match.start() - 25), match.start())
        and not (account and account.start() <= match.start() < account.end())
    }
    sides = {"long" if match["long"] else "short" for match in vocabulary.SIDE_TITLE.finditer(title)}
    rights = {"C" if match["call"] else "P" for match in vocabulary.CALL_PUT_TITLE.finditer(title)}
    products = set(vocabulary.PRODUCT_LABEL.findall(title))
    trades = {TRADES} if vocabulary.TRADES_TITLE.fullmatch(title) else set()
    found = {"date": days, "side": sides, "call_put": rights, "product": products, TRADES: trades}
    return stated | {column: values.pop() for column, values in found.items() if len(values) == 1}


def type_in(title: str) -> str:
    return next((name for name, words in vocabulary.TYPE_TITLES.items() if words.fullmatch(title)), "")


def is_rule(cells: Sequence[str]) -> bool:
    return bool(vocabulary.RULE.fullmatch("".join(cells)))


def _is_total_label(text: str) -> bool:
    return len(text) <= LONGEST_VALUE and bool(vocabulary.TOTAL.fullmatch(text))


def _is_name(text: str) -> bool:
    return bool(text) and not _is_total_label(text) and not claims_of(text)


class RowTest:
    """Tells the rows under one header from its other lines. In doubt a line is a row, and is refused if it is bad."""

    def __init__(self, header: Header, is_text: bool) -> None:
        self._width = len(header.headings)
        self._anchor = header.best("expiry", "isin", "underlying_isin")
        self._product, self._right = header.best("product"), header.best("call_put")
        self._figures = [each.index for each in header.own if each.claims.keys() & FIGURES]
        self._labelled = {0, *(each.index or 0 for each in (self._product, header.best("account")) if each)}
        tests: dict[int, Callable[[str], object]] = dict.fromkeys(
            self._labelled, lambda text: not text or _is_name(text)
        )
        if self._product:
            tests[self._product.index or 0] = _is_name
        if self._anchor:
            tests[self._anchor.index or 0] = self._fits_anchor
        # A first column that is none of ours may give each line's sort, such as DATA.
        tags = Counter(row[0] for row in header.samples if not header.own[0].claims).most_common(1)
        self._tag = next((tag for tag, count in tags if tag and 3 * count > len(header.samples) and count > 1), "")
        self._adding = {each.index for each in header.own if each.claims.keys() & {*ADDING_UP}}
        samples = header.by_column(header.samples) if header.samples else None
        self._codes = set(self._product.cells(samples)) if self._product and samples else set()
        self._least = self._width if is_text else max(tests) + 1
        self._tests = [(itemgetter(index), lru_cache(MOST_REMEMBERED)(test)) for index, test in tests.items()]

    @property
    def knows_rows(self) -> bool:
        """Whether the header has a column whose cells show what a row is."""
        return self._anchor is not None

    def _fits_anchor(self, text: str) -> bool:
        assert self._anchor is not None
        if self._anchor.piece:
            return is_series_name(text)
        return is_expiry(text) if "expiry" in self._anchor.claims else bool(LIKE_ISIN.fullmatch(text))

    def are_plain_rows(self, lines: list[list[str]]) -> bool:
        """The quick test, which nearly every row passes. Each different cell is looked at once."""
        if min(map(len, lines)) < self._least:
            return False
        if self._anchor is None and any(sum(map(bool, cells)) < 2 for cells in lines):
            return False
        return all(all(map(test, set(map(cell, lines)))) for cell, test in self._tests)

    def is_total(self, cells: list[str]) -> bool:
        """It says so, or it has nothing but figures in the columns that add up."""
        filled = {index for index, cell in enumerate(cells) if cell}
        first = min(filled)
        if any(
            _is_total_label(cells[index]) for index in filled & {first, *self._labelled, *([1] if self._tag else [])}
        ):
            return True
        return bool(self._anchor) and filled <= self._adding and all(is_number(cells[each]) for each in filled)

    def has_other_tag(self, cells: list[str]) -> bool:
        return bool(self._tag) and not self._tag.startswith(cells[0])

    def looks_like_row(self, cells: list[str]) -> bool:
        def cell(of: Field | None) -> str:
            return cells[of.index] if of and of.index is not None and of.index < len(cells) else ""

        if not any(cells[1:]) and self._codes & {*cells[0].split()} and any(map(is_expiry, cells[0].split())):
            return True  # its columns could not be told apart
        has_figure = any(is_number(cells[index]) for index in self._figures if index is not None and index < len(cells))
        is_anchored = bool(self._anchor and self._fits_anchor(cell(self._anchor)))
        signs = [
            has_figure,
            is_anchored,
            CODE.fullmatch(cell(self._product)),
            cell(self._right).lower() in vocabulary.CALL_PUT,
        ]
        is_filled = 2 * sum(map(bool, cells)) > self._width
        return (
            sum(map(bool, signs)) > 1
            or is_series_name(cell(self._anchor))
            or (is_filled and (has_figure or is_anchored))
        )
