"""Bringing a notice in, and deciding about an item of the inbox."""

from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.urls import reverse
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.errors import Refusal
from backoffice.language import translate_message
from backoffice.message import Message
from backoffice.screens.forms import Done, ReasonField, StepForm, search_box
from corpactions.actions.record import Record
from corpactions.actions.status import find_action
from corpactions.controls.reconciliation import PASTED
from corpactions.inbox.filing import Intake, IntakeResult
from corpactions.inbox.notices import bring_notice
from corpactions.inbox.sorting import Choices, file_item, set_aside
from corpactions.models import CorporateAction, InboxDelivery, InboxItem, Source
from corpactions.notices.documents import check_size

MESSAGES = {
    IntakeResult.DRAFTED: _("Drafted %(action)s. Check it against the notice."),
    IntakeResult.KNOWN: _("This notice was read before, for %(action)s (%(status)s). Nothing has changed."),
    IntakeResult.UPDATED: _("Updated %(action)s. Check what changed, and submit it for a new approval."),
    IntakeResult.TO_CANCEL: _(
        "The notice reads as a cancellation of %(action)s, which is now a draft. Check it, then cancel."
    ),
    IntakeResult.AGREES: _("The notice agrees with %(action)s (%(status)s). Nothing has changed."),
    IntakeResult.CONFLICTS: _("The notice was filed for %(action)s, which keeps its values."),
}


def done_with(intake: Intake) -> Done:
    anchors = {IntakeResult.UPDATED: "#notice", IntakeResult.TO_CANCEL: "#notice"}
    about = {"action": intake.action, "status": translate_message(Message(intake.action.status))}
    url = intake.action.get_absolute_url() + anchors.get(intake.outcome, "")
    return Done(MESSAGES[intake.outcome] % about, url, [each.sentence for each in Record(intake.action).conflicts])


class SourceField(forms.ModelChoiceField[Source]):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(Source.objects.all(), label=_("Source"), **kwargs)

    def label_from_instance(self, source: Source) -> str:
        return translate_message(str(source))


class NoticeForm(StepForm):
    title = _("Read a notice")
    intro = _(
        "This makes a draft, or joins the action that the notice is about. "
        "Nothing changes in the book until a second person has approved it."
    )
    button = _("Make a draft")

    text = forms.CharField(label=_("Paste the text"), required=False, widget=forms.Textarea({"rows": 16, "cols": 100}))
    file = forms.FileField(
        label=_("Or upload a file"),
        required=False,
        help_text=_("A PDF, a saved web page, an e-mail (.eml or .msg), MT564 or seev messages, or text."),
    )
    source = SourceField(
        required=False,
        empty_label=_("As the text shows"),
        help_text=_("A text that does not show its author has the lowest rank."),
    )
    underlying = search_box(
        CorporateAction,
        "underlying",
        label=_("Share"),
        required=False,
        help_text=_("Only if the notice gives no ISIN."),
    )
    reference = forms.CharField(
        label=_("Action"),
        required=False,
        max_length=15,
        help_text=_("Such as CA-12. Only for an update or a cancellation that could be about several."),
    )

    def perform(self, actor: Actor) -> Done:
        data = self.cleaned_data
        text: str = data["text"]
        upload: UploadedFile | None = data["file"]
        if bool(text) == bool(upload):
            raise Refusal(gettext("Either paste the notice or upload it."))
        if upload:
            check_size(upload.size or 0, str(upload.name))
        content, name = (upload.read(), str(upload.name)) if upload else (text.encode(), PASTED)
        named = find_action(data["reference"]) if data["reference"] else None
        delivery, intakes = bring_notice(actor, content, name, Choices(data["source"], data["underlying"], named))
        return _done(delivery, intakes)


def _done(delivery: InboxDelivery, intakes: list[Intake]) -> Done:
    first, *others = delivery.items.order_by("pk")
    if others:
        url = reverse("admin:corpactions_inboxitem_changelist", query={"delivery__id__exact": delivery.pk})
        return Done(
            gettext("The file has %(count)d announcements. This is what became of each.") % {"count": len(others) + 1},
            url,
        )
    if intakes:
        return done_with(intakes[0])
    kept = gettext("The text is in the inbox as %(item)s.") % {"item": first}
    return Done(kept, first.get_absolute_url())


class FileItemForm(StepForm):
    button = _("File it")

    source = SourceField()
    underlying = search_box(CorporateAction, "underlying", label=_("Share"))
    about = forms.ChoiceField(label=_("Action"), required=False, widget=forms.RadioSelect)

    def __init__(self, item: InboxItem, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.item, self.title = item, gettext("File %(item)s") % {"item": item}
        self.beside = [item] if item.notice else []
        self.intro = " ".join(map(translate_message, item.reasons))
        self.initial = {"source": item.source_id, "underlying": item.underlying_id, "about": ""}
        open_actions = CorporateAction.objects.filter(underlying=item.underlying_id, status__in=CorporateAction.OPEN)
        self.fields["about"].choices = [  # type: ignore[attr-defined]
            ("", gettext("Whichever action fits, or else a new one")),
            *((each.reference, _described(each)) for each in open_actions.order_by("pk")),
            ("new", gettext("A new action: it is about another event")),
        ]

    def perform(self, actor: Actor) -> Done:
        data, about = self.cleaned_data, self.cleaned_data["about"]
        action = find_action(about) if about not in ("", "new") else None
        if action and action.underlying != data["underlying"]:
            raise Refusal("{action} is not an action on {share}.", action=action, share=data["underlying"])
        choices = Choices(data["source"], data["underlying"], action, is_new=about == "new", is_read_by_person=True)
        return done_with(file_item(actor, self.item, choices))


def _described(action: CorporateAction) -> str:
    day = action.ex_date or Message("not given")
    words = Message("{action}: {terms} Ex-date: {day}", action=action, terms=action.parsed_terms().describe(), day=day)
    return translate_message(words)


class SetAsideForm(StepForm):
    button = _("Set it aside")

    reason = ReasonField()

    def __init__(self, item: InboxItem, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.item, self.title = item, gettext("Set %(item)s aside") % {"item": item}
        self.intro = gettext("It stays in the inbox with its original, and can still be filed later.")

    def perform(self, actor: Actor) -> Done:
        set_aside(actor, self.item, self.cleaned_data["reason"])
        url = reverse("admin:corpactions_inboxitem_changelist")
        return Done(gettext("%(item)s is set aside.") % {"item": self.item}, url)
