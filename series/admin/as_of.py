"""The book as of a date: as corrected since, or as it was known then."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from django.contrib import admin
from django.contrib.admin.options import IncorrectLookupParameters
from django.http import HttpRequest, HttpResponse
from django.template.response import SimpleTemplateResponse
from django.utils.formats import date_format
from django.utils.timezone import localtime
from django.utils.translation import gettext, gettext_lazy as _
from django_stubs_ext import StrOrPromise

from backoffice.models import as_known_at
from backoffice.screens.base import M, Screen
from backoffice.screens.filters import other_parameters, typed_day
from series.days import business_date, known_at_close

EVERYTHING, THEN = "all", "then"


class _DefaultNamed(admin.SimpleListFilter):
    """A filter whose first choice is not "All"."""

    default: StrOrPromise

    def choices(self, changelist: Any) -> Iterator[Any]:
        first, *others = super().choices(changelist)
        yield from [{**first, "display": self.default}, *others]


class AsOfFilter(_DefaultNamed):
    """The book on one day: the business date, unless another is chosen."""

    title = _("date")
    parameter_name = "as_of"
    template = "admin/desk/as_of_filter.html"
    default = _("Business date")
    everything: StrOrPromise

    def on_day(self, queryset: Any, day: date) -> Any:
        raise NotImplementedError

    def on_any_day(self, queryset: Any) -> Any:
        return queryset

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, StrOrPromise]]:
        self.other_parameters = other_parameters(request, "as_of")
        return [(EVERYTHING, self.everything)]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        if self.value() == EVERYTHING:
            return self.on_any_day(queryset)
        self.day = typed_day(self.value()) or business_date()
        return self.on_day(queryset, self.day)


class KnowledgeFilter(_DefaultNamed):
    """Offers the book as it was known then. `DatedScreen` acts on it, because the columns must follow it too."""

    title = _("state of knowledge")
    parameter_name = "known"
    default = _("As corrected since")

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, StrOrPromise]]:
        return [(THEN, _("As known then"))]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        if self.value() not in (None, "", THEN):
            raise IncorrectLookupParameters(self.value())
        return queryset


def knowledge(request: HttpRequest) -> tuple[datetime | None, str]:
    """The moment whose knowledge is asked for, if it is past, and a sentence that says so."""
    if request.GET.get("known") != THEN:
        return None, ""
    try:
        day = typed_day(request.GET.get("as_of"))
    except IncorrectLookupParameters:  # all days, or a date that the filter will refuse
        day = None
    moment = known_at_close(day) if day else None
    if day is None or moment is None:
        note = gettext("Choose a day that has been closed to see what was known then. This is all that is known now.")
        return None, note
    sentence = gettext("This is %(day)s as it was known at %(moment)s, when it was closed. Later entries are left out.")
    return moment, sentence % {"day": date_format(day), "moment": date_format(localtime(moment), "DATETIME_FORMAT")}


class DatedScreen(Screen[M]):
    """A list that can show the book as it was known on a day. It needs an `AsOfFilter` and the `KnowledgeFilter`."""

    def export_view(self, request: HttpRequest, extension: str) -> HttpResponse:
        with as_known_at(knowledge(request)[0]):
            return super().export_view(request, extension)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        moment, note = knowledge(request)
        with as_known_at(None if request.method == "POST" else moment):  # a bulk action works on the present
            response = super().changelist_view(request, {"list_note": note, **(extra_context or {})})
            # The columns are worked out while the template is rendered.
            return response.render() if isinstance(response, SimpleTemplateResponse) else response
