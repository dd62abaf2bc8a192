from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import URLPattern, path, reverse
from django.utils.html import format_html, format_html_join
from django.utils.http import content_disposition_header

from backoffice.actors import Actor
from backoffice.audit.trail import history
from backoffice.screens.base import FactScreen
from backoffice.screens.forms import CountField, DayField, Done, NotationForm, ReasonField, StepForm
from corpactions import uploads
from corpactions.file_kinds import FILE_KINDS, TEMPLATE_KINDS, template_for
from corpactions.models import Upload
from corpactions.tasks import queue_upload
from positions.accounts import parse_accounts
from series.admin.shared import badge
from series.files.kind import Load


class UploadForm(NotationForm):
    title = "Upload a table"
    intro = "CSV, TSV or xlsx. You will see what it changes before anything is loaded."
    button = "Check the file"

    kind = forms.ChoiceField(choices=[(kind, kind.replace("-", " ").capitalize()) for kind in FILE_KINDS])
    file = forms.FileField()
    day = DayField(label="Date", required=False, help_text="The day that it is for, unless it has a date column.")
    rows = CountField(
        label="Number of rows", required=False, help_text="If you know it: a file that was cut is refused."
    )
    accounts = forms.CharField(
        required=False, help_text="For positions: accounts that it covers without having a row for them, or ALL."
    )
    skip_held = forms.BooleanField(label="Leave out shares that wait for an action", required=False)

    field_order = ["kind", "file", "day", "rows", "accounts", "skip_held"]

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        links = ((reverse("admin:corpactions_upload_template", args=[kind]), kind) for kind in FILE_KINDS)
        self.fields["kind"].help_text = format_html(
            "Templates: {}", format_html_join(", ", '<a href="{}">{}</a>', links)
        )

    def perform(self, actor: Actor) -> Done:
        data = self.cleaned_data
        load = Load(data["day"], data["skip_held"], data["rows"], parse_accounts(data["accounts"]))
        upload = uploads.store_upload(actor, data["kind"], data["file"], data["file"].name, load, self.notation)
        queue_upload(upload.pk)
        return Done(f"Received {upload.name}.", upload.get_absolute_url())


class _UploadStep(StepForm):
    def __init__(self, upload: Upload, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.upload, self.title = upload, f"{self.button} {upload.name}"
        self.intro = " ".join(upload.result.get("doubts", [])[:5])


class LoadForm(_UploadStep):
    button = "Load"

    def perform(self, actor: Actor) -> Done:
        uploads.release_upload(actor, self.upload)
        queue_upload(self.upload.pk)
        return Done(f"Released {self.upload.name} for loading.")


class ConfirmForm(_UploadStep):
    button = "Confirm and load"

    reason = ReasonField()

    def perform(self, actor: Actor) -> Done:
        uploads.confirm_upload(actor, self.upload, self.cleaned_data["reason"])
        queue_upload(self.upload.pk)
        return Done(f"Confirmed {self.upload.name}.")


class DiscardForm(_UploadStep):
    button = "Discard"

    def perform(self, actor: Actor) -> Done:
        uploads.discard_upload(actor, self.upload)
        return Done(f"Discarded {self.upload.name}.")


@admin.register(Upload)
class UploadScreen(FactScreen[Upload]):
    add_form = UploadForm
    steps = {
        "load": ("corpactions.add_upload", LoadForm),
        "confirm": ("corpactions.confirm_upload", ConfirmForm),
        "discard": ("corpactions.cancel_upload", DiscardForm),
    }
    readonly_fields = []
    list_display = ["name", "kind", "stage", "uploaded_at", "uploaded_by", "confirmed_by"]
    list_filter = ["status", "kind"]
    list_select_related = ["uploaded_by", "confirmed_by"]
    search_fields = ["name"]

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.template_view)
        return [path("template/<slug:kind>.csv", view, name="corpactions_upload_template"), *super().get_urls()]

    def template_view(self, request: HttpRequest, kind: str) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        if kind not in TEMPLATE_KINDS:
            raise Http404
        disposition = content_disposition_header(True, f"{kind}.csv") or ""
        return HttpResponse(template_for(kind), "text/csv; charset=utf-8", headers={"Content-Disposition": disposition})

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        upload = self.viewable(request, object_id)
        return self.page(
            request,
            "admin/corpactions/upload/upload.html",
            title=upload.name,
            upload=upload,
            is_busy=upload.status in Upload.BUSY,
            progress=uploads.progress_of(upload),
            entries=history(upload),
        )

    @admin.display(ordering="status")
    def stage(self, upload: Upload) -> str:
        return badge(upload.status, upload.get_status_display())
