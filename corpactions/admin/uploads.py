from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import URLPattern, path, reverse
from django.utils.html import format_html, format_html_join
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from backoffice.actors import Actor
from backoffice.audit.trail import history
from backoffice.language import translate_message
from backoffice.screens.base import FactScreen
from backoffice.screens.forms import CountField, DayField, Done, NotationForm, ReasonField, StepForm
from corpactions.files import uploads
from corpactions.files.kinds import FILE_KINDS, TEMPLATE_KINDS, template_for
from corpactions.models import Upload
from corpactions.tasks import queue_upload
from positions.accounts import parse_accounts
from series.admin.shared import badge
from series.files.kind import Load

KIND_LABELS = {
    "products": gettext_lazy("Products"),
    "series": gettext_lazy("Series"),
    "positions": gettext_lazy("Positions"),
    "orders": gettext_lazy("Orders"),
    "prices": gettext_lazy("Settlement prices"),
    "closing-prices": gettext_lazy("Closing prices"),
    "open-interest": gettext_lazy("Open interest"),
}


class UploadForm(NotationForm):
    title = gettext_lazy("Upload a table")
    intro = gettext_lazy("CSV, TSV or xlsx. You will see what it changes before anything is loaded.")
    button = gettext_lazy("Check the file")

    kind = forms.ChoiceField(label=gettext_lazy("Kind"), choices=[(kind, KIND_LABELS[kind]) for kind in FILE_KINDS])
    file = forms.FileField(label=gettext_lazy("File"))
    day = DayField(
        label=gettext_lazy("Date"),
        required=False,
        help_text=gettext_lazy("The day that it is for, unless it has a date column."),
    )
    rows = CountField(
        label=gettext_lazy("Number of rows"),
        required=False,
        help_text=gettext_lazy("If you know it: a file that was cut is refused."),
    )
    accounts = forms.CharField(
        label=gettext_lazy("Accounts"),
        required=False,
        help_text=gettext_lazy("For positions: accounts that it covers without having a row for them, or ALL."),
    )
    skip_held = forms.BooleanField(label=gettext_lazy("Leave out shares that wait for an action"), required=False)

    field_order = ["kind", "file", "day", "rows", "accounts", "skip_held"]

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        links = ((reverse("admin:corpactions_upload_template", args=[kind]), KIND_LABELS[kind]) for kind in FILE_KINDS)
        self.fields["kind"].help_text = format_html(
            _("Templates: {}"), format_html_join(", ", '<a href="{}">{}</a>', links)
        )

    def perform(self, actor: Actor) -> Done:
        data = self.cleaned_data
        load = Load(data["day"], data["skip_held"], data["rows"], parse_accounts(data["accounts"]))
        upload = uploads.store_upload(actor, data["kind"], data["file"], data["file"].name, load, self.notation)
        queue_upload(upload.pk)
        return Done(_("Received %(file)s.") % {"file": upload.name}, upload.get_absolute_url())


class _UploadStep(StepForm):
    def __init__(self, upload: Upload, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.upload, self.title = upload, f"{upload.name}: {self.button}"
        self.intro = " ".join(map(translate_message, upload.result.get("doubts", [])[:5]))


class LoadForm(_UploadStep):
    button = gettext_lazy("Load")

    def perform(self, actor: Actor) -> Done:
        uploads.release_upload(actor, self.upload)
        queue_upload(self.upload.pk)
        return Done(_("Released %(file)s for loading.") % {"file": self.upload.name})


class ConfirmForm(_UploadStep):
    button = gettext_lazy("Confirm and load")

    reason = ReasonField()

    def perform(self, actor: Actor) -> Done:
        uploads.confirm_upload(actor, self.upload, self.cleaned_data["reason"])
        queue_upload(self.upload.pk)
        return Done(_("Confirmed %(file)s.") % {"file": self.upload.name})


class DiscardForm(_UploadStep):
    button = gettext_lazy("Discard")

    def perform(self, actor: Actor) -> Done:
        uploads.discard_upload(actor, self.upload)
        return Done(_("Discarded %(file)s.") % {"file": self.upload.name})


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
            kind=KIND_LABELS[upload.kind],
            day=upload.choices.get("day") and date.fromisoformat(upload.choices["day"]),
            is_busy=upload.status in Upload.BUSY,
            progress=uploads.progress_of(upload),
            entries=history(upload),
        )

    @admin.display(description=gettext_lazy("stage"), ordering="status")
    def stage(self, upload: Upload) -> str:
        return badge(upload.status, translate_message(upload.get_status_display()))
