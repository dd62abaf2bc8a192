"""What the book knows about the rows of another system's table: which are none of ours, and how they are written."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal

from backoffice.errors import some_of
from backoffice.message import Message, joined
from backoffice.tables import Rows
from backoffice.tables.load_summary import LoadSummary
from backoffice.tables.strikes import KnownStrikes
from backoffice.tables.values import WRITTEN_CURRENCY
from series.files.product_isins import ProductIsins
from series.identities import products_named
from series.keys import ProductType
from series.models import FormerProduct, Product, SeriesVersion, Underlying
from series.references import close_references, share_price

FAR_ABOVE = 8  # times the highest known strike or price
HIGHEST_STRIKE = {"EUR": Decimal(5000)}  # for a product about which nothing is known
# Types that have no expiry, and types of derivative that corporate actions do not touch.
HOLDINGS = re.compile(
    r"(?i)stk|cs|(?:common )?(?:stocks?|shares?)|equit(?:y|ies)|aktien?|cash|fx|forex|bonds?|anleihen?|renten?|funds?"
    r"|fonds|etfs?|cfds?|geld|liquidität"
)
OTHER_DERIVATIVES = re.compile(
    r"(?i)(?!.*(?:equity|stock|aktie)).*(?:index|bond|anleihe|interest|zins|fixed income|commodit|currency|volatil"
    r"|warrant|optionsschein|[cz]ertifi).*"
    r"|ind|fop|war|fx.*|[fo]inx|fbnd|ofbd|fint|ofit|[fo]vol|[fo]cur|ofix"
)
# Eurex's best-known products on indexes and bonds, for statements that give no type.
OTHER_PRODUCTS = re.compile(r"[FO](?:DAX|DX[MS]|ESX|SXE|SMI|STX|XXP|ESB|GB[LMSX]|BTP|OAT|EU3|VS2?)")


def known_strikes(codes: Iterable[str], day: date, asks: bool) -> dict[str, KnownStrikes]:
    """With `asks`, a far strike is a question. Without, it is left to be refused as not listed."""
    isins = ProductIsins()
    meant = {name: isins.code_of(name, day) or name for name in codes}
    by_code, listed = products_named(meant.values(), day), defaultdict[int, set[Decimal]](set)
    products = {name: by_code[code] for name, code in meant.items() if code in by_code}
    terms = SeriesVersion.objects.filter(contract__product__in=products.values(), contract__expiry_date__gte=day)
    for product, strike in terms.values_list("contract__product", "strike").distinct():
        listed[product] |= {strike} if strike else set()
    closes = close_references({each.underlying_id for each in products.values()}, day) if asks else None

    def ceiling(product: Product) -> Decimal | None:
        share = share_price(product.underlying_id, day, closes) if closes else None
        highest = max([*listed[product.pk], *([share.price] if share else [])], default=None)
        return FAR_ABOVE * highest if highest else HIGHEST_STRIKE.get(product.currency)

    return {code: KnownStrikes(listed[each.pk], ceiling(each) if asks else None) for code, each in products.items()}


def without_other_instruments(blocks: Iterable[Rows], summary: LoadSummary) -> Iterator[Rows]:
    """A row with an expiry and a product of ours stays, whatever its type is called."""
    ours = {*Product.objects.values_list("code", flat=True), *FormerProduct.objects.values_list("code", flat=True)}
    left_out = Counter[str]()
    for rows in blocks:
        products, expiries = rows.column("product"), rows.column("expiry")
        sorts = {}
        if not (ours.issuperset(products) and all(expiries)):
            cells = enumerate(zip(map(str.upper, products), expiries, rows.column("type"), strict=True))
            sorts = {i: each[2] or each[0] for i, each in cells if _is_other(*each, is_ours=each[0] in ours)}
        left_out.update(sorts.values())
        yield rows.without(sorts) if sorts else rows
    if left_out:
        counts = some_of([joined(pair, " ") for pair in left_out.most_common()])
        summary.warn(
            "{total} rows about other instruments were left out: {kinds}.", total=left_out.total(), kinds=counts
        )


def _is_other(product: str, expiry: str, sort: str, is_ours: bool) -> bool:
    if HOLDINGS.fullmatch(sort) and not (expiry and product):
        return True
    return not is_ours and bool(OTHER_DERIVATIVES.fullmatch(sort[:100]) or OTHER_PRODUCTS.fullmatch(product))


def without_blank(blocks: Iterable[Rows], column: str, summary: LoadSummary) -> Iterator[Rows]:
    """The rows that have a price. Whatever needs the others shows them as missing."""
    count = 0
    for rows in blocks:
        blank = {i for i, cell in enumerate(rows.column(column)) if not cell and i not in rows.ragged}
        count += len(blank)
        yield rows.without(blank) if blank else rows
    if count:
        summary.warnings.append(
            Message.plural(
                "{count} row has no price, and was left out.",
                "{count} rows have no price, and were left out.",
                count=count,
            )
        )


def of_one_day(blocks: Iterable[Rows], day: date, summary: LoadSummary) -> Iterator[Rows]:
    """The rows of a price history that are for the day that the user has given. If none is, the first are refused."""
    count, is_any_kept, first = 0, False, None
    for rows in blocks:
        others = {
            i for i, each in enumerate(rows.column("date")) if each not in ("", str(day)) and i not in rows.faults
        }
        count, is_any_kept, first = count + len(others), is_any_kept or len(others) < len(rows), first or rows
        yield rows.without(others) if others else rows
    if first and not is_any_kept:
        yield first
    elif count:
        summary.warn("Only the rows for {day} were taken. Rows for other days: {count}.", day=day, count=count)


def in_right_currency(blocks: Iterable[Rows], share_column: str) -> Iterator[Rows]:
    """A figure with another currency beside it is a fault of its row."""
    named = (
        Underlying.objects.values_list("isin", "currency")
        if share_column == "isin"
        else Product.objects.values_list("code", "currency")
    )
    currencies = dict(named)
    for rows in blocks:
        for i, (name, written) in enumerate(zip(rows.column(share_column), rows.column(WRITTEN_CURRENCY), strict=True)):
            if written and (own := currencies.get(name.upper(), written)) != written:
                why = Message(
                    "its figure is in {written}, but {name} is quoted in {own}.", written=written, name=name, own=own
                )
                rows.faults.setdefault(i, [why])
        yield rows


def with_plain_futures(blocks: Iterable[Rows], summary: LoadSummary) -> Iterator[Rows]:
    """A product that is only called a future keeps the type that the book knows, or else is a stock future."""
    types, assumed = dict(Product.objects.exclude(type=ProductType.OPTION).values_list("code", "type")), []
    for rows in blocks:
        index, cells = rows.columns.index("type"), list(map(list, rows.cells))
        for row, code in zip(cells, map(str.upper, rows.column("product")), strict=True):
            if row[index].lower() in ("fut", "future", "futures"):
                row[index] = types.get(code, ProductType.STOCK_FUTURE.value)
                assumed += [] if code in types else [code]
        yield replace(rows, cells=cells)
    if assumed:
        summary.warn(
            "These futures are taken for stock futures. Check that none is of another type: {codes}.",
            codes=some_of(assumed, 20),
        )
