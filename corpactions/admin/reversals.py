"""Reversals and reinstatements in the admin."""

from typing import Any

from django.contrib import admin
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.screens.forms import DayField, Done, ReasonField, StepForm, search_box
from corpactions.admin.proposals import ProposalScreen
from corpactions.models import CorporateAction, Reinstatement, Remedy, Reversal
from corpactions.runoff import reinstatement
from corpactions.workflow import reversals
from series.models import Product


def _submitted(remedy: Remedy) -> Done:
    return Done(gettext("Submitted. It now needs a second person's approval."), remedy.get_absolute_url())


class ReverseForm(StepForm):
    button = _("Submit")
    intro = _(
        "Once a second person approves it, the contracts get their old terms back from the ex-date on, "
        "payments are offset, and what the action listed is withdrawn. Deleted orders stay deleted. "
        "Exercises since then are restated, and later actions are applied again."
    )

    reason = ReasonField()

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
    reason = ReasonField()

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if product := self.initial_row("product", Product):
            self.initial.setdefault("wrong_date", reinstatement.last_decision_day(product))

    def perform(self, actor: Actor) -> Done:
        return _submitted(reinstatement.propose_reinstatement(actor, **self.cleaned_data))


@admin.register(Reversal)
class ReversalScreen(ProposalScreen[Reversal]):
    four_eyes = reversals.REVERSALS
    detail_template = "admin/corpactions/corrections/reversal.html"
    list_display = ["action", "share", "stage", "prepared_by", "approved_by"]
    list_select_related = ["action__underlying", "prepared_by", "approved_by"]

    @admin.display(description=_("share"), ordering="action__underlying")
    def share(self, reversal: Reversal) -> str:
        return str(reversal.action.underlying)


@admin.register(Reinstatement)
class ReinstatementScreen(ProposalScreen[Reinstatement]):
    add_form = ReinstateForm
    four_eyes = reinstatement.REINSTATEMENTS
    detail_template = "admin/corpactions/corrections/reinstatement.html"
    list_display = ["product", "wrong_date", "stage", "prepared_by", "approved_by"]
    list_select_related = ["product", "prepared_by", "approved_by"]
