"""Figures and dates as the reader writes them. Thousands are never marked by a point or a comma."""

import re
from datetime import date
from decimal import Decimal

from django.utils.formats import date_format, get_format

from backoffice.values import show

FIGURE = re.compile(r"(?:[A-Z]{3} )?[+-]?[0-9]+(?:\.[0-9]+)?%?(?: [A-Z]{3})?")
DAY = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


def local_figure(value: Decimal | int, places: int = 0) -> str:
    """With at least this many decimals, and never rounded."""
    return local_mark(show(value, places))


def local_mark(figure: str) -> str:
    return figure.replace(".", get_format("DECIMAL_SEPARATOR"))


def local_value(text: str) -> str | None:
    """The text in the reader's notation, if all of it is one figure, amount of money or ISO date."""
    if FIGURE.fullmatch(text):
        return local_mark(text)
    try:
        return date_format(date.fromisoformat(text)) if DAY.fullmatch(text) else None
    except ValueError:
        return None
