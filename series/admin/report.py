"""The series report as a page and as a download."""

from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, path

from backoffice.errors import Refusal
from backoffice.screens.base import Screen
from backoffice.screens.downloads import TABLE_FORMATS, table_download
from backoffice.values import parse_date
from series.days import business_date
from series.models import Contract
from series.report import COLUMNS, all_series, report_rows, whole_report

ROWS_PER_PAGE = 200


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
        typed, code = request.GET.get("as_of", "").strip() or str(business_date()), request.GET.get("product", "")
        shown: dict[str, object]
        try:
            day, code = parse_date(typed), code.strip()
            if extension:
                return table_download(f"series {code} {day}", extension, COLUMNS, whole_report(day, code))
            page = Paginator(all_series(day, code), ROWS_PER_PAGE).get_page(request.GET.get("page"))
            shown = {"page": page, "rows": list(zip(page, report_rows(day, page), strict=True))}
        except Refusal as refusal:
            shown = {"problems": refusal.sentences}
        template, title = "admin/series/contract/report.html", "Active and inactive series"
        return self.screen.page(request, template, title=title, as_of=typed, product=code, **shown)
