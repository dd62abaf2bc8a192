"""Filters in which a date is typed. Django's own would read the whole table to offer its years and months."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.contrib import admin
from django.contrib.admin.options import IncorrectLookupParameters
from django.contrib.admin.views.main import ERROR_FLAG, PAGE_VAR
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.utils.translation import gettext

from backoffice.screens.forms import DayField


def typed_day(text: str | None) -> date | None:
    try:
        day: date | None = DayField(required=False).clean(text)
    except ValidationError as error:
        raise IncorrectLookupParameters(error) from None
    return day


def other_parameters(request: HttpRequest, *own: str) -> list[tuple[str, str]]:
    """What a filter's form must carry along."""
    dropped = (*own, PAGE_VAR, ERROR_FLAG)
    return [(name, value) for name, values in request.GET.lists() if name not in dropped for value in values]


class PeriodFilter(admin.FieldListFilter):
    """Filters a date field by a first day, a last day or both."""

    template = "admin/desk/period_filter.html"

    def __init__(self, field: Any, request: HttpRequest, params: Any, model: Any, screen: Any, field_path: str) -> None:
        self.first_name, self.last_name = f"{field_path}__gte", f"{field_path}__lte"
        super().__init__(field, request, params, model, screen, field_path)
        self.first, self.last = (typed_day(request.GET.get(name)) for name in (self.first_name, self.last_name))
        self.other_parameters = other_parameters(request, self.first_name, self.last_name)

    def expected_parameters(self) -> list[str | None]:
        return [self.first_name, self.last_name]

    def choices(self, changelist: Any) -> Iterator[Any]:
        everything = changelist.get_query_string(remove=self.expected_parameters())
        yield {"selected": not (self.first or self.last), "query_string": everything, "display": gettext("Any date")}

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        bounds = {self.first_name: self.first, self.last_name: self.last}
        return queryset.filter(**{lookup: day for lookup, day in bounds.items() if day})
