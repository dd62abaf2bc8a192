"""The series report as a page and as a download."""

from datetime import date
from functools import partialmethod

from django.contrib.admin.options import IncorrectLookupParameters
from django.contrib.admin.views.main import PAGE_VAR
from django.core.paginator import InvalidPage
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.formats import date_format
from django.utils.translation import gettext

from backoffice.errors import Refusal
from backoffice.models import as_known_at
from backoffice.screens.base import Screen
from backoffice.screens.downloads import table_download
from backoffice.screens.filters import typed_day
from backoffice.screens.keyset import KeysetPage
from backoffice.values import parse_date
from series.admin.as_of import knowledge
from series.days import business_date
from series.models import Contract
from series.report import COLUMNS, all_series, report_rows, whole_report

ROWS_PER_PAGE = 100


class SeriesReport(Screen[Contract]):
    routes = {"report": "report/", "report_csv": "report.csv", "report_xlsx": "report.xlsx"}

    def report_view(self, request: HttpRequest, extension: str = "") -> HttpResponse:
        self.check_may_view(request)
        typed = request.GET.get("as_of", "").strip() or date_format(business_date(), "SHORT_DATE_FORMAT")
        code = request.GET.get("product", "").strip()
        moment, note = knowledge(request)
        try:
            with as_known_at(moment):
                day = _day(typed)
                if extension:
                    return table_download(f"series-{code}-{day}", extension, COLUMNS, whole_report(day, code))
                shown = _page(day, code, request.GET.get(PAGE_VAR, ""))
        except Refusal as refusal:
            shown = {"problems": refusal.sentences}
        template, title = "admin/series/contract/report.html", gettext("Active and inactive series")
        return self.page(request, template, title=title, as_of=typed, product=code, note=note, **shown)

    report_csv_view = partialmethod(report_view, extension="csv")
    report_xlsx_view = partialmethod(report_view, extension="xlsx")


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
