from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django.contrib import admin
from django.utils.html import format_html

from backoffice.values import show


def figure_cell(value: Decimal | int | None, places: int = 0) -> str | None:
    if value is None:
        return None
    return format_html('<span class="figure">{}</span>', show(value, places))


def figure_column(name: str, places: int = 0, heading: str = "") -> Callable[[Any], Any]:
    """A list column for a field, right-aligned and with at least this many decimals."""

    @admin.display(description=heading or name.replace("_", " "), ordering=name)
    def column(row: Any) -> str | None:
        return figure_cell(getattr(row, name), places)

    column.__name__ = f"figure-{name}"  # the admin makes a CSS class of it
    return column
