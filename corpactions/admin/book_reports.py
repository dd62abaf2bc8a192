"""The screens for reconciling the book with a clearing house's report."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils.formats import localize
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.audit.trail import history
from backoffice.database.batches import grouped
from backoffice.message import Message
from backoffice.screens.base import FactScreen
from backoffice.screens.columns import worded_column
from backoffice.screens.forms import DayField, Done, StepForm
from corpactions.admin.breaks import state_badge
from corpactions.admin.uploads.forms import LayoutChoice
from corpactions.controls.report_files import store_report, store_report_again
from corpactions.files.originals import copied
from corpactions.models import BookReport, ResultBreak, Upload
from corpactions.tasks import queue_upload
from series.days import last_closed_date

MOST_SHOWN = 500


class ReportForm(LayoutChoice):
    title = _("Reconcile the book")
    intro = _("The clearing house's report is compared with the book. This changes no position and no term.")
    button = _("Compare")

    kind = forms.ChoiceField(label=_("Report of"), choices=BookReport.Kind.choices)
    file = forms.FileField(label=_("File"))
    day = DayField(label=_("Date"), initial=last_closed_date, help_text=_("The day that the report is for."))
    is_whole = forms.BooleanField(
        label=_("It covers the whole book"),
        required=False,
        help_text=_("Then whatever it lacks is a break. Otherwise it covers the accounts and products that it names."),
    )
    layouts_among = Q(kind__in=BookReport.Kind.values)
    field_order = ["kind", "file", "day", "is_whole", "layout"]

    def perform(self, actor: Actor) -> Done:
        data = self.cleaned_data
        data["file"].seek(0)
        with copied(data["file"], data["file"].name) as original:
            upload = store_report(
                actor, data["kind"], original, data["day"], data["is_whole"], None, data.get("layout")
            )
        return _queued(upload)


class CompareAgainForm(StepForm):
    title = _("Compare the report again")
    intro = _("The same file is compared with the book as it is now. The breaks that have been put right close.")
    button = _("Compare")

    def __init__(self, report: BookReport, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.report = report

    def perform(self, actor: Actor) -> Done:
        return _queued(store_report_again(actor, self.report))


def _queued(upload: Upload) -> Done:
    queue_upload(upload.pk)
    return Done(Message("Received {file}.", file=upload.name), upload.get_absolute_url())


@admin.register(BookReport)
class ReportScreen(FactScreen[BookReport]):
    add_form = ReportForm
    steps = {"retry": ("corpactions.add_bookreport", CompareAgainForm)}
    detail_template = "admin/corpactions/bookreport/report.html"
    list_display = ["business_date", "kind", "source", "name", "matches", "differences", "entered_by", "recorded_at"]
    list_decimals = {"matches": 0, "differences": 0}
    list_filter = ["kind"]
    list_select_related = ["entered_by"]
    search_fields = ["name"]
    ordering = ["-pk"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[BookReport]:
        return super().get_queryset(request).defer("accounts", "products")

    def get_list_display(self, request: HttpRequest) -> Any:
        source = worded_column(self.opts.get_field("source"))
        return [source if each == "source" else each for each in super().get_list_display(request)]

    def detail_context(self, request: HttpRequest, report: BookReport) -> dict[str, Any]:
        found = ResultBreak.objects.shown_by(report)
        shown = [(each, each.as_shown_by(report)) for each in found.for_display().order_by("pk")[:MOST_SHOWN]]
        by_cause = grouped((sides.explanation, (each, sides, state_badge(each))) for each, sides in shown)
        about = {"kind": report.get_kind_display(), "day": localize(report.business_date)}
        return {
            "title": gettext("Reconciliation of %(day)s: %(kind)s") % about,
            "report": report,
            "open_count": found.open().count(),
            "closed_count": report.closures.count(),
            "is_cut": report.differences > len(shown),
            "causes": [
                {
                    "rows": rows,
                    "sides": rows[0][1],
                    "open": next((row for row, *_ in rows if row.state == "open"), None),
                }
                for rows in by_cause.values()
            ],
            "entries": history(report),
        }
