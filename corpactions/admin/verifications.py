"""Verifying the history from the admin, and exporting the chain's head."""

from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, path
from django.utils.html import format_html
from django.utils.http import content_disposition_header
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backoffice.actors import Actor
from backoffice.audit.models import Verification
from backoffice.audit.verification.head import LONGEST_FILE, Head
from backoffice.language import translate_message
from backoffice.screens.base import FactScreen
from backoffice.screens.forms import Done, StepForm
from corpactions.controls.verification import request_verification

TONES = {
    Verification.State.QUEUED.value: "warn",
    Verification.State.PASSED.value: "good",
    Verification.State.FAILED.value: "bad",
}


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
        return Done(gettext("The verification was started."), verification.get_absolute_url())


@admin.register(Verification)
class VerificationScreen(FactScreen[Verification]):
    add_form = VerifyForm
    readonly_fields = []
    list_display = ["requested_at", "requested_by", "result", "first_finding"]
    ordering = ["-pk"]
    change_list_template = "admin/backoffice/verification/change_list.html"

    def get_urls(self) -> list[URLPattern]:
        head = path("head.json", self.admin_site.admin_view(self.head_view), name="backoffice_verification_head")
        return [head, *super().get_urls()]

    def head_view(self, request: HttpRequest) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        head = Head.now()
        disposition = content_disposition_header(as_attachment=True, filename=f"head-{head.sequence}.json")
        return HttpResponse(
            head.to_json(), content_type="application/json", headers={"Content-Disposition": disposition}
        )

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        verification = self.viewable(request, object_id)
        return self.page(
            request,
            "admin/backoffice/verification/verification.html",
            title=gettext("Verification %(number)s") % {"number": verification.pk},
            verification=verification,
        )

    @admin.display(description=_("result"))
    def result(self, verification: Verification) -> str:
        return format_html(
            '<span class="badge {}">{}</span>', TONES[verification.state], verification.get_state_display()
        )

    @admin.display(description=_("first finding"))
    def first_finding(self, verification: Verification) -> str | None:
        return translate_message(verification.findings[0]) if verification.findings else None
