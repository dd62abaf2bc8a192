"""The forms on which something under four eyes is submitted, approved, rejected or cancelled."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.utils.formats import localize
from django.utils.translation import gettext, gettext_lazy as _
from django_stubs_ext import StrOrPromise

from backoffice.actors import Actor
from backoffice.audit.hashing import fingerprint
from backoffice.four_eyes import SUBMITTED, FourEyes, Rehearsal
from backoffice.language import local_figure, translate_message
from backoffice.message import warning_key
from backoffice.screens.forms import Done, ReasonField, StepForm
from backoffice.screens.review import Review
from corpactions.actions.validation import preview_price
from corpactions.admin.effects import effect_table
from corpactions.models import BookChange, CorporateAction, Remedy, SuccessorListing
from corpactions.workflow import approval
from positions.models import HouseDetails

Subject = CorporateAction | SuccessorListing | Remedy | HouseDetails


def terms_in_words(action: CorporateAction) -> str:
    sentences = [translate_message(action.parsed_terms().describe())]
    if action.corrects:
        sentences.insert(0, gettext("It corrects %(action)s.") % {"action": action.corrects})
    if action.is_late:
        sentences.append(gettext("It is applied late."))
    if action.corrected_price:
        price = local_figure(action.corrected_price, 2)
        sentences.append(gettext("The closing price becomes %(price)s.") % {"price": price})
    return " ".join(sentences)


def describe(subject: Subject) -> str:
    """What the person is deciding on, in a sentence."""
    if isinstance(subject, BookChange | HouseDetails):
        return translate_message(subject.summary)
    if isinstance(subject, Remedy):
        return subject.reason
    if isinstance(subject, SuccessorListing):
        return gettext("%(code)s succeeds %(product)s from %(day)s, with the size %(size)s.") % {
            "code": subject.code,
            "product": subject.predecessor,
            "day": localize(subject.first_trading_date),
            "size": local_figure(subject.contract_size),
        }
    return gettext("%(share)s: %(terms)s Ex-date %(day)s. Products %(products)s.") % {
        "share": subject.underlying,
        "terms": terms_in_words(subject),
        "day": localize(subject.ex_date) or gettext("not given"),
        "products": ", ".join(map(str, subject.products.all())) or gettext("not given"),
    }


class DecisionForm(StepForm):
    """Calls `service` with the subject and the form's values. `heading` and `outcome` name the subject."""

    heading: StrOrPromise
    outcome: StrOrPromise
    reason = ReasonField()

    def __init__(self, service: Callable[..., object], subject: Subject, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.service, self.subject, self.named = service, subject, {"subject": translate_message(subject)}
        self.title, self.intro = self.heading % self.named, describe(subject)

    def arguments(self) -> dict[str, Any]:
        return self.cleaned_data

    def perform(self, actor: Actor) -> Done:
        self.service(actor, self.subject, **self.arguments())
        return Done(self.outcome % self.named)


class RejectForm(DecisionForm):
    button = _("Reject")
    heading, outcome = _("Reject %(subject)s"), _("Rejected %(subject)s.")


class CancelForm(DecisionForm):
    button = _("Cancel it")
    heading, outcome = _("Cancel %(subject)s"), _("Cancelled %(subject)s.")


class ApproveForm(DecisionForm):
    """It shows the effect on each account, and has a box to tick for each warning."""

    button = _("Approve")
    heading, outcome = _("Approve %(subject)s"), _("Approved %(subject)s.")
    is_reviewed_at_once = True
    reason = ReasonField(label=_("Comment"), required=False)

    def __init__(self, four_eyes: FourEyes[Any], subject: Subject, **kwargs: Any) -> None:
        super().__init__(four_eyes.approve, subject, **kwargs)
        # What stands in the way is left to the approval itself, whose refusal goes into the history.
        self.rehearsal = four_eyes.rehearse(subject) if subject.status == SUBMITTED else Rehearsal()
        self.refusal = self.rehearsal.blockers if not self.is_bound else ()
        for warning in self.rehearsal.warnings:
            # Named for its code and figures, so that a warning which appears meanwhile is not ticked off unseen.
            label = gettext("I have checked this: %(warning)s") % {"warning": translate_message(warning)}
            self.fields[fingerprint(warning_key(warning))] = forms.BooleanField(label=label)

    def review(self, actor: Actor) -> Review:
        return Review(table=effect_table(self.rehearsal.effect))

    def arguments(self) -> dict[str, Any]:
        named = {name: value for name, value in self.cleaned_data.items() if name in ("reason", "revision")}
        return named | {"acknowledged": self.rehearsal.warnings}


class _SeenRevisionForm(DecisionForm):
    """The link from the action's page carries the revision that the person looked at."""

    revision = forms.IntegerField(widget=forms.HiddenInput)
    reason = ReasonField(label=_("Comment"), required=False)

    def __init__(self, service: Any, action: CorporateAction, **kwargs: Any) -> None:
        super().__init__(service, action, **kwargs)
        self.initial = {"revision": self.initial.get("revision", action.revision)}
        if str(self.initial["revision"]) != str(action.revision):
            caution = gettext("%(subject)s was changed after you opened it. Go back and look at it again.")
            self.caution = caution % self.named


class SubmitForm(_SeenRevisionForm):
    button = _("Submit")
    heading = _("Submit %(subject)s")
    outcome = _("Submitted %(subject)s. It now needs a second person's approval.")


class ApproveActionForm(_SeenRevisionForm, ApproveForm):
    def __init__(self, action: CorporateAction, **kwargs: Any) -> None:
        super().__init__(approval.ACTIONS, action, **kwargs)
        # The run compares the real close with this price, so the approver is to see it here too.
        if price := action.corrected_price is None and preview_price(action):
            shown = {"currency": action.underlying.currency, "price": local_figure(price, 2)}
            self.intro += " " + gettext("The preview is for a share price of %(currency)s %(price)s.") % shown


def decision_steps(four_eyes: FourEyes[Any]) -> dict[str, tuple[str, Callable[..., StepForm]]]:
    """The `steps` of a screen for approving, rejecting and cancelling."""
    step_forms: dict[str, Callable[..., StepForm]] = {
        "approve": partial(ApproveForm, four_eyes),
        "reject": partial(RejectForm, four_eyes.reject),
        "cancel": partial(CancelForm, four_eyes.cancel),
    }
    return {step: (four_eyes.permission(step), form) for step, form in step_forms.items()}
