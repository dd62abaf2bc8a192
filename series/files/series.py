from collections.abc import Iterable, Sequence
from datetime import date

from backoffice.actors import Actor
from backoffice.tables import Row, parse_rows
from backoffice.tally import Tally
from backoffice.values import parse_count, parse_decimal, parse_flag
from series.baskets import baskets_on
from series.days import listing_date
from series.files.keys import KEY_COLUMNS, key_cells, live_series, read_ref
from series.files.kind import FileKind, Record
from series.listing import SeriesEntry, list_series


class SeriesFile(FileKind):
    # The last four belong to the product. They are written so that `calculate` can read an export.
    columns = (
        *KEY_COLUMNS,
        "contract_size",
        "deliverable_shares",
        "suspended",
        "type",
        "strike_decimals",
        "price_decimals",
        "basket_weight",
    )
    required = ("product", "expiry")

    def default_date(self) -> date:
        return listing_date()

    def load_day(self, actor: Actor, day: date, rows: Sequence[Row], source: str) -> Tally:
        return list_series(actor, day, parse_rows(rows, _entry), source)

    def export(self, day: date) -> Iterable[Record]:
        series = [terms for terms in live_series(day) if not terms.retired]
        keys, baskets = key_cells(series), baskets_on(day)
        for terms in series:
            product, basket = terms.contract.product, baskets.get(terms.contract.product_id)
            yield {
                **keys[terms.contract_id],
                "contract_size": terms.contract_size,
                "deliverable_shares": terms.deliverable_shares,
                "suspended": terms.suspended,
                "type": product.type,
                "strike_decimals": product.strike_decimals if product.is_option else None,
                "price_decimals": product.price_decimals,
                "basket_weight": basket and basket.weights.get(product.underlying),
            }


def _entry(row: Row) -> SeriesEntry:
    return SeriesEntry(
        read_ref(row),
        row.optional("contract_size", parse_decimal),
        row.optional("deliverable_shares", parse_count),
        row.or_default("suspended", parse_flag, False),
        row.place,
    )
