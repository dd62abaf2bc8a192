"""Reversals and reinstatements in the admin."""

from functools import partial
from typing import Any, TypeVar

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backoffice.actors import Actor
from backoffice.audit.trail import history
from backoffice.language import translate_message
from backoffice.screens.base import FactScreen
from backoffice.screens.forms import DayField, Done, ReasonField, StepForm, search_box
from corpactions.admin.decision_forms import ApproveForm, CancelForm, RejectForm
from corpactions.models import CorporateAction, Reinstatement, Remedy, Reversal
from corpactions.runoff import reinstatement
from corpactions.workflow import reversals
from series.admin.shared import badge
from series.models import Product

R = TypeVar("R", Reversal, Reinstatement)


def _submitted(remedy: Remedy) -> Done:
    return Done(gettext("Submitted. It now needs a second person's approval."), remedy.get_absolute_url())


class ReverseForm(StepForm):
    button = _("Submit")
    intro = _(
        "Once a second person approves it, the contracts get their old terms back from the ex-date on, "
        "payments are offset, and what the action listed is withdrawn. Deleted orders stay deleted."
    )

    reason = ReasonField(label=_("Reason"))

    def __init__(self, action: CorporateAction, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.action = action
        self.title = gettext("Reverse %(action)s on %(share)s") % {"action": action, "share": action.underlying}

    def perform(self, actor: Actor) -> Done:
        return _submitted(reversals.propose_reversal(actor, self.action, **self.cleaned_data))


class ReinstateForm(StepForm):
    title = _("Reinstate a product")
    button = _("Submit")
    intro = _(
        "For a product that was retired, or had months suspended, on a wrong position file. Once a second person "
        "approves it, the product is in run-off again. Load the right positions before the next end of day."
    )

    product = search_box(Reinstatement, "product", label=_("Product"))
    wrong_date = DayField(label=_("Day of the wrong positions"))
    reason = ReasonField(label=_("Reason"))

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        named = str(self.initial.get("product", ""))
        if named.isdecimal() and len(named) < 18 and (product := Product.objects.filter(pk=named).first()):
            self.initial.setdefault("wrong_date", reinstatement.last_decision_day(product))

    def perform(self, actor: Actor) -> Done:
        return _submitted(reversals.propose_reinstatement(actor, **self.cleaned_data))


def _steps(model: str) -> dict[str, tuple[str, Any]]:
    return {
        "approve": (f"corpactions.approve_{model}", partial(ApproveForm, reversals.approve)),
        "reject": (f"corpactions.approve_{model}", partial(RejectForm, reversals.reject)),
        "cancel": (f"corpactions.cancel_{model}", partial(CancelForm, reversals.cancel)),
    }


class RemedyScreen(FactScreen[R]):
    readonly_fields = []
    list_filter = ["status"]

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        remedy = self.viewable(request, object_id)
        is_pending = remedy.status == Remedy.Status.SUBMITTED
        obstacles = reversals.remedy_blockers(remedy) if is_pending else []
        is_own = remedy.prepared_by == request.user
        allowed = [step for step, (needed, _form) in self.steps.items() if is_pending and request.user.has_perm(needed)]
        return self.page(
            request,
            f"admin/corpactions/corrections/{self.opts.model_name}.html",
            title=capfirst(translate_message(remedy)),
            remedy=remedy,
            obstacles=obstacles,
            is_own=is_pending and is_own,
            links={
                step: self.url(step, remedy.pk) for step in allowed if step != "approve" or not (is_own or obstacles)
            },
            entries=history(remedy),
        )

    @admin.display(description=_("stage"), ordering="status")
    def stage(self, remedy: R) -> str:
        return badge(remedy.status)


@admin.register(Reversal)
class ReversalScreen(RemedyScreen[Reversal]):
    steps = _steps("reversal")
    list_display = ["action", "action__underlying", "stage", "prepared_by", "approved_by"]
    list_select_related = ["action__underlying", "prepared_by", "approved_by"]


@admin.register(Reinstatement)
class ReinstatementScreen(RemedyScreen[Reinstatement]):
    add_form = ReinstateForm
    steps = _steps("reinstatement")
    list_display = ["product", "wrong_date", "stage", "prepared_by", "approved_by"]
    list_select_related = ["product", "prepared_by", "approved_by"]
