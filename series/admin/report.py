"""The series report as a page and as a download."""

from datetime import date

from django.contrib.admin.options import IncorrectLookupParameters
from django.contrib.admin.views.main import PAGE_VAR
from django.core.exceptions import PermissionDenied
from django.core.paginator import InvalidPage
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import URLPattern, path
from django.utils.formats import date_format
from django.utils.translation import gettext

from backoffice.errors import Refusal
from backoffice.models import as_known_at
from backoffice.screens.base import Screen
from backoffice.screens.downloads import TABLE_FORMATS, table_download
from backoffice.screens.filters import typed_day
from backoffice.screens.keyset import KeysetPage
from backoffice.values import parse_date
from series.admin.as_of import knowledge
from series.days import business_date
from series.models import Contract
from series.report import COLUMNS, all_series, report_rows, whole_report

ROWS_PER_PAGE = 100


class SeriesReportViews:
    def __init__(self, screen: Screen[Contract]) -> None:
        self.screen = screen

    def urls(self) -> list[URLPattern]:
        view, name = self.screen.admin_site.admin_view(self.report), "series_contract_report"
        files = [path(f"report.{each}", view, {"extension": each}, f"{name}_{each}") for each in TABLE_FORMATS]
        return [path("report/", view, name=name), *files]

    def report(self, request: HttpRequest, extension: str = "") -> HttpResponse:
        if not self.screen.has_view_permission(request):
            raise PermissionDenied
        typed = request.GET.get("as_of", "").strip() or date_format(business_date(), "SHORT_DATE_FORMAT")
        code, (moment, note) = request.GET.get("product", "").strip(), knowledge(request)
        try:
            with as_known_at(moment):
                day = _day(typed)
                if extension:
                    return table_download(f"series {code} {day}", extension, COLUMNS, whole_report(day, code))
                shown = _page(day, code, request.GET.get(PAGE_VAR, ""))
        except Refusal as refusal:
            shown = {"problems": refusal.sentences}
        template, title = "admin/series/contract/report.html", gettext("Active and inactive series")
        return self.screen.page(request, template, title=title, as_of=typed, product=code, note=note, **shown)


def _day(typed: str) -> date:
    try:
        return typed_day(typed) or business_date()
    except IncorrectLookupParameters:
        return parse_date(typed)  # its refusal names the fault


def _page(day: date, code: str, place: str) -> dict[str, object]:
    try:
        page = KeysetPage(all_series(day, code), place, ROWS_PER_PAGE)
    except InvalidPage:
        raise Http404 from None
    rows = zip(page.rows, report_rows(day, page.rows), strict=True)
    return {"day": day, "page": page, "rows": list(rows)}
