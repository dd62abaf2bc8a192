"""Bringing a notice in, and getting its original back."""

import io

from django import forms
from django.contrib import admin
from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.http import FileResponse, HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.errors import Refusal
from backoffice.language import translate_message
from backoffice.message import Message
from backoffice.screens.base import FactScreen
from backoffice.screens.forms import Done, StepForm, search_box
from corpactions.actions.status import find_action
from corpactions.models import CorporateAction, Notice
from corpactions.notices.documents import check_size
from corpactions.inbox.notices import IntakeResult, take_notice

PASTED = "The pasted text"
MESSAGES = {
    IntakeResult.DRAFTED: _("Drafted %(action)s. Check it against the notice."),
    IntakeResult.KNOWN: _("This notice was read before, for %(action)s (%(status)s). Nothing has changed."),
    IntakeResult.UPDATED: _("Updated %(action)s. Check what changed, and submit it for a new approval."),
    IntakeResult.TO_CANCEL: _(
        "The notice reads as a cancellation of %(action)s, which is now a draft. Check it, then cancel."
    ),
}


class NoticeForm(StepForm):
    title = _("Read a notice")
    intro = _(
        "This makes a draft, or updates the open action that the notice is about. "
        "Nothing changes in the book until a second person has approved it."
    )
    button = _("Make a draft")

    text = forms.CharField(label=_("Paste the text"), required=False, widget=forms.Textarea({"rows": 16, "cols": 100}))
    file = forms.FileField(
        label=_("Or upload a file"), required=False, help_text=_("A PDF, a saved web page, an e-mail (.eml) or text.")
    )
    underlying = search_box(
        CorporateAction,
        "underlying",
        label=_("Share"),
        required=False,
        help_text=_("Only if the notice gives no ISIN."),
    )
    reference = forms.CharField(
        label=_("Action"),
        required=False,
        max_length=15,
        help_text=_("Such as CA-12. Only for an update or a cancellation that could be about several."),
    )

    def perform(self, actor: Actor) -> Done:
        text: str = self.cleaned_data["text"]
        upload: UploadedFile | None = self.cleaned_data["file"]
        if bool(text) == bool(upload):
            raise Refusal(gettext("Either paste the notice or upload it."))
        if upload:
            check_size(upload.size or 0, str(upload.name))
        content, name = (upload.read(), str(upload.name)) if upload else (text.encode(), PASTED)
        reference = self.cleaned_data["reference"]
        named = find_action(reference) if reference else None
        intake = take_notice(actor, content, name, self.cleaned_data["underlying"], named)
        url = intake.action.get_absolute_url()
        if intake.outcome in (IntakeResult.UPDATED, IntakeResult.TO_CANCEL):
            url += "#notice"
        about = {"action": intake.action, "status": translate_message(Message(intake.action.status))}
        return Done(MESSAGES[intake.outcome] % about, url)


@admin.register(Notice)
class NoticeScreen(FactScreen[Notice]):
    fields = ["name", "download", "sha256", "recorded_at"]
    readonly_fields = ["download", "recorded_at"]
    list_display = ["name", "recorded_at", "download"]
    search_fields = ["name", "=sha256"]
    routes = {"original": "<object_id>/original/"}

    def get_queryset(self, request: HttpRequest) -> QuerySet[Notice]:
        return super().get_queryset(request).defer("original", "text")

    def original_view(self, request: HttpRequest, object_id: str) -> FileResponse:
        """Always an attachment: a saved web page must not run its scripts on this site."""
        notice = self.viewable(request, object_id)
        name = "notice.txt" if notice.name == PASTED else " ".join(notice.name.split())
        content = io.BytesIO(bytes(notice.original))
        return FileResponse(content, as_attachment=True, filename=name, content_type="application/octet-stream")

    @admin.display(description=_("original"))
    def download(self, notice: Notice) -> str:
        return format_html('<a href="{}">{}</a>', self.url("original", notice.pk), gettext("Download"))
