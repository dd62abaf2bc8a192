"""What a run wrote besides the new terms, as files."""

from collections.abc import Iterator, Sequence

from backoffice.tables import format_table
from corpactions.evidence.records import File
from corpactions.outputs import position_changes
from corpactions.outputs.position_changes import PositionChange
from corpactions.report import Report

PRODUCT_COLUMNS = ("product", "open_interest", "outcome", "new_status", "new_deliverable")
NEW_SERIES_COLUMNS = ("product", "expiry", "call_put", "strike", "version")
ORDER_COLUMNS = ("account", "reference", "contract", "kind", "side", "quantity", "price")


def effect_files(report: Report, changes: Sequence[PositionChange]) -> Iterator[File]:
    products = (
        (each.code, each.open_interest, each.outcome, each.next_status, each.deliverable) for each in report.products
    )
    yield (
        "products.csv",
        format_table(PRODUCT_COLUMNS, (dict(zip(PRODUCT_COLUMNS, row, strict=True)) for row in products)),
    )
    yield "positions.csv", format_table(position_changes.COLUMNS, (change.cells() for change in changes))
    yield "new-series.csv", format_table(NEW_SERIES_COLUMNS, map(vars, report.new_series))
    orders = report.orders.order_by("pk").values_list("account__code", *ORDER_COLUMNS[1:])
    yield (
        "deleted-orders.csv",
        format_table(ORDER_COLUMNS, (dict(zip(ORDER_COLUMNS, row, strict=True)) for row in orders)),
    )
