"""The table of shares and products, with their statuses, successors and baskets."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from backoffice.actors import Actor
from backoffice.audit.trail import operation
from backoffice.errors import Problems, Refusal
from backoffice.tables import Row, Rows, Table
from backoffice.tables.load_summary import LoadSummary
from backoffice.values import (
    join_pairs,
    padded,
)
from series.baskets import baskets_on
from series.closed_days import after_calendar_change
from series.days import OPENING_DATE
from series.files import eurex_list
from series.files.foreign_rows import with_plain_futures
from series.files.kind import Load, Record, RowByRow
from series.files.product_cells import (
    PRODUCT_FIELDS,
    REQUIRED,
    SHARE_FIELDS,
    STATUS_COLUMNS,
    SWITCHES,
    bad_cells,
    is_bare,
)
from series.files.product_load import ProductLoad
from series.models import Product, Underlying
from series.products import Status, statuses_on
from series.shares import lock_shares

# The others keep the places that they had in release 0.1.0.
LAST_COLUMNS = ("exercise_style", "settlement")
EXAMPLE_SHARE = {"underlying_isin": "DE0006070006", "underlying_name": "Hochtief AG", "currency": "EUR"}


class ProductsFile(RowByRow[Row]):
    columns = (
        *("product", "underlying_isin", *SHARE_FIELDS),
        *(column for column in PRODUCT_FIELDS if column not in LAST_COLUMNS),
        *(*STATUS_COLUMNS, "predecessor", "basket", *LAST_COLUMNS),
    )
    required = REQUIRED
    also_reads = eurex_list.COLUMNS
    examples = (
        {**EXAMPLE_SHARE, "product": "HOT", "type": "option"},
        {**EXAMPLE_SHARE, "product": "HOTF", "type": "stock_future"},
    )

    def shares_named(self, names: Iterable[str], day: date) -> Mapping[str, int]:
        return dict.fromkeys(names, 0)  # rows name one another, so they all go together

    def rows_of(self, table: Table, load: Load, tally: LoadSummary) -> Iterable[Rows]:
        rows = super().rows_of(table, load, tally)
        return (
            [Rows.of(list(eurex_list.product_rows(table, tally)))]
            if table.is_eurex_product_list
            else with_plain_futures(rows, tally)
        )

    def entry(self, row: Row) -> Row:
        return row

    def apply(self, actor: Actor, day: date, entries: Sequence[Row], load: Load) -> LoadSummary:
        with operation(actor, load.source) as op:
            lock_shares(Underlying.objects.values_list("pk", flat=True))  # in order, and not row by row
            products, markets = ProductLoad(op, day), _home_markets()
            # Successors and baskets come last, after the products and shares that they name.
            bare = [row for row in entries if is_bare(row)]
            full = [row for row in entries if not is_bare(row)]
            faults: dict[str, list[str]] = defaultdict(list)
            for step in (products.take_share, products.take, products.link, products.fill_basket):
                for row in bare if step == products.take_share else full:
                    if sentences := products.attempt(step, row):
                        faults[row.place] += sentences
            _refuse_faults(entries, faults)
            if _home_markets() != markets:
                products.summary.warnings += after_calendar_change()
        return products.summary

    def export(self, day: date) -> Iterable[Record]:
        present = Product.objects.select_related("predecessor", "underlying")
        products = [product.on(day) for product in present.prefetch_related("formers", "underlying__formers")]
        statuses, baskets = statuses_on(day, products), baskets_on(day)
        for product in products:
            if status := statuses.get(product.pk):
                share, basket = product.underlying.on(day), baskets.get(product.pk)
                yield {
                    "product": product.code,
                    **_share_cells(share),
                    **{column: getattr(product, name) for column, (name, _) in PRODUCT_FIELDS.items()},
                    "contract_size": padded(product.contract_size, 0),
                    **({} if product.is_option else {"exercise_style": None, "settlement": None}),
                    "status": status.status,
                    "status_date": status.effective_date if status.effective_date != OPENING_DATE else None,
                    **{name: getattr(status, name) for name in SWITCHES if status.status == Status.RUN_OFF},
                    "predecessor": product.predecessor.on(day).code if product.predecessor else None,
                    "basket": join_pairs(basket.pairs_on(day)) if basket else None,
                }
        with_products = {product.underlying_id for product in products if product.pk in statuses}
        for bare in Underlying.objects.exclude(pk__in=with_products).prefetch_related("formers"):
            yield _share_cells(bare.on(day))


def _home_markets() -> dict[int, str]:
    return dict(Underlying.objects.exclude(home_market="").values_list("pk", "home_market"))


def _refuse_faults(rows: Sequence[Row], faults: Mapping[str, list[str]]) -> None:
    """Name the rows in their order, each with all its bad cells: a step stops at the first."""
    problems = Problems()
    for row in rows:
        if row.place in faults:
            with problems.at(row.place):
                raise Refusal(*dict.fromkeys([*faults[row.place], *bad_cells(row)]))
    problems.refuse_if_any()


def _share_cells(share: Underlying) -> Record:
    cells = {column: getattr(share, name) for column, (name, _) in SHARE_FIELDS.items()}
    return {"underlying_isin": share.isin, **cells}
