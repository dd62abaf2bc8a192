"""The list of book changes, the page of one, and the choice of a kind."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.audit.trail import history
from backoffice.language import translate_message
from backoffice.screens.base import check_allowed
from corpactions.admin.changes.forms import FORMS, ChangeForm
from corpactions.admin.effects import effect_table
from corpactions.admin.proposals import ProposalScreen
from corpactions.changes.approval import BOOK_CHANGES
from corpactions.models import BookChange

PROPOSE = "corpactions.add_bookchange"


@admin.register(BookChange)
class BookChangeScreen(ProposalScreen[BookChange]):
    four_eyes = BOOK_CHANGES
    detail_template = "admin/corpactions/corrections/book_change.html"
    list_display = ["change", "underlying", "in_words", "stage", "prepared_by", "approved_by"]
    list_select_related = ["underlying", "prepared_by", "approved_by"]
    search_fields = ["underlying__name", "underlying__isin", "summary"]

    def get_urls(self) -> list[URLPattern]:
        kinds = {form.change_class.kind: form for form in FORMS}
        own = [self.route(f"add/{kind}/", "propose", f"add_{kind}", form=form) for kind, form in kinds.items()]
        return [*own, *super().get_urls()]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm(PROPOSE)

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        check_allowed(request, PROPOSE)
        kinds = [(form, self.url(f"add_{form.change_class.kind}")) for form in FORMS]
        choices = [(form.title, form.intro, url) for form, url in kinds]
        title = gettext("Put a mistake right")
        return self.page(request, "admin/corpactions/corrections/kinds.html", title=title, choices=choices)

    def propose_view(self, request: HttpRequest, form: type[ChangeForm]) -> HttpResponse:
        return self.form_view(request, PROPOSE, form)

    def detail_context(self, request: HttpRequest, proposal: BookChange) -> dict[str, Any]:
        context = super().detail_context(request, proposal) | {"title": f"{proposal}: {proposal.underlying}"}
        if done := history(proposal).filter(event="carried out").last():
            context["effect"] = effect_table(done.after["effect"], is_booked=True)
        return context

    @admin.display(description=_("book change"), ordering="pk")
    def change(self, proposal: BookChange) -> str:
        return proposal.reference

    @admin.display(description=_("summary"))
    def in_words(self, proposal: BookChange) -> str:
        return translate_message(proposal.summary)
