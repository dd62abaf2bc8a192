"""Starting a correction, and what an action's page says about undoing it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.screens.forms import Done, FigureField, ReasonField, StepForm
from corpactions.actions.undo_blockers import backdating_blockers, code_blockers, withdrawal_blockers
from corpactions.admin.reversals import ReverseForm
from corpactions.models import CorporateAction, Reversal
from corpactions.workflow import corrections
from corpactions.workflow.reversals import undo_for_reversal

Status = CorporateAction.Status
PRICE_LABEL, PRICE_HELP = _("Corrected closing price"), _("Leave it empty to keep the price.")


class CorrectForm(StepForm):
    button = _("Save the draft")
    intro = _(
        "A correction begins as a copy of the action. Give another closing price here, or edit its terms next. "
        "Once a second person approves it, it takes the place of the action from the ex-date on."
    )

    reason = ReasonField()
    closing_price = FigureField(label=PRICE_LABEL, required=False, help_text=PRICE_HELP)

    def __init__(self, action: CorporateAction, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.action, self.initial = action, {}
        self.title = gettext("Correct %(action)s on %(share)s") % {"action": action, "share": action.underlying}
        if not action.parsed_terms().uses_closing_price:
            del self.fields["closing_price"]

    def perform(self, actor: Actor) -> Done:
        correction = corrections.draft_correction(actor, self.action, **self.cleaned_data)
        return Done(gettext("Drafted %(action)s.") % {"action": correction}, correction.get_absolute_url())


class CorrectedPriceForm(StepForm):
    intro = _("This counts as an edit, so another person must approve the correction afterwards.")

    closing_price = FigureField(label=PRICE_LABEL, required=False, help_text=PRICE_HELP)
    reason = ReasonField(required=False)

    def __init__(self, correction: CorporateAction, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.correction, self.initial = correction, {"closing_price": correction.corrected_price}
        self.title = gettext("Change the closing price of %(action)s") % {"action": correction}

    def perform(self, actor: Actor) -> Done:
        corrections.change_price(actor, self.correction, **self.cleaned_data)
        return Done(gettext("Saved %(action)s.") % {"action": self.correction})


class LateForm(StepForm):
    intro = _(
        "The book has moved on past the ex-date. Once a second person approves it, the action is applied as of that "
        "date. Later actions are applied again, and the differences in exercises and margin are booked."
    )
    reason = ReasonField()

    def __init__(self, action: CorporateAction, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.action, self.title = action, gettext("Apply %(action)s late") % {"action": action}

    def perform(self, actor: Actor) -> Done:
        corrections.apply_late(actor, self.action, self.cleaned_data["reason"])
        return Done(gettext("Saved %(action)s as a draft.") % {"action": self.action})


@dataclass(frozen=True)
class CorrectionStatus:
    """Where an action stands among its reversals and corrections."""

    reversal: Reversal | None
    correction: CorporateAction | None
    keeps_from_undoing: list[str]
    keeps_from_reversing: list[str]

    @classmethod
    def of(cls, action: CorporateAction) -> "CorrectionStatus":
        reversal = action.reversals.filter(status__in=[Reversal.Status.SUBMITTED, Reversal.Status.DONE]).first()
        correction = action.corrections.exclude(status=Status.CANCELLED).first()
        only_reversal = []
        if action.status == Status.APPLIED:
            only_reversal = code_blockers(action) + withdrawal_blockers(undo_for_reversal(action).listings())
        return cls(
            reversal,
            correction,
            backdating_blockers(action) if action.status in corrections.CORRECTABLE else [],
            only_reversal,
        )

    @property
    def is_under_way(self) -> bool:
        return bool(self.correction or (self.reversal and self.reversal.status == Reversal.Status.SUBMITTED))


# For the screen of actions.
STEPS: dict[str, tuple[str, Callable[..., StepForm]]] = {
    "correct": ("corpactions.add_corporateaction", CorrectForm),
    "price": ("corpactions.change_corporateaction", CorrectedPriceForm),
    "late": ("corpactions.change_corporateaction", LateForm),
    "reverse": ("corpactions.add_reversal", ReverseForm),
}
