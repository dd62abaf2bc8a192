"""The season's page. Each part is shown only to those who may see what it counts."""

from datetime import date
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.screens.base import Screen
from backoffice.screens.forms import DayField
from corpactions.admin.season.actions import Season
from corpactions.admin.season.breaks import breaks_by_age
from corpactions.models import CorporateAction
from series.days import business_date

SEE_CLIENTS = ["positions.view_position", "positions.view_client", "corpactions.view_clientdocument"]


class PeriodForm(forms.Form):
    first = DayField(label=_("First day"))
    last = DayField(label=_("Last day"))

    def clean(self) -> None:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if first and last and last < first:
            self.add_error("last", gettext("The last day is before the first."))


class SeasonViews(Screen[CorporateAction]):
    def get_urls(self) -> list[URLPattern]:
        return [self.route("season/", "season", "season"), *super().get_urls()]

    def season_view(self, request: HttpRequest) -> HttpResponse:
        self.check_may_view(request)
        today = business_date()
        year = {"first": date(today.year, 1, 1), "last": date(today.year, 12, 31)}
        form = PeriodForm({name: request.GET.get(name, "").strip() or day for name, day in year.items()})
        context = self._figures(request, today, **form.cleaned_data) if form.is_valid() else {}
        if context:  # says the days back in the reader's notation
            form = PeriodForm(initial=form.cleaned_data)
        return self.page(request, "admin/corpactions/season/season.html", title=gettext("Season"), form=form, **context)

    def _figures(self, request: HttpRequest, today: date, first: date, last: date) -> dict[str, Any]:
        season, user = Season(first, last), request.user
        if sees_clients := user.has_perms(SEE_CLIENTS):
            season.add_clients()
        if sees_cash := user.has_perm("positions.view_cashentry"):
            season.add_cash()
        sees_breaks = user.has_perm("corpactions.view_resultbreak")
        return {
            "season": season,
            "first": first,
            "last": last,
            "page": Paginator(season.lines, self.list_per_page).get_page(request.GET.get("page")),
            "sees": {"clients": sees_clients, "cash": sees_cash, "breaks": sees_breaks},
            "bands": breaks_by_age(first, last, today) if sees_breaks else [],
        }
