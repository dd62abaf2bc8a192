"""Template filters for figures and messages in the reader's language."""

from decimal import Decimal

from django import template

from backoffice.language import local_figure, translate_message

register = template.Library()
register.filter(translate_message)


@register.filter
def figure(value: Decimal | int | str | None, places: int = 0) -> str:
    """The figure with the reader's decimal mark and at least this many decimals. It is never rounded."""
    return "" if value is None or value == "" else local_figure(Decimal(value), places)
