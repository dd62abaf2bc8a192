"""Pieces for every screen that shows contracts."""

import re
from typing import Any

from django.contrib import admin, messages
from django.db import models
from django.db.models import Q
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext, gettext_lazy as _
from django_stubs_ext import StrOrPromise

from backoffice.screens.base import FactScreen, M
from backoffice.templatetags.figures import with_ways_out
from series.closed_days import after_calendar_change
from series.models import SeriesVersion
from series.models.contracts import KEY_RELATIONS
from series.report import products_named
from series.ways_out import to_cause

REFERENCE = re.compile(r"(CA|BC)-[0-9]+")  # of an action or of a book change


def badge(state: str, label: StrOrPromise = "") -> str:
    return format_html('<span class="badge badge-{}">{}</span>', state, label or capfirst(gettext(state)))


def why_url(terms: SeriesVersion) -> str:
    return reverse("admin:series_seriesversion_why", args=[terms.pk])


def cause_link(cause: str) -> str:
    """A link to the action or book change that a row names. Any other cause is a word of ours, and is translated."""
    if REFERENCE.fullmatch(cause):
        return format_html('<a class="key" href="{}">{}</a>', to_cause(cause), cause)
    return gettext(cause)


class ContractFactScreen(FactScreen[M]):
    """Rows that belong to a contract, shown under the key that it had on their day."""

    product_path = "contract__product"
    readonly_fields = ["series", "recorded_at"]
    search_fields = ["contract__product__code"]
    search_help_text = _("A product code, old or new")

    def get_queryset(self, request: HttpRequest) -> models.QuerySet[M]:
        return super().get_queryset(request).prefetch_related(*KEY_RELATIONS)

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        return queryset.filter(*map(self.matching, search_term.split())), False

    def matching(self, word: str) -> Q:
        return Q(**{f"{self.product_path}__in": products_named(word.upper())})

    @admin.display(description=_("series"), ordering="contract__product__code")
    def series(self, row: Any) -> str:
        terms = row.contract.terms_on(getattr(row, "as_of", row.business_date))
        return format_html('<a class="key" href="{}">{}</a>', why_url(terms), terms.key)


def warn_of_calendar_change(request: HttpRequest) -> None:
    for warning in after_calendar_change():
        messages.warning(request, with_ways_out(warning, request.user))
