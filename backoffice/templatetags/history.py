"""Template filters that put audit entries into words."""

import re

from django import template
from django.db.models import QuerySet

from backoffice.audit.history import display
from backoffice.models import AuditEntry

MOST_SHOWN = 200

register = template.Library()
register.filter(display.sentence)
register.filter(display.changes)
register.filter(display.reason)
register.filter(display.channel)


@register.filter
def brief(value: str) -> str:
    """Cut a hash short, for a list. The entry's own page has all of it."""
    return f"{value[:12]}…" if re.fullmatch("[0-9a-f]{64}", value) else value


@register.simple_tag
def latest(entries: QuerySet[AuditEntry]) -> dict[str, object]:
    """One page of them, oldest first, and whether there are earlier ones."""
    newest = list(entries.reverse()[: MOST_SHOWN + 1])
    return {"entries": newest[:MOST_SHOWN][::-1], "has_earlier": len(newest) > MOST_SHOWN}
