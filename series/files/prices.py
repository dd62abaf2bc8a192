"""The tables of settlement prices and of closing prices."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal

from backoffice.actors import Actor
from backoffice.errors import Problems
from backoffice.tables import Row, Rows
from backoffice.tables.load_summary import LoadSummary
from backoffice.values import padded, parse_decimal, parse_isin
from series.closing_prices import CloseEntry, record_closes
from series.files.keys import EXAMPLE_DAY, EXAMPLE_FUTURE, KEY_COLUMNS, key_cells, live_series, read_refs
from series.files.kind import FileKind, Load, Record, RowByRow
from series.files.new_series import list_new_series
from series.identities import find_share, shares_by_isin
from series.models import ClosingPrice, Underlying
from series.settlement_prices import PriceEntry, prices_on, record_prices

CloseRow = tuple[str, Decimal, str]  # ISIN, price and place


class PricesFile(FileKind[PriceEntry]):
    columns = ("date", *KEY_COLUMNS, "settlement_price")
    required = ("product", "expiry", "settlement_price")
    price_column = "settlement_price"
    examples = ({**EXAMPLE_DAY, **EXAMPLE_FUTURE, "settlement_price": "66.3125"},)

    def entry(self, row: Row) -> PriceEntry:
        """One row by itself, which release 0.1.0 offered to programs."""
        entries = self.entries(Rows.of([row]), problems := Problems())
        problems.refuse_if_any()
        return entries[0]

    def entries(self, rows: Rows, problems: Problems) -> list[PriceEntry]:
        refs, prices = read_refs(rows), rows.required("settlement_price", parse_decimal)
        return list(rows.sound(map(PriceEntry, refs, prices, rows.places), problems))

    def apply(self, actor: Actor, day: date, entries: Sequence[PriceEntry], load: Load) -> LoadSummary:
        named = ((entry.ref, entry.place) for entry in entries)
        summary = list_new_series(actor, day, named, load.source) if load.list_new else LoadSummary()
        # A statement repeats the price for each account that holds the series.
        once = {(entry.ref, entry.price): entry for entry in reversed(entries)}
        summary += record_prices(
            actor, day, list(reversed(once.values())) if len(once) < len(entries) else entries, load.source
        )
        return summary

    def export(self, day: date) -> Iterable[Record]:
        series, prices = live_series(day), prices_on(day)
        keys = key_cells(series)
        for terms in series:
            if terms.contract_id in prices:
                price = padded(prices[terms.contract_id], terms.contract.product.price_decimals)
                yield {"date": day, **keys[terms.contract_id], "settlement_price": price}


class ClosingPricesFile(RowByRow[CloseRow]):
    columns = ("date", "isin", "closing_price")
    required = ("isin", "closing_price")
    examples = ({**EXAMPLE_DAY, "isin": "DE0006070006", "closing_price": "68.00"},)
    share_column = "isin"
    price_column = "closing_price"

    def shares_named(self, names: Iterable[str], day: date) -> Mapping[str, int]:
        return shares_by_isin(names)

    def entry(self, row: Row) -> CloseRow:
        return row.required("isin", parse_isin), row.required("closing_price", parse_decimal), row.place

    def apply(self, actor: Actor, day: date, entries: Sequence[CloseRow], load: Load) -> LoadSummary:
        shares, problems, closes = Underlying.objects.in_bulk(field_name="isin"), Problems(), []
        for (isin, price), place in {(isin, price): place for isin, price, place in entries}.items():
            with problems.at(place):
                closes.append(CloseEntry(shares.get(isin) or find_share(isin, day), price, place))
        with problems.at():
            summary = record_closes(actor, day, closes, load.source, vendor=load.vendor)
        problems.refuse_if_any()
        return summary

    def export(self, day: date) -> Iterable[Record]:
        closes = ClosingPrice.objects.filter(business_date=day).order_by("underlying__isin", "pk")
        closes = closes.select_related("underlying").prefetch_related("underlying__formers")
        latest = {close.underlying.on(day).isin: close.price for close in closes}
        for isin, price in latest.items():
            yield {"date": day, "isin": isin, "closing_price": padded(price, 2)}
