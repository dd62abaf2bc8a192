"""Resolving a conflict between an action's sources, and taking a notice off it."""

from typing import Any

from django import forms
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.errors import Refusal
from backoffice.language import translate_message
from backoffice.message import Message, joined
from backoffice.screens.forms import Done, ReasonField, StepForm
from backoffice.screens.review import Review
from corpactions.actions.record import Conflict, Record
from corpactions.admin.links import source_name
from corpactions.models import CorporateAction, NoticeReceipt
from corpactions.workflow.conflicts import ONLY_OVERRULED, mark_of, resolve_conflict, take_off

KEEP = "keep"


class ResolveForm(StepForm):
    button = _("Resolve the conflict")
    is_reviewed_at_once = True

    field = forms.CharField(widget=forms.HiddenInput)
    mark = forms.CharField(widget=forms.HiddenInput)
    choice = forms.ChoiceField(label=_("Which counts?"), widget=forms.RadioSelect)
    reason = ReasonField(help_text=_("Say how you know. The approver sees it, and it is kept in the history."))

    def __init__(self, action: CorporateAction, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.action, conflicts = action, Record(action).conflicts
        named = self.data.get("field") or self.initial.get("field")
        self.conflict = next((each for each in conflicts if named in (None, each.field)), None)
        self.title = gettext("Resolve a conflict of %(action)s") % {"action": action}
        self.initial = {}
        if conflict := self.conflict:
            self.intro = translate_message(conflict.sentence)
            if conflict.field == "purpose":
                self.intro += " " + gettext("If the event is cancelled, go back and cancel the action instead.")
            self.initial = {"field": conflict.field, "mark": mark_of(conflict)}
            self.fields["choice"].choices = _choices(conflict)  # type: ignore[attr-defined]
            self.beside = [each.receipt for each in conflict.statements]
        else:
            self.fields.clear()

    def review(self, actor: Actor) -> Review:
        if self.conflict is None:
            raise Refusal("{action} has no such conflict now. Somebody may have resolved it.", action=self.action)
        return Review()

    def perform(self, actor: Actor) -> Done:
        data = self.cleaned_data
        receipt = None if data["choice"] == KEEP else NoticeReceipt.objects.get(pk=data["choice"])
        action = resolve_conflict(actor, self.action, data["field"], receipt, data["reason"], data["mark"])
        if action.revision > self.action.revision:
            return Done(gettext("%(action)s has the new value, and is a draft again.") % {"action": action})
        return Done(gettext("The conflict is resolved. %(action)s stays as it was.") % {"action": action})


def _choices(conflict: Conflict) -> list[tuple[str, str]]:
    """The action's own value, and each other one with the sources that give it."""
    if conflict.field == "unread":
        return [(KEEP, gettext("I have read the notice, and the action has all that it says"))]
    choices = []
    for value in dict.fromkeys([conflict.entered, *(each.value for each in conflict.statements)]):
        backers = [each.receipt for each in conflict.statements if each.value == value]
        names = joined(each.source_name for each in backers) if backers else Message("no source")
        if value == conflict.entered:
            choices.append((KEEP, Message("Keep: {value} ({sources})", value=value.shown, sources=names)))
        elif conflict.field not in ONLY_OVERRULED:
            choices.append(
                (str(backers[0].pk), Message("Change to: {value} ({sources})", value=value.shown, sources=names))
            )
    return [(key, translate_message(label)) for key, label in choices]


class ReceiptField(forms.ModelChoiceField[NoticeReceipt]):
    def label_from_instance(self, receipt: NoticeReceipt) -> str:
        about = Message("{source}, {day}", source=receipt.source_name, day=receipt.recorded_at.date())
        return f"{source_name(receipt.notice)} ({translate_message(about)})"


class TakeOffForm(StepForm):
    intro = _(
        "For a notice that is about another event, or came from another source. It goes back to the inbox. "
        "Values that it changed stay as they are, so check the action afterwards."
    )
    button = _("Take it off")

    receipt = ReceiptField(NoticeReceipt.objects.none(), label=_("Notice"), widget=forms.RadioSelect)
    reason = ReasonField()

    def __init__(self, action: CorporateAction, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.title = gettext("Take a notice off %(action)s") % {"action": action}
        receipts = action.receipts.standing().select_related("notice", "source").defer("notice__original")
        self.fields["receipt"].queryset = receipts.order_by("pk")  # type: ignore[attr-defined]

    def perform(self, actor: Actor) -> Done:
        take_off(actor, self.cleaned_data["receipt"], self.cleaned_data["reason"])
        return Done(gettext("The notice is taken off. Check the action's values."))
