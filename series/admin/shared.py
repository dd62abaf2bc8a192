"""Pieces for every screen that shows contracts."""

import re
from typing import Any, TypeVar

from django.contrib import admin
from django.db import models
from django.db.models import Q
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from backoffice.language import translate_message
from backoffice.screens.base import FactScreen
from series.models import SeriesVersion
from series.models.contracts import KEY_RELATIONS
from series.report import products_named

M = TypeVar("M", bound=models.Model)
ACTION_REFERENCE = re.compile(r"CA-([0-9]+)")


def badge(state: str, label: StrOrPromise = "") -> str:
    return format_html('<span class="badge badge-{}">{}</span>', state, translate_message(label or state.capitalize()))


def why_url(terms: SeriesVersion) -> str:
    return reverse("admin:series_seriesversion_why", args=[terms.pk])


def cause_link(cause: str) -> str:
    """Rows name an action as data, such as CA-12. Any other cause is a word of the services."""
    if action := ACTION_REFERENCE.fullmatch(cause):
        url = reverse("admin:corpactions_corporateaction_change", args=[action[1]])
        return format_html('<a class="key" href="{}">{}</a>', url, cause)
    return translate_message(cause)


class ContractFactScreen(FactScreen[M]):
    """Rows that belong to a contract, shown under the key that it had on their day."""

    product_path = "contract__product"
    readonly_fields = ["series", "recorded_at"]
    search_fields = ["contract__product__code"]
    search_help_text = _("A product code, old or new")

    def get_queryset(self, request: HttpRequest) -> models.QuerySet[M]:
        return super().get_queryset(request).prefetch_related(*KEY_RELATIONS)

    def get_search_results(
        self, request: HttpRequest, queryset: models.QuerySet[M], search_term: str
    ) -> tuple[models.QuerySet[M], bool]:
        return queryset.filter(*map(self.matching, search_term.split())), False

    def matching(self, word: str) -> Q:
        return Q(**{f"{self.product_path}__in": products_named(word.upper())})

    @admin.display(description=_("series"), ordering="contract__product__code")
    def series(self, row: Any) -> str:
        terms = row.contract.terms_on(getattr(row, "as_of", row.business_date))
        return format_html('<a class="key" href="{}">{}</a>', why_url(terms), terms.key)
