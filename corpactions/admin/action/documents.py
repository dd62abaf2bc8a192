"""The pages and downloads of an action's circulars and position changes."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import URLPattern
from django.utils.translation import gettext as _

from backoffice.errors import Refusal
from backoffice.language import translate_message
from backoffice.screens.base import Screen, check_allowed
from backoffice.screens.downloads import TABLE_FORMATS, download, table_download
from corpactions.admin.action.page import SEE_HOLDINGS
from corpactions.models import CorporateAction
from corpactions.outputs.circular import circular
from corpactions.outputs.languages import LANGUAGES, Language
from corpactions.outputs.pdf import format_pdf
from corpactions.outputs.position_changes import COLUMNS, cash_by_account, position_changes

TEMPLATES = "admin/corpactions/corporateaction"
ROWS_PER_PAGE = 200


class OutputViews(Screen[CorporateAction]):
    def get_urls(self) -> list[URLPattern]:
        urls = [self.route("<object_id>/positions/", "positions", "positions")]
        for each in TABLE_FORMATS:
            urls.append(self.route(f"<object_id>/positions.{each}", "positions", f"positions_{each}", extension=each))
        for code, language in LANGUAGES.items():
            route, name = f"<object_id>/circular-{code}", f"circular_{code}"
            urls.append(self.route(f"{route}/", "circular", name, language=language))
            urls.append(self.route(f"{route}.pdf", "circular", f"{name}_pdf", language=language, as_pdf=True))
        return urls + super().get_urls()

    def circular_view(
        self, request: HttpRequest, object_id: str, language: Language, as_pdf: bool = False
    ) -> HttpResponse:
        action = self.viewable(request, object_id)
        try:
            document = circular(action, language)
        except Refusal as refusal:
            return _back(request, action, refusal)
        if as_pdf:
            return download(f"{document.reference} {action.share_then.name}", "pdf", format_pdf(document))
        urls = {each.name: self.url(f"circular_{each.code}", action.pk) for each in LANGUAGES.values()}
        del urls[language.name]
        shown = {"document": document, "pdf": self.url(f"circular_{language.code}_pdf", action.pk), "others": urls}
        title = _("Circular for %(action)s") % {"action": action}
        return self.page(request, f"{TEMPLATES}/circular.html", title=title, original=action, **shown)

    def positions_view(self, request: HttpRequest, object_id: str, extension: str = "") -> HttpResponse:
        action = self.viewable(request, object_id)
        check_allowed(request, *SEE_HOLDINGS)
        try:
            changes = position_changes(action)
            if extension:
                rows = (change.cells() for change in changes)
                return table_download(f"position changes {action}", extension, COLUMNS, rows)  # not shown
        except Refusal as refusal:
            return _back(request, action, refusal)
        page = Paginator(changes, ROWS_PER_PAGE).get_page(request.GET.get("page"))
        shown = {"title": _("Position changes"), "page": page, "totals": cash_by_account(changes)}
        return self.page(request, f"{TEMPLATES}/position_changes.html", original=action, **shown)


def _back(request: HttpRequest, action: CorporateAction, refusal: Refusal) -> HttpResponse:
    messages.error(request, " ".join(map(translate_message, refusal.sentences)))
    return HttpResponseRedirect(action.get_absolute_url())
