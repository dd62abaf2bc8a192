"""The lines of a table that are no rows: titles, rules, totals and footers."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from operator import itemgetter

from backoffice.tables import vocabulary
from backoffice.tables.columns import ADDING_UP
from backoffice.tables.header import (
    CODE,
    FIGURES,
    LIKE_ISIN,
    Field,
    Header,
    is_expiry,
    is_number,
    is_series_name,
    with_century,
)
from backoffice.tables.headings import claims_of
from backoffice.tables.notation import LONGEST_VALUE, MOST_REMEMBERED

LONGEST_TITLE = 500


def as_text(cells: Sequence[str]) -> str:
    """A line's cells with a tab between them."""
    return "\t".join(getattr(cell, "shown", "") or cell for cell in cells if cell)[:LONGEST_TITLE]


def is_rule(cells: Sequence[str]) -> bool:
    return bool(vocabulary.RULE.fullmatch("".join(cells)))


def _is_total_label(text: str) -> bool:
    return len(text) <= LONGEST_VALUE and bool(vocabulary.TOTAL.fullmatch(text))


def _is_name(text: str) -> bool:
    return bool(text) and not _is_total_label(text) and not claims_of(text)


def _cell(cells: list[str], of: Field | None) -> str:
    return cells[of.index] if of and of.index is not None and of.index < len(cells) else ""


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
        account = header.best("account")
        self._keyed = {account.index} if account else set()
        self._names = {"", *self._codes, *(account.cells(samples) if account and samples else ())}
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
        return is_expiry(with_century(text)) if "expiry" in self._anchor.claims else bool(LIKE_ISIN.fullmatch(text))

    def are_plain_rows(self, lines: list[list[str]]) -> bool:
        """The quick test, which nearly every row passes. Each different cell is looked at once."""
        if min(map(len, lines)) < self._least:
            return False
        if self._anchor is None and any(sum(map(bool, cells)) < 2 for cells in lines):
            return False
        return all(all(map(test, set(map(cell, lines)))) for cell, test in self._tests)

    def is_total(self, cells: list[str]) -> bool:
        """It says so, or it has nothing but figures in the columns that add up. A share may be called Total, too."""
        filled = {index for index, cell in enumerate(cells) if cell}
        if not any(is_number(cells[index]) for index in filled):
            return False
        if self._has_key(cells):
            labels = (vocabulary.TOTAL.fullmatch(cells[each][:LONGEST_VALUE]) for each in filled & self._keyed)
            return bool(self._adding) and any(
                (each["of"] or each["after"] or "") in self._names for each in labels if each
            )
        if any(_is_total_label(cells[each]) for each in filled & {min(filled), *self._labelled, int(bool(self._tag))}):
            return True
        return bool(self._anchor) and filled <= self._adding and all(is_number(cells[each]) for each in filled)

    def _has_key(self, cells: list[str]) -> bool:
        product = _cell(cells, self._product)
        has_product = not self._product or self._product.piece or (CODE.fullmatch(product) and _is_name(product))
        return bool(self._anchor and self._fits_anchor(_cell(cells, self._anchor)) and has_product)

    def has_other_tag(self, cells: list[str]) -> bool:
        return bool(self._tag) and not self._tag.startswith(cells[0])

    def looks_like_row(self, cells: list[str]) -> bool:
        cell = partial(_cell, cells)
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
