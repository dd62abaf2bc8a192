"""Figures in the columns of a list and on the page of one row."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django.contrib import admin
from django.utils.html import format_html
from django.utils.safestring import SafeString

from backoffice.templatetags.figures import figure, named
from backoffice.values import PRICE, padded


class FigureCell(SafeString):
    """Markup that remembers its figure, so that an export of the list gets a number in any language."""

    figure: Decimal


def written_places(value: Decimal) -> int:
    """The decimals that the value carries: 64.00 has two."""
    return len(f"{value:f}".partition(".")[2])


def as_written(value: Decimal) -> str:
    """The figure in the reader's notation, with the decimals that it carries."""
    return figure(value, written_places(value))


def figure_cell(value: Decimal | int | None, places: int = 0, url: str = "") -> str | None:
    if value is None:
        return None
    shown = format_html('<a href="{}">{}</a>', url, figure(value, places)) if url else figure(value, places)
    cell = FigureCell(format_html('<span class="figure">{}</span>', shown))
    cell.figure = padded(Decimal(value), places)
    return cell


def figure_column(field: Any, places: int) -> Callable[[Any], Any]:
    """A list column for a field, right-aligned and with at least this many decimals."""

    @admin.display(description=field.verbose_name, ordering=field.name)
    def column(row: Any) -> str | None:
        return figure_cell(getattr(row, field.name), places)

    column.__name__ = f"figure-{field.name}"  # the admin makes a CSS class of it
    return column


def worded_column(field: Any) -> Callable[[Any], Any]:
    """A list column for a text that may be a message, which the admin would show in English."""

    @admin.display(description=field.verbose_name, ordering=field.name)
    def column(row: Any) -> str:
        return named(getattr(row, field.name))

    column.__name__ = field.name
    return column


def detail_line(field: Any) -> Callable[[Any], Any]:
    """A line on the page of one row, without a link. A price has at least two decimals, other figures all theirs."""

    @admin.display(description=field.verbose_name)
    def line(row: Any) -> str:
        value = getattr(row, field.name)
        if isinstance(value, Decimal):
            return figure(value, 2 if field.decimal_places == PRICE.places else field.decimal_places)
        return str(value or "–")

    line.__name__ = field.name
    return line
