"""The screens that take a table from its upload, through its check, into the book."""

from dataclasses import replace
from typing import Any

from django import forms
from django.contrib import admin
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.dateparse import parse_date
from django.utils.formats import localize
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.audit.trail import history
from backoffice.errors import some_of
from backoffice.language import translate_message
from backoffice.message import Message
from backoffice.screens.downloads import download
from backoffice.screens.forms import CountField, DayField, Done, NotationForm, ReasonField, StepForm
from corpactions.admin.arrivals import ArrivalViews
from corpactions.admin.kind_labels import KIND_LABELS
from corpactions.files import uploads
from corpactions.files.kinds import FILE_KINDS, TEMPLATE_KINDS, template_for
from corpactions.models import Upload
from corpactions.tasks import queue_upload
from positions.accounts import parse_accounts
from series.admin.shared import badge
from series.closing_prices import LONGEST_VENDOR
from series.days import stored_business_date
from series.files.kind import EXERCISE_ANSWERS, Load


class UploadForm(NotationForm):
    title = _("Upload a table")
    intro = _("CSV, TSV or xlsx. You will see what it changes before anything is loaded.")
    button = _("Check the file")

    kind = forms.ChoiceField(label=_("Kind"), choices=[(kind, KIND_LABELS[kind]) for kind in FILE_KINDS])
    file = forms.FileField(label=_("File"))
    day = DayField(label=_("Date"), required=False, help_text=_("The day that it is for, unless it has a date column."))
    rows = CountField(
        label=_("Number of rows"), required=False, help_text=_("If you know it: a file that was cut is refused.")
    )
    accounts = forms.CharField(
        label=_("Accounts"),
        required=False,
        help_text=_("For positions: accounts that it covers without having a row for them, or ALL."),
    )
    skip_held = forms.BooleanField(label=_("Leave out shares that wait for an action"), required=False)

    exercises = forms.ChoiceField(
        label=_("The day's exercises"),
        required=False,
        choices=[
            ("", _("None are booked, or I do not know")),
            ("included", _("The positions are already net of them")),
            ("not-included", _("Deduct them from the positions")),
        ],
        help_text=_("For positions."),
    )
    vendor = forms.CharField(
        label=_("Source"),
        required=False,
        max_length=LONGEST_VENDOR,
        help_text=_("For closing prices: who supplied them, so that two sources can agree."),
    )
    # The business date when the form was opened, so that an end of day in between does not move the file.
    default_day = DayField(required=False, initial=stored_business_date)
    field_order = ["kind", "file", "day", "rows", "accounts", "exercises", "vendor", "skip_held"]

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        links = ((reverse("admin:corpactions_upload_template", args=[kind]), KIND_LABELS[kind]) for kind in FILE_KINDS)
        templates = format_html_join(", ", '<a href="{}">{}</a>', links)
        self.fields["default_day"].widget = forms.HiddenInput()
        if day := stored_business_date():
            undated = gettext("Positions need one of the two. Without either, any other file is taken for %(day)s.")
            undated %= {"day": localize(day)}
            self.fields["day"].help_text = f"{self.fields['day'].help_text} {undated}"
        self.fields["kind"].help_text = format_html(gettext("Templates: {}"), templates)

    def perform(self, actor: Actor) -> Done:
        data = self.cleaned_data
        load = Load(data["day"], data["skip_held"], data["rows"], parse_accounts(data["accounts"]))
        is_net = EXERCISE_ANSWERS.get(data["exercises"])
        load = replace(load, default_day=data["default_day"], vendor=data["vendor"], includes_exercises=is_net)
        upload = uploads.store_upload(actor, data["kind"], data["file"], data["file"].name, load, self.notation)
        queue_upload(upload.pk)
        return Done(Message("Received {file}.", file=upload.name), upload.get_absolute_url())


class _UploadStep(StepForm):
    def __init__(self, upload: Upload, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.upload = upload
        self.title = f"{upload.name}: {self.button}"
        self.intro = " ".join(map(translate_message, upload.result.get("doubts", [])[:5]))


class LoadForm(_UploadStep):
    button = _("Load")

    def perform(self, actor: Actor) -> Done:
        uploads.release_upload(actor, self.upload)
        queue_upload(self.upload.pk)
        return Done(Message("Released {file} for loading.", file=self.upload.name))


class ConfirmForm(_UploadStep):
    button = _("Confirm and load")

    reason = ReasonField()

    def perform(self, actor: Actor) -> Done:
        uploads.confirm_upload(actor, self.upload, self.cleaned_data["reason"])
        queue_upload(self.upload.pk)
        return Done(Message("Confirmed {file}.", file=self.upload.name))


class DiscardForm(_UploadStep):
    button = _("Discard")

    def perform(self, actor: Actor) -> Done:
        uploads.discard_upload(actor, self.upload)
        return Done(Message("Discarded {file}.", file=self.upload.name))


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
        "confirm": ("corpactions.confirm_upload", ConfirmForm),
        "discard": ("corpactions.cancel_upload", DiscardForm),
    }
    readonly_fields = []
    list_display = ["name", "sort", "stage", "uploaded_at", "uploaded_by", "confirmed_by"]
    list_filter = ["status", KindFilter]
    list_select_related = ["uploaded_by", "confirmed_by"]
    search_fields = ["name"]
    routes = {"template": "template/<slug:kind>.csv"}
    detail_template = "admin/corpactions/upload/upload.html"

    def template_view(self, request: HttpRequest, kind: str) -> HttpResponse:
        self.check_may_view(request)
        if kind not in TEMPLATE_KINDS:
            raise Http404
        return download(kind, "csv", template_for(kind).encode())

    def detail_context(self, request: HttpRequest, upload: Upload) -> dict[str, Any]:
        days = [] if upload.kind == "products" else upload.result.get("days") or [upload.choices.get("day")]
        return {
            "title": upload.name,
            "upload": upload,
            "kind": KIND_LABELS[upload.kind],
            "day": translate_message(some_of([parse_date(day) for day in days if day])),
            "is_busy": upload.status in Upload.BUSY,
            "progress": uploads.progress_of(upload),
            "entries": history(upload),
        }

    @admin.display(description=_("stage"), ordering="status")
    def stage(self, upload: Upload) -> str:
        return badge(upload.status, upload.get_status_display())

    @admin.display(description=_("kind"), ordering="kind")
    def sort(self, upload: Upload) -> str:
        return str(KIND_LABELS.get(upload.kind, "–"))
