"""The history in the admin."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import NoReverseMatch, reverse
from django.utils.translation import gettext

from backoffice.audit.history.export import ENTRY_COLUMNS, entry_cells
from backoffice.audit.history.search import PAGE
from backoffice.audit.history.search_form import SearchForm
from backoffice.errors import Refusal
from backoffice.language import translate_message
from backoffice.models import AuditEntry
from backoffice.screens.base import FactScreen
from backoffice.screens.downloads import table_download

TEMPLATES = "admin/backoffice/auditentry"


class HistoryScreen(FactScreen[AuditEntry]):
    detail_template = f"{TEMPLATES}/entry.html"

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        form = self._form(request)
        page = form.search().page(form.cleaned_data["after"]) if form.is_valid() else None
        return self.page(request, f"{TEMPLATES}/search.html", title=gettext("History"), form=form, found=page)

    def export_view(self, request: HttpRequest, extension: str) -> HttpResponse:
        form = self._form(request)
        if form.is_valid():
            rows = map(entry_cells, form.search().entries().iterator())
            try:
                return table_download("history", extension, ENTRY_COLUMNS, rows)
            except Refusal as refusal:
                messages.error(request, translate_message(refusal))
        return HttpResponseRedirect(f"{self.url('changelist')}?{request.GET.urlencode()}")

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        """An entry has no history of its own."""
        return self.change_view(request, object_id)

    def _form(self, request: HttpRequest) -> SearchForm:
        self.check_may_view(request)
        return SearchForm(request.GET)

    def detail_context(self, request: HttpRequest, entry: AuditEntry) -> dict[str, Any]:
        same_step = AuditEntry.objects.filter(operation=entry.operation).exclude(pk=entry.pk).order_by("sequence")
        page = Paginator(same_step, PAGE).get_page(request.GET.get("page"))
        title = gettext("Audit entry %(number)s") % {"number": entry.sequence}
        return {"title": title, "entry": entry, "subject_url": _page_of(entry), "page": page}


def _page_of(entry: AuditEntry) -> str | None:
    try:
        return reverse(f"admin:{entry.subject_type.replace('.', '_')}_change", args=[entry.subject_id])
    except NoReverseMatch:
        return None
