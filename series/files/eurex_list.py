"""Eurex's list of products, as it is published: most of its rows are of types that corporate actions do not touch."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from django.core.exceptions import ValidationError

from backoffice.errors import Refusal, place_name
from backoffice.message import Message, joined
from backoffice.tables import Row, Table
from backoffice.tables.load_summary import LoadSummary
from backoffice.values import decimal_places, parse_currency, parse_decimal
from series.keys import EUREX_TYPES, ProductType
from series.models import Product, Underlying
from series.models.products import code_wanted

COLUMNS = ("product_name", "min_price_change")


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

    types = dict(Product.objects.values_list("code", "type"))
    currencies = dict(Underlying.objects.values_list("isin", "currency"))
    for row in sorted(rows, key=lambda each: each.cells["type"].upper() != "OSTK"):
        cells, kind = dict(row.cells), EUREX_TYPES[row.cells["type"].upper()]
        code, isin = (cells.get(name, "").upper() for name in ("product", "underlying_isin"))
        currency = cells.get("currency", "")
        with suppress(Refusal):  # loading the row says what is wrong with it
            currency = parse_currency(currency)
        if isin not in currencies:
            currencies[isin] = currency
            named = re.sub(r"^(?:OPT|FUT)\w* ON ", "", cells.get("product_name", ""), flags=re.I)
            cells["underlying_name"] = cells.get("underlying_name") or named
        if why := _why_left_out(code, kind, currency, currencies[isin], is_new=code not in types):
            tally.warn("{place} was skipped. {why}", place=place_name(row.place), why=why)
            continue
        # The list does not tell tracking futures from stock futures, so what the book knows stands.
        cells["type"] = kind if kind == ProductType.OPTION or types.get(code) in (None, "option") else types[code]
        if kind == ProductType.OPTION and code not in types:  # adjusted futures prices are finer than their tick
            with suppress(Refusal):
                cells["price_decimals"] = str(decimal_places(parse_decimal(cells.get("min_price_change", ""))))
        yield Row(row.place, cells, row.faults)


def _why_left_out(code: str, kind: ProductType, currency: str, quoted: str, *, is_new: bool) -> str | None:
    """`quoted` is the currency of the product's share."""
    if kind == ProductType.OPTION and currency not in ("", quoted):
        return Message("{code} is in {own}, but its share is quoted in {other}.", code=code, own=currency, other=quoted)
    try:
        if is_new:
            code_wanted.send(Product, code=code)
    except ValidationError as reserved:
        return reserved.messages[0]
    return None
