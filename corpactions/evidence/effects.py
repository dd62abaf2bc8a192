"""What a run wrote besides the new terms, and what undid it, as files."""

from collections.abc import Iterator, Sequence
from dataclasses import fields

from backoffice.tables import format_table
from corpactions.adjustment.report import Report
from corpactions.evidence.records import File, rows_csv
from corpactions.outputs import position_changes
from corpactions.outputs.position_changes import PositionChange
from corpactions.outputs.undone import Restored, Undone

PRODUCT_COLUMNS = ("product", "open_interest", "outcome", "new_status", "new_deliverable")
SERIES_COLUMNS = ("product", "expiry", "call_put", "strike", "version")
ORDER_COLUMNS = ("account", "reference", "contract", "kind", "side", "quantity", "price")
OFFSET_COLUMNS = ("account", "contract", "kind", "amount", "currency", "value_date", "offsets")


def effect_files(report: Report, changes: Sequence[PositionChange]) -> Iterator[File]:
    products = ((x.code, x.open_interest, x.outcome, x.next_status, x.deliverable) for x in report.products)
    yield "products.csv", rows_csv(PRODUCT_COLUMNS, products)
    yield "positions.csv", format_table(position_changes.COLUMNS, (change.cells() for change in changes))
    yield "new-series.csv", format_table(SERIES_COLUMNS, map(vars, report.new_series))
    orders = report.orders.order_by("pk").values_list("account__code", *ORDER_COLUMNS[1:])
    yield "deleted-orders.csv", rows_csv(ORDER_COLUMNS, orders)


def undoing_files(undone: Undone) -> Iterator[File]:
    folder = f"undoing-{undone.action.reference}"
    yield f"{folder}/restored.csv", format_table([each.name for each in fields(Restored)], map(vars, undone.restored()))
    yield f"{folder}/withdrawn.csv", format_table(SERIES_COLUMNS, map(vars, undone.withdrawn()))
    offsets = undone.offsets.values_list("account__code", *OFFSET_COLUMNS[1:])
    yield f"{folder}/offsets.csv", rows_csv(OFFSET_COLUMNS, offsets)
