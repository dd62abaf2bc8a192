from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django.contrib import admin
from django.utils.html import format_html
from django.utils.safestring import SafeString

from backoffice.values import padded


class FigureCell(SafeString):
    """Markup that remembers its figure, so that an export of the list gets a number."""

    figure: Decimal


def figure_cell(value: Decimal | int | None, places: int = 0) -> str | None:
    if value is None:
        return None
    figure = padded(Decimal(value), places)
    cell = FigureCell(format_html('<span class="figure">{}</span>', f"{figure:f}"))
    cell.figure = figure
    return cell


def figure_column(name: str, places: int = 0, heading: str = "") -> Callable[[Any], Any]:
    """A list column for a field, right-aligned and with at least this many decimals."""

    @admin.display(description=heading or name.replace("_", " "), ordering=name)
    def column(row: Any) -> str | None:
        return figure_cell(getattr(row, name), places)

    column.__name__ = f"figure-{name}"  # the admin makes a CSS class of it
    return column
