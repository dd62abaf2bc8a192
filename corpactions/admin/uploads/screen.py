"""The list of uploads, an upload's page, and its steps."""

from typing import Any

from django.contrib import admin, messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils.dateparse import parse_date
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.audit.trail import history
from backoffice.errors import Refusal, some_of
from backoffice.language import translate_message
from backoffice.message import Message
from backoffice.screens.base import check_allowed
from backoffice.screens.downloads import download
from backoffice.screens.forms import on_screen
from corpactions.admin.uploads.arrivals import ArrivalViews
from corpactions.admin.uploads.forms import LISTING_KINDS, ConfirmForm, DiscardForm, LoadForm, RetryForm, UploadForm
from corpactions.admin.uploads.labels import KIND_LABELS
from corpactions.admin.uploads.mapping_form import MappingForm
from corpactions.admin.uploads.mapping_page import MappingPage
from corpactions.files import uploads
from corpactions.files.error_table import error_table, has_bad_rows
from corpactions.files.kinds import FILE_KINDS, TEMPLATE_KINDS, template_for
from corpactions.models import Upload
from series.admin.shared import badge

ANSWERABLE = (*Upload.WAITING, Upload.Status.REFUSED)
NOT_LISTED = "Check the key and the date, or list the series first."  # not shown
NOT_ANSWERED = "Say whether they include this exercise."  # not shown


def _ways_on(upload: Upload) -> dict[str, bool]:
    """What can be done with the file that is kept, so that it need not be uploaded again."""
    is_kept, choices = upload.chunks.exists(), upload.choices
    may_answer = is_kept and upload.status in ANSWERABLE and upload.kind in FILE_KINDS
    may_answer = may_answer and not upload.result.get("cannot_open")
    is_table = not choices.get("is_service_answer")
    faults = [sentence for _place, sentence in upload.result.get("faults", [])]
    has_unlisted = any(each.endswith(NOT_LISTED) for each in faults)
    asks_about_positions = may_answer and any(each.endswith(NOT_ANSWERED) for each in faults)
    can_skip = upload.kind != "accounts" and not (asks_about_positions or upload.is_report)
    return {
        "may_answer": may_answer,
        "may_map": may_answer and is_table,
        "has_error_table": is_kept and is_table and has_bad_rows(upload),
        "asks_about_positions": asks_about_positions,
        "may_skip_bad": may_answer and can_skip and has_bad_rows(upload) and not choices.get("skip_bad"),
        "may_list_new": may_answer and has_unlisted and upload.kind in LISTING_KINDS and not choices.get("list_new"),
    }


class KindFilter(admin.SimpleListFilter):
    title, parameter_name = _("kind"), "kind"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return list(KIND_LABELS.items())

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return queryset.filter(kind=self.value()) if self.value() else queryset


@admin.register(Upload)
class UploadScreen(ArrivalViews):
    add_form = UploadForm
    steps = {
        "load": ("corpactions.add_upload", LoadForm),
        "retry": ("corpactions.add_upload", RetryForm),
        "confirm": ("corpactions.confirm_upload", ConfirmForm),
        "discard": ("corpactions.cancel_upload", DiscardForm),
    }
    readonly_fields = []
    list_display = ["name", "sort", "stage", "uploaded_at", "uploaded_by", "confirmed_by"]
    list_filter = ["status", KindFilter]
    list_select_related = ["uploaded_by", "confirmed_by"]
    search_fields = ["name"]
    routes = {
        "template": "template/<slug:kind>.csv",
        "map": "<object_id>/map/",
        "errors_csv": "<object_id>/errors.csv",
        "errors_xlsx": "<object_id>/errors.xlsx",
    }
    detail_template = "admin/corpactions/upload/upload.html"

    def template_view(self, request: HttpRequest, kind: str) -> HttpResponse:
        self.check_may_view(request)
        if kind not in TEMPLATE_KINDS:
            raise Http404
        return download(kind, "csv", template_for(kind).encode())

    def map_view(self, request: HttpRequest, object_id: str) -> HttpResponse:
        """Only the button `check` takes the step. Any other post is for the preview."""
        check_allowed(request, "corpactions.add_upload")
        upload = self.viewable(request, object_id)
        if not _ways_on(upload)["may_map"]:
            return self._back_to(request, upload, Message("This file takes no answers now."))
        form = MappingForm(upload, data=request.POST if request.method == "POST" else None)
        is_sent = "check" in request.POST
        try:
            with form.mapping() as mapping:
                if is_sent and (done := form.answer(Actor.behind(request), mapping)):
                    messages.success(request, on_screen(done.message))
                    return HttpResponseRedirect(upload.get_absolute_url())
                context = MappingPage(form, mapping).context()
        except Refusal as refusal:
            return self._back_to(request, upload, refusal)
        context |= {"title": gettext("Map the columns"), "original": upload, "form": form, "is_sent": is_sent}
        return self.page(request, "admin/corpactions/upload/map.html", kind=KIND_LABELS[upload.kind], **context)

    def errors_csv_view(self, request: HttpRequest, object_id: str) -> HttpResponse:
        return self._errors(request, self.viewable(request, object_id), "csv")

    def errors_xlsx_view(self, request: HttpRequest, object_id: str) -> HttpResponse:
        return self._errors(request, self.viewable(request, object_id), "xlsx")

    def _errors(self, request: HttpRequest, upload: Upload, extension: str) -> HttpResponse:
        if not _ways_on(upload)["has_error_table"]:
            return self._back_to(request, upload, Message("The file has no bad rows, or is no longer kept."))
        try:
            return download(f"{upload.name.rsplit('.', 1)[0]}-errors", extension, error_table(upload, extension))
        except Refusal as refusal:
            return self._back_to(request, upload, refusal)

    def _back_to(self, request: HttpRequest, upload: Upload, why: object) -> HttpResponse:
        messages.error(request, translate_message(why))
        return HttpResponseRedirect(upload.get_absolute_url())

    def detail_context(self, request: HttpRequest, upload: Upload) -> dict[str, Any]:
        days = [] if upload.kind == "products" else upload.result.get("days") or [upload.choices.get("day")]
        return {
            "title": upload.name,
            "upload": upload,
            "kind": KIND_LABELS[upload.kind],
            "day": translate_message(some_of([parse_date(day) for day in days if day])),
            "is_busy": upload.status in Upload.BUSY,
            "progress": uploads.progress_of(upload),
            "questions": upload.result.get("questions"),
            "entries": history(upload),
            **_ways_on(upload),
        }

    @admin.display(description=_("stage"), ordering="status")
    def stage(self, upload: Upload) -> str:
        return badge(upload.status, upload.get_status_display())

    @admin.display(description=_("kind"), ordering="kind")
    def sort(self, upload: Upload) -> str:
        return str(KIND_LABELS.get(upload.kind, "–"))
