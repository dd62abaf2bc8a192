"""An admin list as a table of plain values: its columns, and the rows of all its pages."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from html import unescape
from typing import Any

from django.contrib.admin.utils import label_for_field, lookup_field
from django.contrib.admin.views.main import ChangeList
from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Model
from django.utils import timezone
from django.utils.html import strip_tags
from django.utils.safestring import SafeString
from django.utils.text import capfirst

from backoffice.screens.columns import FigureCell

ROWS_PER_QUERY = 500


class ListExport:
    def __init__(self, listing: ChangeList, more_columns: Sequence[str] = ()) -> None:
        self.listing, self.screen = listing, listing.model_admin
        self.columns: dict[str, Any] = {}
        for column in (*listing.list_display, *more_columns):
            if column != "action_checkbox":
                heading = capfirst(str(label_for_field(column, listing.model, self.screen)))
                while heading in self.columns:
                    heading += " (2)"
                self.columns[heading] = column

    def rows(self) -> Iterator[dict[str, object]]:
        for row in self.listing.queryset.iterator(ROWS_PER_QUERY):
            yield {heading: self._value(row, column) for heading, column in self.columns.items()}

    def _value(self, row: Model, column: Any) -> object:
        try:
            field, _, value = lookup_field(column, row, self.screen)
        except ObjectDoesNotExist:
            return None
        return _plain(dict(field.flatchoices).get(value, value) if field and field.choices else value)


def _plain(value: object) -> object:
    match value:
        case FigureCell():
            return value.figure
        case SafeString():  # markup of ours, in which users' text is escaped
            return unescape(strip_tags(value))
        case datetime():
            return timezone.make_naive(value).replace(microsecond=0)
        case None | Decimal() | int() | date():
            return value
    return str(value)
