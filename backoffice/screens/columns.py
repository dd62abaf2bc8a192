from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django.contrib import admin
from django.db import models
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django_stubs_ext import StrOrPromise

from backoffice.templatetags.figures import figure
from backoffice.values import PRICE, padded


class FigureCell(SafeString):
    """Markup that remembers its figure, so that an export of the list gets a number in any language."""

    figure: Decimal


def written_places(value: Decimal) -> int:
    """64.00 has two."""
    return len(f"{value:f}".partition(".")[2])


def as_written(value: Decimal) -> str:
    """In the reader's notation, with the decimals that the value carries."""
    return figure(value, written_places(value))


def figure_cell(value: Decimal | int | None, places: int = 0, url: str = "") -> str | None:
    if value is None:
        return None
    shown = format_html('<a href="{}">{}</a>', url, figure(value, places)) if url else figure(value, places)
    cell = FigureCell(format_html('<span class="figure">{}</span>', shown))
    cell.figure = padded(Decimal(value), places)
    return cell


def figure_column(name: str, places: int = 0, heading: StrOrPromise = "") -> Callable[[Any], Any]:
    """A list column for a field, right-aligned and with at least this many decimals."""

    @admin.display(description=heading or name.replace("_", " "), ordering=name)
    def column(row: Any) -> str | None:
        return figure_cell(getattr(row, name), places)

    column.__name__ = f"figure-{name}"  # the admin makes a CSS class of it
    return column


def figure_row(field: "models.DecimalField[Any, Any]") -> Callable[[Any], Any]:
    """A line on the page of one row. A price has at least two decimals, and any other figure all of its own."""
    places = 2 if field.decimal_places == PRICE.places else field.decimal_places

    @admin.display(description=field.verbose_name)
    def line(row: Any) -> str:
        return figure(getattr(row, field.name), places) or "–"

    line.__name__ = field.name
    return line


def text_row(field: "models.Field[Any, Any]") -> Callable[[Any], Any]:
    """A line on the page of one row, without a link."""

    @admin.display(description=field.verbose_name)
    def line(row: Any) -> str:
        return str(getattr(row, field.name) or "–")

    line.__name__ = field.name
    return line
