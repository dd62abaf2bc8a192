"""Words for the icons that Django's admin describes in English only."""

from django import template
from django.utils.html import format_html
from django.utils.translation import gettext as _

register = template.Library()


@register.filter(is_safe=True)
def spoken_icons(markup: str) -> str:
    """The markup with its icons named in the reader's language. Typed text has its quotes escaped."""
    for value, word in {"True": _("yes"), "False": _("no"), "None": _("not known"), "Search": _("Search")}.items():
        markup = markup.replace(f'alt="{value}"', format_html('alt="{}"', word))
    return markup
