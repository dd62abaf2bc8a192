"""The forms on which an action is submitted, approved, rejected or cancelled."""

from typing import Any

from django import forms

from backoffice.actors import Actor
from backoffice.audit.hashing import fingerprint
from backoffice.errors import Refusal
from backoffice.screens.forms import Done, ReasonField, StepForm
from corpactions import approval
from corpactions.models import CorporateAction


class DecisionForm(StepForm):
    reason = ReasonField()

    def __init__(self, action: CorporateAction, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.action, self.title = action, f"{self.button} {action} on {action.underlying}"
        products = ", ".join(map(str, action.products.all()))
        self.intro = f"{action.parsed_terms().describe()} Ex-date {action.ex_date or 'missing'}. Products {products}."


class ForwardForm(DecisionForm):
    """The link from the action's page carries the revision that the person looked at."""

    revision = forms.IntegerField(widget=forms.HiddenInput)
    reason = ReasonField(label="Comment", required=False)

    def __init__(self, action: CorporateAction, **kwargs: Any) -> None:
        super().__init__(action, **kwargs)
        self.initial = {"revision": self.initial.get("revision", action.revision)}


class SubmitForm(ForwardForm):
    button = "Submit"

    def perform(self, actor: Actor) -> Done:
        approval.submit(actor, self.action, **self.cleaned_data)
        return Done(f"Submitted {self.action}. It now needs a second person's approval.")


class ApproveForm(ForwardForm):
    button = "Approve"

    def __init__(self, action: CorporateAction, **kwargs: Any) -> None:
        super().__init__(action, **kwargs)
        try:
            self.warnings = approval.review(action)
        except Refusal:
            self.warnings = []  # approving will give the refusal
        for warning in self.warnings:
            # Named for its text, so that a warning which appears meanwhile is not ticked off unseen.
            self.fields[fingerprint(warning)] = forms.BooleanField(label=f"I have checked this: {warning}")

    def perform(self, actor: Actor) -> Done:
        data = self.cleaned_data
        approval.approve(actor, self.action, data["revision"], data["reason"], acknowledged=self.warnings)
        return Done(f"Approved {self.action}.")


class RejectForm(DecisionForm):
    button = "Reject"

    def perform(self, actor: Actor) -> Done:
        approval.reject(actor, self.action, self.cleaned_data["reason"])
        return Done(f"Rejected {self.action}. An operator can change it and submit it again.")


class CancelForm(DecisionForm):
    button = "Cancel"

    def perform(self, actor: Actor) -> Done:
        approval.cancel(actor, self.action, self.cleaned_data["reason"])
        return Done(f"Cancelled {self.action}.")
