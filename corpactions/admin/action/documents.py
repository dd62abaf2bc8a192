"""The pages and downloads of an action's circulars and position changes."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import URLPattern, path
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


class OutputViews:
    def __init__(self, screen: Screen[CorporateAction]) -> None:
        self.screen = screen

    def urls(self) -> list[URLPattern]:
        guarded = self.screen.admin_site.admin_view
        circulars, positions = guarded(self.circular_view), guarded(self.positions_view)
        name = "corpactions_corporateaction"
        urls = [path("<object_id>/positions/", positions, name=f"{name}_positions")]
        for each in TABLE_FORMATS:
            urls += [path(f"<object_id>/positions.{each}", positions, {"extension": each}, f"{name}_positions_{each}")]
        for code, language in LANGUAGES.items():
            route, given = f"<object_id>/circular-{code}", {"language": language}
            urls += [
                path(f"{route}/", circulars, given, f"{name}_circular_{code}"),
                path(f"{route}.pdf", circulars, {**given, "as_pdf": True}, f"{name}_circular_{code}_pdf"),
            ]
        return urls

    def circular_view(
        self, request: HttpRequest, object_id: str, language: Language, as_pdf: bool = False
    ) -> HttpResponse:
        action = self.screen.viewable(request, object_id)
        try:
            document = circular(action, language)
        except Refusal as refusal:
            return _back(request, action, refusal)
        if as_pdf:
            return download(f"{document.reference} {action.share_then.name}", "pdf", format_pdf(document))
        return self.screen.page(
            request,
            f"{TEMPLATES}/circular.html",
            title=document.reference,
            original=action,
            document=document,
            pdf=self.screen.url(f"circular_{language.code}_pdf", action.pk),
            others={
                other.name: self.screen.url(f"circular_{other.code}", action.pk)
                for other in LANGUAGES.values()
                if other is not language
            },
        )

    def positions_view(self, request: HttpRequest, object_id: str, extension: str = "") -> HttpResponse:
        action = self.screen.viewable(request, object_id)
        check_allowed(request, *SEE_HOLDINGS)
        try:
            changes = position_changes(action)
            if extension:
                rows = (change.cells() for change in changes)
                return table_download(f"position changes {action}", extension, COLUMNS, rows)  # not shown
        except Refusal as refusal:
            return _back(request, action, refusal)
        return self.screen.page(
            request,
            f"{TEMPLATES}/position_changes.html",
            title=_("Position changes"),
            original=action,
            page=Paginator(changes, ROWS_PER_PAGE).get_page(request.GET.get("page")),
            totals=cash_by_account(changes),
        )


def _back(request: HttpRequest, action: CorporateAction, refusal: Refusal) -> HttpResponse:
    messages.error(request, " ".join(map(translate_message, refusal.sentences)))
    return HttpResponseRedirect(action.get_absolute_url())
