"""The list of client documents, and the page and the files of each."""

from typing import Any

from django.contrib import admin, messages
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _

from backoffice.audit.trail import history
from backoffice.errors import Refusal
from backoffice.language import translate_message
from backoffice.screens.base import FactScreen, check_allowed
from backoffice.screens.downloads import CONTENT_TYPES, attachment
from corpactions.admin.action.page import SEE_HOLDINGS
from corpactions.admin.clients.forms import DOCUMENT_STEPS
from corpactions.admin.clients.panel import DocumentRow, action_link
from corpactions.admin.links import Visitor
from corpactions.admin.search import action_ids
from corpactions.clients.archive import archive_with
from corpactions.clients.ownership import files_of
from corpactions.models import ClientDocument
from series.admin.shared import badge

Status = ClientDocument.Status
NEXT_STEPS: dict[str, str] = {Status.SUBMITTED: "release", Status.RELEASED: "archive", Status.FAILED: "archive"}


@admin.register(ClientDocument)
class ClientDocumentScreen(FactScreen[ClientDocument]):
    steps = DOCUMENT_STEPS
    readonly_fields = []
    list_display = ["document", "client", "kind", "action", "business_date", "stage"]
    list_display_links = ["document", "client"]
    list_filter = ["status", "kind"]
    list_select_related = ["client", "action"]
    search_fields = ["client__name", "action__underlying__name"]
    search_help_text = _("A client, a share, an action or a document's number, such as CD-12")
    detail_template = "admin/corpactions/clientdocument/document.html"

    def get_urls(self) -> list[URLPattern]:
        own = [self.route(f"<object_id>/file.{each}", "file", each, extension=each) for each in ("pdf", "csv", "zip")]
        return [*own, *super().get_urls()]

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        number = search_term.strip().upper().removeprefix(ClientDocument.REFERENCE_PREFIX)
        if number.isdecimal() and len(number) < 18:
            return queryset.filter(pk=number), False
        if ids := action_ids(search_term):
            return queryset.filter(action__in=ids) | queryset.filter(first_action__in=ids), False
        return super().get_search_results(request, queryset, search_term)

    def file_view(self, request: HttpRequest, object_id: str, extension: str) -> HttpResponse:
        document = self.viewable(request, object_id)
        check_allowed(request, *SEE_HOLDINGS)
        try:
            if extension == "zip":
                return attachment(f"client-documents-{document.action}.zip", "application/zip", archive_with(document))
            content = files_of(document)[extension]
        except Refusal as refusal:
            messages.error(request, translate_message(refusal))
            return HttpResponseRedirect(document.get_absolute_url())
        response = attachment(f"{document.file_stem}.{extension}", CONTENT_TYPES[extension], content)
        if extension == "pdf":  # an approver looks at one after the other, and needs no copy of any
            response["Content-Disposition"] = response["Content-Disposition"].replace("attachment", "inline", 1)
        return response

    def detail_context(self, request: HttpRequest, document: ClientDocument) -> dict[str, Any]:
        assert isinstance(request.user, User)
        visitor, step = Visitor(request.user, document.get_absolute_url()), NEXT_STEPS.get(document.status)
        row, onward = DocumentRow(document, visitor), action_link(visitor, step, document.action_id) if step else None
        return {
            "title": f"{document}: {document.get_kind_display()}, {document.client}",
            "document": document,
            "row": row,
            "buttons": [*filter(None, [onward]), *row.steps()],
            "entries": history(document),
        }

    @admin.display(description=_("document"), ordering="pk")
    def document(self, document: ClientDocument) -> str:
        return document.reference

    @admin.display(description=_("stage"), ordering="status")
    def stage(self, document: ClientDocument) -> str:
        return badge(document.status, document.get_status_display())
