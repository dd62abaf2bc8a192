"""Template filters for figures and messages in the reader's language."""

from decimal import Decimal
from typing import Any

from django import template
from django.utils.html import format_html, format_html_join

from backoffice.language import local_figure, translate_message
from backoffice.message import Message
from backoffice.ways_out import ways_out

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


@register.filter
def with_ways_out(sentence: object, user: Any) -> str:
    """The message in the reader's language, with a link to each of its ways out that this user may take."""
    links = [(way.url, way.label) for way in ways_out(sentence) if way.is_open_to(user)]
    markup = format_html_join("", ' <a class="way-out" href="{}">{}</a>', links)
    return format_html("{}{}", translate_message(sentence), markup)
