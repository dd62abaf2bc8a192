from decimal import Decimal

from django import template

from backoffice.language import local_figure, said
from backoffice.models import AuditEntry

register = template.Library()
register.filter(said)


@register.filter
def figure(value: Decimal | int | str | None, places: int = 0) -> str:
    """With the reader's decimal mark and at least this many decimals, and never rounded, unlike `floatformat`."""
    return "" if value is None or value == "" else local_figure(Decimal(value), places)


@register.filter
def differences(entry: AuditEntry) -> list[tuple[str, str, str]]:
    """Name, before and after of each value that an entry holds."""
    names = sorted(entry.before.keys() | entry.after.keys())
    rows = [(name.replace("_", " "), _words(entry.before.get(name)), _words(entry.after.get(name))) for name in names]
    return [row for row in rows if row[1] or row[2]]


def _words(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case list():
            return ", ".join(map(_words, value))
        case dict():
            return ", ".join(f"{name.replace('_', ' ')}: {_words(inner)}" for name, inner in value.items())
    return str(value)
