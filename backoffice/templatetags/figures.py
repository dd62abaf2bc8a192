"""Template filters for figures and messages in the reader's language."""

from decimal import Decimal

from django import template

from backoffice.language import local_figure, translate_message
from backoffice.message import Message

register = template.Library()
register.filter(translate_message)


@register.filter
def named(row: object) -> str:
    """What a row is called. Our words for it are translated, and a name that somebody chose is not."""
    name = str(row)
    return translate_message(name) if isinstance(name, Message) else name


@register.filter
def figure(value: Decimal | int | str | None, places: int = 0) -> str:
    """The figure with the reader's decimal mark and at least this many decimals. It is never rounded."""
    return "" if value is None or value == "" else local_figure(Decimal(value), places)
