"""What the pages of series and products share."""

import re

from django import template
from django.urls import reverse
from django.utils.html import format_html

from backoffice.screens.columns import as_written

register = template.Library()
register.filter(as_written)


@register.filter
def cause_link(cause: str) -> str:
    """Rows name an action as data, such as CA-12. Any other cause stays text."""
    if action := re.fullmatch(r"CA-([0-9]+)", cause):
        url = reverse("admin:corpactions_corporateaction_change", args=[action[1]])
        return format_html('<a class="key" href="{}">{}</a>', url, cause)
    return cause
