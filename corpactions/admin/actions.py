from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, path

from backoffice.actors import Actor
from backoffice.screens.base import FactScreen
from backoffice.screens.columns import figure_cell
from corpactions.admin.action_forms import EditActionForm, FiguresForm, NewActionForm
from corpactions.admin.action_page import ActionPage
from corpactions.admin.decision_forms import ApproveForm, CancelForm, RejectForm, SubmitForm
from corpactions.admin.notices import NoticeForm
from corpactions.admin.outputs import OutputViews
from corpactions.models import CorporateAction, Run
from series.admin.shared import badge


@admin.register(CorporateAction)
class ActionScreen(FactScreen[CorporateAction]):
    add_form = NewActionForm
    steps = {
        "edit": ("corpactions.change_corporateaction", EditActionForm),
        "figures": ("corpactions.change_corporateaction", FiguresForm),
        "submit": ("corpactions.change_corporateaction", SubmitForm),
        "approve": ("corpactions.approve_corporateaction", ApproveForm),
        "reject": ("corpactions.approve_corporateaction", RejectForm),
        "cancel": ("corpactions.cancel_corporateaction", CancelForm),
    }
    readonly_fields = []
    list_display = ["action", "underlying", "summary", "ex_date", "stage", "figure_r"]
    list_display_links = ["action", "underlying"]
    list_filter = ["status", "kind"]
    list_select_related = ["underlying", "run", "adjustment"]
    search_fields = ["underlying__name", "underlying__isin", "underlying__formers__isin", "=products__code"]

    def get_urls(self) -> list[URLPattern]:
        views = {"notice": self.notice_view, "words": self.words_view}
        own = [
            path(f"{name}/", self.admin_site.admin_view(view), name=f"corpactions_corporateaction_{name}")
            for name, view in views.items()
        ]
        return own + OutputViews(self).urls() + super().get_urls()

    def words_view(self, request: HttpRequest) -> HttpResponse:
        """Says back the terms on an action's form while they are typed."""
        if not self.has_add_permission(request):
            raise PermissionDenied
        form = NewActionForm(data=request.GET)
        return HttpResponse(form.in_words(), content_type="text/plain; charset=utf-8")

    def notice_view(self, request: HttpRequest) -> HttpResponse:
        return self.form_view(request, "corpactions.add_corporateaction", NoticeForm)

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        action, user = self.viewable(request, object_id), Actor.behind(request).user
        assert user is not None
        return self.page(
            request,
            "admin/corpactions/corporateaction/action.html",
            title=f"{action}: {action.share_then}, {action.parsed_terms().label}",
            action=action,
            page=ActionPage(action, user, request.GET),
        )

    @admin.display(ordering="pk")
    def action(self, action: CorporateAction) -> str:
        return action.reference

    @admin.display(description="terms")
    def summary(self, action: CorporateAction) -> str:
        return action.parsed_terms().describe()

    @admin.display(ordering="status")
    def stage(self, action: CorporateAction) -> str:
        state = action.run.state if action.status == CorporateAction.Status.APPROVED else None
        return badge(state if state in (Run.State.WAITING, Run.State.FAILED) else action.status)

    @admin.display(description="R")
    def figure_r(self, action: CorporateAction) -> str | None:
        return figure_cell(action.adjustment.r_factor, 8) if hasattr(action, "adjustment") else None
