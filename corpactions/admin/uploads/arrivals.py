"""The parts of the uploads' screen that are about files that arrived by themselves, and about originals."""

import re
import tempfile
from typing import Any

from django import forms
from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.urls import URLPattern
from django.utils.dateparse import parse_date
from django.utils.translation import gettext_lazy as _

from backoffice.actors import Actor
from backoffice.audit.trail import history
from backoffice.errors import Refusal
from backoffice.language import translate_message
from backoffice.message import Message
from backoffice.screens.base import FactScreen
from backoffice.screens.forms import DayField, Done, StepForm
from corpactions.admin.uploads.labels import KIND_LABELS
from corpactions.files.arrivals import describe_arrival
from corpactions.files.kinds import FILE_KINDS
from corpactions.files.originals import write_original
from corpactions.models import Upload
from corpactions.tasks import queue_upload


class DescribeForm(StepForm):
    button = _("Check the file")
    intro = _("You will see what it changes before anything is loaded.")

    kind = forms.ChoiceField(label=_("Kind"), choices=[("", "–"), *((kind, KIND_LABELS[kind]) for kind in FILE_KINDS)])
    day = DayField(label=_("Date"), required=False, help_text=_("The day that it is for, unless it has a date column."))

    def __init__(self, upload: Upload, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.upload, self.title = upload, upload.name
        self.initial = {"kind": upload.kind, "day": parse_date(upload.choices.get("day") or ""), **self.initial}

    def perform(self, actor: Actor) -> Done:
        describe_arrival(actor, self.upload, self.cleaned_data["kind"], self.cleaned_data["day"])
        queue_upload(self.upload.pk)
        return Done(Message("Received {file}.", file=self.upload.name))


class ArrivalViews(FactScreen[Upload]):
    def get_urls(self) -> list[URLPattern]:
        own = (self.route(f"<object_id>/{name}/", name, name) for name in ("original", "describe"))
        return [*own, *super().get_urls()]

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        """A file of no known kind, and an action's figures, have no preview."""
        upload = self.viewable(request, object_id)
        if hasattr(upload, "report"):
            return HttpResponseRedirect(upload.report.get_absolute_url())
        if upload.kind in FILE_KINDS:
            return super().change_view(request, object_id, form_url, extra_context)
        context = {"title": upload.name, "upload": upload, "entries": history(upload)}
        return self.page(request, "admin/corpactions/upload/plain.html", **context)

    def describe_view(self, request: HttpRequest, object_id: str) -> HttpResponse:
        return self.form_view(request, "corpactions.add_upload", DescribeForm, self.viewable(request, object_id))

    def original_view(self, request: HttpRequest, object_id: str) -> HttpResponseBase:
        """Always a download of no known type, since a browser would run a table that is written in HTML."""
        upload = self.viewable(request, object_id)
        file = tempfile.TemporaryFile()  # noqa: SIM115  # the response closes it
        try:
            write_original(upload, file)
        except Refusal as refusal:
            file.close()
            messages.error(request, translate_message(refusal))
            return HttpResponseRedirect(upload.get_absolute_url())
        file.seek(0)
        name = re.sub(r"[^\w.-]+", "_", upload.name).strip(".") or "original"
        return FileResponse(file, as_attachment=True, filename=name, content_type="application/octet-stream")
