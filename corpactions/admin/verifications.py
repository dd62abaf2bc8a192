"""Verifying the history from the admin, and exporting the chain's head."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils.html import format_html
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.audit.models import Verification
from backoffice.audit.verification.chain import LONGEST_FILE, Head
from backoffice.language import translate_message
from backoffice.message import Message
from backoffice.screens.base import FactScreen
from backoffice.screens.downloads import attachment
from backoffice.screens.forms import Done, StepForm
from corpactions.controls.verification import request_verification

State = Verification.State
TONES: dict[str, str] = {State.QUEUED: "warn", State.PASSED: "good", State.FAILED: "bad"}


class VerifyForm(StepForm):
    title = _("Verify the history")
    intro = _(
        "This checks the chain of entries and every stored row, and calculates each applied action again. "
        "It changes nothing in the book."
    )
    button = _("Verify")
    head = forms.FileField(
        label=_("Exported head"),
        required=False,
        help_text=_(
            "With a head that you exported earlier, it also shows whether the history was cut or rewritten since."
        ),
    )

    def perform(self, actor: Actor) -> Done:
        file = self.cleaned_data["head"]
        verification = request_verification(actor, Head.read(file.read(LONGEST_FILE + 1), file.name) if file else None)
        return Done(Message("The verification was started."), verification.get_absolute_url())


@admin.register(Verification)
class VerificationScreen(FactScreen[Verification]):
    add_form = VerifyForm
    readonly_fields = []
    list_display = ["requested_at", "requested_by", "result", "extent", "covered_since", "first_finding"]
    ordering = ["-pk"]
    change_list_template = "admin/backoffice/verification/change_list.html"
    detail_template = "admin/backoffice/verification/verification.html"
    routes = {"head": "head.json"}

    def head_view(self, request: HttpRequest) -> HttpResponse:
        self.check_may_view(request)
        head = Head.now()
        return attachment(f"head-{head.sequence}.json", "application/json", head.to_json())

    def detail_context(self, request: HttpRequest, verification: Verification) -> dict[str, Any]:
        return {"title": gettext("Verification %(number)s") % {"number": verification.pk}, "verification": verification}

    @admin.display(description=_("result"))
    def result(self, verification: Verification) -> str:
        tone = TONES[verification.state]
        return format_html('<span class="badge {}">{}</span>', tone, verification.get_state_display())

    @admin.display(description=_("Extent"))
    def extent(self, verification: Verification) -> str | None:
        if verification.state == State.QUEUED:
            return None
        return gettext("In part") if verification.checked else gettext("Everything")

    @admin.display(description=_("first finding"))
    def first_finding(self, verification: Verification) -> str | None:
        return translate_message(verification.findings[0]) if verification.findings else None
