"""The list of actions, and the pages and steps of each."""

from functools import partial
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.four_eyes import Rehearsal
from backoffice.language import translate_message
from backoffice.screens.base import FactScreen, check_allowed
from backoffice.screens.columns import figure_cell
from corpactions.adjustment.correction_run import correction_dry_run, rehearse_correction
from corpactions.admin.action import corrections
from corpactions.admin.action.conflict_forms import ResolveForm, TakeOffForm
from corpactions.admin.action.dividends import ApproveDividendsForm
from corpactions.admin.action.documents import OutputViews
from corpactions.admin.action.forms import EditActionForm, FiguresForm, NewActionForm
from corpactions.admin.action.owners import HandOverForm, OwnerFilter
from corpactions.admin.action.page import SEE_HOLDINGS, ActionPage, pulse
from corpactions.admin.calendar.views import CalendarViews
from corpactions.admin.clients import forms as client_forms
from corpactions.admin.decision_forms import ApproveActionForm, SubmitForm, decision_steps, terms_in_words
from corpactions.admin.effects import effect_table
from corpactions.admin.notices.forms import NoticeForm
from corpactions.admin.search import action_ids, clean_text, search
from corpactions.admin.season.views import SeasonViews
from corpactions.models import CorporateAction, Run
from corpactions.workflow import approval
from corpactions.workflow.ownership import HAND_OVER
from series.admin.shared import badge


class OpenFilter(admin.SimpleListFilter):
    title, parameter_name = _("progress"), "open"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("1", gettext("Still open"))]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return queryset.filter(status__in=CorporateAction.OPEN) if self.value() else queryset


@admin.register(CorporateAction)
class ActionScreen(CalendarViews, SeasonViews, OutputViews, FactScreen[CorporateAction]):
    add_form = NewActionForm
    steps = {
        "edit": ("corpactions.change_corporateaction", EditActionForm),
        "figures": ("corpactions.change_corporateaction", FiguresForm),
        "resolve": ("corpactions.change_corporateaction", ResolveForm),
        "takeoff": ("corpactions.change_corporateaction", TakeOffForm),
        "submit": ("corpactions.change_corporateaction", partial(SubmitForm, approval.submit)),
        **decision_steps(approval.ACTIONS),
        "approve": ("corpactions.approve_corporateaction", ApproveActionForm),
        "handover": (HAND_OVER, HandOverForm),
        **corrections.STEPS,
        **client_forms.ACTION_STEPS,
    }
    readonly_fields = []
    list_display = ["action", "underlying", "summary", "ex_date", "stage", "figure_r", "owner"]
    list_display_links = ["action", "underlying"]
    list_filter = [OpenFilter, OwnerFilter, "status", "kind"]
    list_select_related = ["underlying", "run", "adjustment", "corrects", "owner"]
    search_fields = ["underlying__name", "underlying__isin", "underlying__formers__isin", "=products__code"]
    routes = {
        "notice": "notice/",
        "words": "words/",
        "search": "search/",
        "pulse": "<object_id>/pulse/",
        "dividends": "dividends/",
    }

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        found, may_repeat = super().get_search_results(request, queryset, search_term)
        ids = action_ids(search_term)
        return found | queryset.filter(pk__in=ids) if ids else found, may_repeat

    def words_view(self, request: HttpRequest) -> HttpResponse:
        """Says back the terms on an action's form while they are typed."""
        check_allowed(request, "corpactions.add_corporateaction")
        tone, text = NewActionForm(data=request.GET).said_back()
        return HttpResponse(text, content_type="text/plain; charset=utf-8", headers={"Tone": tone})

    def search_view(self, request: HttpRequest) -> HttpResponse:
        """Any member of staff may search, and finds only what they may see."""
        text = clean_text(request.GET.get("q", ""))
        groups = search(self.admin_site, request, text) if text else []
        title = gettext("Search")
        return self.page(request, "admin/corpactions/search.html", title=title, searched=text, groups=groups)

    def pulse_view(self, request: HttpRequest, object_id: str) -> HttpResponse:
        return HttpResponse(pulse(self.viewable(request, object_id)), content_type="text/plain; charset=utf-8")

    def notice_view(self, request: HttpRequest) -> HttpResponse:
        return self.form_view(request, "corpactions.add_corporateaction", NoticeForm)

    def dividends_view(self, request: HttpRequest) -> HttpResponse:
        user = Actor.behind(request).user
        assert user is not None
        return self.form_view(request, "corpactions.approve_corporateaction", partial(ApproveDividendsForm, user))

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        action, user = self.viewable(request, object_id), Actor.behind(request).user
        assert user is not None
        rehearsal = rehearse_correction(action) if action.is_backdated and action.is_open else Rehearsal()
        effect = effect_table(rehearsal.effect) if user.has_perms(SEE_HOLDINGS) else None
        # The template reads the book too, so it is rendered inside.
        with correction_dry_run(action):
            title = f"{action}: {action.share_then}, {translate_message(action.parsed_terms().label)}"
            context = {"title": title, "action": action, "page": ActionPage(action, user, request.GET)}
            context |= {"rehearsal": rehearsal, "effect": effect}
            return self.page(request, "admin/corpactions/corporateaction/action.html", **context).render()

    @admin.display(description=_("action"), ordering="pk")
    def action(self, action: CorporateAction) -> str:
        return action.reference

    @admin.display(description=_("terms"))
    def summary(self, action: CorporateAction) -> str:
        return terms_in_words(action)

    @admin.display(description=_("stage"), ordering="status")
    def stage(self, action: CorporateAction) -> str:
        if action.status == CorporateAction.Status.APPROVED and action.run.state != Run.State.SCHEDULED:
            return badge(action.run.state, action.run.get_state_display())
        return badge(action.status, action.get_status_display())

    @admin.display(description="R")
    def figure_r(self, action: CorporateAction) -> str | None:
        return figure_cell(action.adjustment.r_factor, 8) if hasattr(action, "adjustment") else None
