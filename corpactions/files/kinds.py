"""The kinds of table that can be loaded, and a template for each."""

from typing import Any

from backoffice.tables import format_table
from corpactions.files.figure_columns import FIGURE_NAMES
from positions.files import OpenInterestFile, OrdersFile, PositionsFile
from series.files.keys import EXAMPLE_CALL, KEY_COLUMNS
from series.files.kind import FileKind
from series.files.prices import ClosingPricesFile, PricesFile
from series.files.products import ProductsFile
from series.files.series import SeriesFile

FILE_KINDS: dict[str, FileKind[Any]] = {
    "products": ProductsFile(),
    "series": SeriesFile(),
    "positions": PositionsFile(),
    "orders": OrdersFile(),
    "prices": PricesFile(),
    "closing-prices": ClosingPricesFile(),
    "open-interest": OpenInterestFile(),
}
TEMPLATE_KINDS = [*FILE_KINDS, "figures"]


def template_for(kind: str) -> str:
    """The kind's columns, with made-up rows."""
    if kind in FILE_KINDS:
        return format_table(FILE_KINDS[kind].columns, FILE_KINDS[kind].examples)
    example = {**EXAMPLE_CALL, "fair_value": "6.25", "volatility_percent": 25}
    return format_table([*KEY_COLUMNS, *FIGURE_NAMES], [example])
