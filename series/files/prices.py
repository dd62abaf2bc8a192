from collections.abc import Iterable, Sequence
from datetime import date

from backoffice.actors import Actor
from backoffice.tables import Row, parse_rows
from backoffice.tally import Tally
from backoffice.values import padded, parse_decimal, parse_isin
from series.closing_prices import CloseEntry, record_closes
from series.files.keys import KEY_COLUMNS, key_cells, live_series, read_ref
from series.files.kind import FileKind, Record
from series.identities import find_share
from series.models import ClosingPrice, FormerShare, Underlying
from series.settlement_prices import PriceEntry, prices_on, record_prices


class PricesFile(FileKind):
    columns = ("date", *KEY_COLUMNS, "settlement_price")
    required = ("product", "expiry", "settlement_price")

    def load_day(self, actor: Actor, day: date, rows: Sequence[Row], source: str) -> Tally:
        def entry(row: Row) -> PriceEntry:
            return PriceEntry(read_ref(row), row.required("settlement_price", parse_decimal), row.place)

        return record_prices(actor, day, parse_rows(rows, entry), source)

    def export(self, day: date) -> Iterable[Record]:
        series, prices = live_series(day), prices_on(day)
        keys = key_cells(series)
        for terms in series:
            if terms.contract_id in prices:
                price = padded(prices[terms.contract_id], terms.contract.product.price_decimals)
                yield {"date": day, **keys[terms.contract_id], "settlement_price": price}


class ClosingPricesFile(FileKind):
    columns = ("date", "isin", "closing_price")
    required = ("isin", "closing_price")

    def shares_of(self, rows: Sequence[Row], day: date) -> Sequence[int | None]:
        by_isin = dict(
            [*FormerShare.objects.values_list("isin", "share"), *Underlying.objects.values_list("isin", "pk")]
        )
        return [by_isin.get(row.cells["isin"].upper()) for row in rows]

    def load_day(self, actor: Actor, day: date, rows: Sequence[Row], source: str) -> Tally:
        shares = Underlying.objects.in_bulk(field_name="isin")

        def entry(row: Row) -> CloseEntry:
            isin = row.required("isin", parse_isin)
            share = shares.get(isin) or find_share(isin, day)
            return CloseEntry(share, row.required("closing_price", parse_decimal), row.place)

        return record_closes(actor, day, parse_rows(rows, entry), source)

    def export(self, day: date) -> Iterable[Record]:
        closes = ClosingPrice.objects.filter(business_date=day).order_by("underlying__isin", "pk")
        latest = {
            close.underlying.on(day).isin: close.price
            for close in closes.select_related("underlying").prefetch_related("underlying__formers")
        }
        for isin, price in latest.items():
            yield {"date": day, "isin": isin, "closing_price": padded(price, 2)}
