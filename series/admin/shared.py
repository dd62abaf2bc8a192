"""Pieces for every screen that shows contracts."""

from collections.abc import Iterator
from datetime import date
from typing import Any, TypeVar

from django.contrib import admin
from django.contrib.admin.options import IncorrectLookupParameters
from django.db import models
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html

from backoffice.errors import Refusal
from backoffice.screens.base import FactScreen
from backoffice.values import parse_date
from series.days import business_date
from series.models import SeriesVersion
from series.models.contracts import KEY_RELATIONS

M = TypeVar("M", bound=models.Model)
EVERYTHING = "all"


def badge(state: str, label: str = "") -> str:
    return format_html('<span class="badge badge-{}">{}</span>', state, label or state.capitalize())


def why_url(terms: SeriesVersion) -> str:
    return reverse("admin:series_seriesversion_why", args=[terms.pk])


class AsOfFilter(admin.SimpleListFilter):
    """The book on one day: the business date, unless another is chosen."""

    title = "date"
    parameter_name = "as_of"
    template = "admin/desk/as_of_filter.html"
    everything = "All rows"

    def on_day(self, queryset: Any, day: date) -> Any:
        raise NotImplementedError

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        self.other_parameters = [(name, value) for name, value in request.GET.items() if name not in ("as_of", "p")]
        return [(EVERYTHING, self.everything)]

    def choices(self, changelist: Any) -> Iterator[Any]:
        first, *others = super().choices(changelist)
        yield from [{**first, "display": "Business date"}, *others]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        if self.value() == EVERYTHING:
            return queryset
        try:
            self.day = parse_date(self.value() or str(business_date()))
        except Refusal as refusal:
            raise IncorrectLookupParameters(refusal) from None
        return self.on_day(queryset, self.day)


class ContractFactScreen(FactScreen[M]):
    """Rows that belong to a contract, shown under the key that it had on their day."""

    search_fields = ["=contract__product__code"]

    def get_queryset(self, request: HttpRequest) -> models.QuerySet[M]:
        return super().get_queryset(request).prefetch_related(*KEY_RELATIONS)

    @admin.display(ordering="contract__product__code")
    def series(self, row: Any) -> str:
        terms = row.contract.terms_on(getattr(row, "as_of", row.business_date))
        return format_html('<span class="key">{}</span>', terms.key)
