"""The way from a row of the book to the file that it came from."""

from django import template

from backoffice.models import Fact
from corpactions.files.originals import file_behind
from corpactions.models import Upload

register = template.Library()


@register.simple_tag
def file_of(row: object) -> Upload | None:
    return file_behind(row.operation) if isinstance(row, Fact) else None
