"""Eurex's list of products, as it is published: most of its rows are of types that corporate actions do not touch."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from django.core.exceptions import ValidationError

from backoffice.errors import Refusal, place_name, some_of
from backoffice.message import Message, joined
from backoffice.tables import Row, Table
from backoffice.tables.load_summary import LoadSummary
from backoffice.values import decimal_places, parse_currency, parse_decimal
from series.keys import EUREX_TYPES, ProductType, parse_exercise_style, parse_settlement
from series.markets import main_code
from series.models import Product, Underlying
from series.models.products import code_wanted, validate_market

COLUMNS = ("product_name", "product_group", "share_isin", "min_price_change")
DUMMY_ISIN = "XC"  # how the ISIN of a share's dividends begins
# The list has one type for all futures on a share. Their group or name tells them apart.
FUTURES_BY_WORD = {
    ProductType.TOTAL_RETURN_FUTURE: re.compile(r"\b(?:TOTAL RETURN|TRF)\b", re.I),
    ProductType.TRACKING_FUTURE: re.compile(r"\bTRACKING\b", re.I),
    ProductType.DIVIDEND_FUTURE: re.compile(r"\bDIV(?:IDENDS?)?\b", re.I),
}
NOT_THE_NAME = re.compile(r"^(?:\w+ )?(?:OPT|FUT)\w* ON | DIV(?:IDENDS?)?\.?\Z", re.I)


def product_rows(table: Table, tally: LoadSummary) -> Iterator[Row]:
    """The list's rows in our own layout. Options come first, because a share is quoted in their currency."""
    skipped, rows = Counter[str](), []
    for row in table.rows:
        if row.cells["type"].upper() in EUREX_TYPES:
            rows.append(row)
        else:
            skipped[row.cells["type"].upper() or Message("no type")] += 1
    if skipped:
        counts = joined(joined(pair, " ") for pair in skipped.most_common())
        tally.warn("{total} products of other types were skipped: {kinds}.", total=skipped.total(), kinds=counts)

    book = _Book()
    for row in sorted(rows, key=lambda each: list(ProductType).index(_type_of(each))):
        try:
            yield Row(row.place, book.cells_for(row), row.faults)
        except Refusal as why:
            tally.warn("{place} was skipped. {why}", place=place_name(row.place), why=why.sentences[0])
    if book.other_markets:
        tally.warn(
            "These products name another home market than their share has, which stays as it is: {products}.",
            products=some_of(book.other_markets),
        )


def _type_of(row: Row) -> ProductType:
    kind = EUREX_TYPES[row.cells["type"].upper()]
    if kind == ProductType.OPTION:
        return kind
    # A name counts only beside a dummy ISIN, since a company may be called anything.
    is_dummy = row.cells.get("underlying_isin", "").upper().startswith(DUMMY_ISIN)
    words = f"{row.cells.get('product_group', '')} {row.cells.get('product_name', '') if is_dummy else ''}"
    named = (each for each, word in FUTURES_BY_WORD.items() if word.search(words))
    return next(named, ProductType.DIVIDEND_FUTURE if is_dummy and row.cells.get("share_isin") else kind)


def _exercise_terms(row: Row, kind: ProductType) -> dict[str, str]:
    """They concern options alone. One whose words are not known is refused, since a default might deliver shares."""
    parsers = {"exercise_style": parse_exercise_style, "settlement": parse_settlement}
    if kind != ProductType.OPTION:
        return dict.fromkeys(parsers, "")
    return {column: row.optional(column, parse) or "" for column, parse in parsers.items()}


class _Book:
    """What the book and the earlier rows say of each share and product. That stands where a row differs."""

    def __init__(self) -> None:
        self.types = dict(Product.objects.values_list("code", "type"))
        with_series = Product.objects.filter(contracts__isnull=False).order_by().distinct()
        self.fixed_shares = dict(with_series.values_list("code", "underlying__isin"))
        self.currencies = dict(Underlying.objects.values_list("isin", "currency"))
        self.markets = dict(Underlying.objects.exclude(home_market="").values_list("isin", "home_market"))
        self.other_markets: list[str] = []

    def cells_for(self, row: Row) -> dict[str, str]:
        """Refuses a row that is to be skipped."""
        cells, kind = dict(row.cells), _type_of(row)
        code, currency = cells.get("product", "").upper(), cells.get("currency", "")
        isin = cells["underlying_isin"] = self._share_of(code, kind, cells)
        with suppress(Refusal):  # loading the row says what is wrong with it
            currency = parse_currency(currency)
        quoted = self.currencies.get(isin, currency)
        if kind == ProductType.OPTION and currency not in ("", quoted):
            about = {"code": code, "own": currency, "other": quoted}
            raise Refusal("{code} is in {own}, but its share is quoted in {other}.", **about)
        cells |= _exercise_terms(row, kind)
        if code not in self.types:
            _check_not_reserved(code)
        if isin not in self.currencies:
            self.currencies[isin] = currency
            cells["underlying_name"] = cells.get("underlying_name") or NOT_THE_NAME.sub(
                "", cells.get("product_name", "")
            )
        cells["home_market"] = self._market_of(code, isin, cells.get("home_market", "").upper())
        known = self.types.get(code, ProductType.OPTION)
        is_vague = kind == ProductType.STOCK_FUTURE or (kind != ProductType.OPTION and code in self.fixed_shares)
        cells["type"] = known if is_vague and known != ProductType.OPTION else kind
        if kind == ProductType.OPTION and code not in self.types:  # adjusted futures prices are finer than their tick
            with suppress(Refusal):
                cells["price_decimals"] = str(decimal_places(parse_decimal(cells.get("min_price_change", ""))))
        return cells

    def _share_of(self, code: str, kind: ProductType, cells: dict[str, str]) -> str:
        listed, share = (cells.get(name, "").upper() for name in ("underlying_isin", "share_isin"))
        # A basket has an ISIN of its own too, and is not the share that it holds.
        if not share or share == listed or (listed and kind in (ProductType.OPTION, ProductType.STOCK_FUTURE)):
            return listed
        if self.fixed_shares.get(code) == listed:
            raise Refusal(
                "{code} belongs to the share {share}, but has series under {dummy}. "
                "Enter each action on that share for {dummy} too, with the same R.",
                code=code,
                share=share,
                dummy=listed,
            )
        return share

    def _market_of(self, code: str, isin: str, market: str) -> str:
        try:
            validate_market(market)
        except ValidationError:
            if market:
                self.other_markets.append(f"{code} ({market})")
            return ""
        if main_code(self.markets.setdefault(isin, market)) != main_code(market):
            self.other_markets.append(f"{code} ({market})")
        return self.markets[isin]


def _check_not_reserved(code: str) -> None:
    try:
        code_wanted.send(Product, code=code)
    except ValidationError as reserved:
        raise Refusal(reserved.messages[0]) from None
