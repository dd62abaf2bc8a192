"""The forms that take a file in, and that load, confirm or discard it."""

from dataclasses import replace
from typing import Any, cast

from django import forms
from django.db.models import Q
from django.urls import reverse
from django.utils.formats import localize
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.audit.trail import one_transaction
from backoffice.language import translate_message
from backoffice.message import Message
from backoffice.screens.forms import CountField, DayField, Done, NotationForm, ReasonField, StepForm
from backoffice.tables import Notation
from corpactions.admin.uploads.labels import KIND_LABELS
from corpactions.files import uploads
from corpactions.files.kinds import FILE_KINDS
from corpactions.files.layouts import use_layout
from corpactions.models import Layout, Upload
from corpactions.tasks import queue_upload
from positions.accounts import parse_accounts
from series.closing_prices import LONGEST_VENDOR
from series.days import stored_business_date
from series.files.kind import EXERCISE_ANSWERS, Load

LISTING_KINDS = ("positions", "prices")  # that can list the series which they are the first to name


class RowChoices(StepForm):
    """What is to become of rows that would otherwise refuse the file."""

    skip_bad = forms.BooleanField(label=_("Leave out shares with bad rows"), required=False)
    list_new = forms.BooleanField(
        label=_("List series that are new"), required=False, help_text=_("For positions and settlement prices.")
    )
    exercises = forms.ChoiceField(
        label=_("The day's exercises"),
        required=False,
        choices=[
            ("", _("None are booked, or I do not know")),
            ("included", _("The positions are already net of them")),
            ("not-included", _("Deduct them from the positions")),
        ],
        help_text=_("For positions, and for exercises of a day whose positions are loaded."),
    )


class LoadChoices(RowChoices):
    day = DayField(label=_("Date"), required=False, help_text=_("The day that it is for, unless it has a date column."))
    skip_held = forms.BooleanField(label=_("Leave out shares that wait for an action"), required=False)


class LayoutField(forms.ModelChoiceField[Layout]):
    def label_from_instance(self, obj: Layout) -> str:
        return f"{obj.name} ({KIND_LABELS.get(obj.kind, obj.kind)})"


class LayoutChoice(StepForm):
    """For a form with the field `kind`. The choice is left out while there is no layout to choose."""

    layout = LayoutField(
        Layout.objects.all(), label=_("Layout"), required=False, empty_label=_("Recognise it by its headings")
    )
    layouts_among = Q()

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        field = cast(LayoutField, self.fields["layout"])
        field.queryset = layouts = Layout.objects.filter(self.layouts_among)
        if not layouts.exists():
            del self.fields["layout"]

    def clean_layout(self) -> Layout | None:
        layout: Layout | None = self.cleaned_data["layout"]
        if layout and layout.kind != self.cleaned_data.get("kind"):
            raise forms.ValidationError(gettext("This layout is for another kind of table."))
        return layout


class UploadForm(NotationForm, LoadChoices, LayoutChoice):
    title = _("Upload a table")
    intro = _("A text file, a workbook or an archive. You will see what it changes before anything is loaded.")
    button = _("Check the file")

    kind = forms.ChoiceField(label=_("Kind"), choices=[(kind, KIND_LABELS[kind]) for kind in FILE_KINDS])
    file = forms.FileField(label=_("File"))
    rows = CountField(
        label=_("Number of rows"), required=False, help_text=_("If you know it: a file that was cut is refused.")
    )
    accounts = forms.CharField(
        label=_("Accounts"),
        required=False,
        help_text=_("For positions: accounts that it covers without having a row for them, or ALL."),
    )
    vendor = forms.CharField(
        label=_("Source"),
        required=False,
        max_length=LONGEST_VENDOR,
        help_text=_("For closing prices: who supplied them, so that two sources can agree."),
    )
    # The business date when the form was opened, so that an end of day in between does not move the file.
    default_day = DayField(required=False, initial=stored_business_date)
    field_order = ["kind", "file", "layout", "day", "rows", "accounts", "exercises", "vendor", "skip_held", "skip_bad"]

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        links = ((reverse("admin:corpactions_upload_template", args=[kind]), KIND_LABELS[kind]) for kind in FILE_KINDS)
        templates = format_html_join(", ", '<a href="{}">{}</a>', links)
        self.fields["default_day"].widget = forms.HiddenInput()
        if day := stored_business_date():
            undated = gettext(
                "Positions and exercises need one of the two. Without either, any other file is taken for %(day)s."
            )
            undated %= {"day": localize(day)}
            self.fields["day"].help_text = f"{self.fields['day'].help_text} {undated}"
        self.fields["kind"].help_text = format_html(gettext("Templates: {}"), templates)

    def perform(self, actor: Actor) -> Done:
        data = self.cleaned_data
        load = Load(data["day"], data["skip_held"], data["rows"], parse_accounts(data["accounts"]))
        is_net = EXERCISE_ANSWERS.get(data["exercises"])
        load = replace(load, default_day=data["default_day"], vendor=data["vendor"], includes_exercises=is_net)
        load = replace(load, skip_bad=data["skip_bad"], list_new=data["list_new"] and data["kind"] in LISTING_KINDS)
        with one_transaction():  # so that no worker finds it without its layout
            upload = uploads.store_upload(actor, data["kind"], data["file"], data["file"].name, load, self.notation)
            if data.get("layout"):
                use_layout(actor, upload, data["layout"])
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


class RetryForm(_UploadStep, RowChoices):
    button = _("Check again")

    def __init__(self, upload: Upload, **kwargs: Any) -> None:
        super().__init__(upload, **kwargs)
        if upload.kind not in LISTING_KINDS:
            del self.fields["list_new"]
        if upload.kind != "exercises":
            del self.fields["exercises"]

    def perform(self, actor: Actor) -> Done:
        upload, ticked = self.upload, {name: True for name, is_ticked in self.cleaned_data.items() if is_ticked}
        if ticked.pop("exercises", False):
            ticked["includes_exercises"] = EXERCISE_ANSWERS[self.cleaned_data["exercises"]]
        uploads.answer_upload(actor, upload, Notation.from_json(upload.choices), upload.layout, **ticked)
        queue_upload(upload.pk)
        return Done(Message("Took your answers about {file}.", file=upload.name))


class DiscardForm(_UploadStep):
    button = _("Discard")

    def perform(self, actor: Actor) -> Done:
        uploads.discard_upload(actor, self.upload)
        return Done(Message("Discarded {file}.", file=self.upload.name))
