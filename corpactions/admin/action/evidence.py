"""The download of an action's evidence pack."""

from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, path

from backoffice.errors import Refusal
from backoffice.language import translate_message
from backoffice.screens.base import check_allowed
from backoffice.screens.downloads import attachment
from corpactions.admin.action.page import SEE_HOLDINGS
from corpactions.evidence.pack import evidence_pack, pack_name
from corpactions.models import Adjustment, CorporateAction

# The pack shows accounts' holdings, which whoever may see actions need not be allowed to see.
PERMISSIONS = ["corpactions.view_corporateaction", "positions.view_order", *SEE_HOLDINGS]


@admin.register(Adjustment)
class EvidenceScreen(admin.ModelAdmin[Adjustment]):
    """An adjustment is shown on its action's page, so it has no pages of its own."""

    def get_model_perms(self, request: HttpRequest) -> dict[str, bool]:
        return {}

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.pack_view)
        return [path("evidence-CA-<int:action_id>.zip", view, name="corpactions_evidence")]

    def pack_view(self, request: HttpRequest, action_id: int) -> HttpResponse:
        check_allowed(request, *PERMISSIONS)
        action = get_object_or_404(CorporateAction, pk=action_id)
        try:
            return attachment(pack_name(action), "application/zip", evidence_pack(action))
        except Refusal as refusal:
            messages.error(request, translate_message(refusal))
            return HttpResponseRedirect(action.get_absolute_url())
