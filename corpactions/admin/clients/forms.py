"""The forms on which client documents are prepared, released, handed over and tried again."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from django import forms
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.errors import Refusal, some_sentences
from backoffice.message import Message, joined
from backoffice.screens.forms import Done, ReasonField, StepForm
from backoffice.screens.review import Review
from corpactions.clients import archive, release
from corpactions.clients.channel import can_mail
from corpactions.clients.preparing import prepare_documents
from corpactions.models import ClientDocument, CorporateAction

Status = ClientDocument.Status
MOST_AT_ONCE = 500  # Django takes a thousand values in one form
MOST_WARNINGS = 5


def document_url(document: ClientDocument, view: str) -> str:
    return reverse(f"admin:corpactions_clientdocument_{view}", args=[document.pk])


class _ActionForm(StepForm):
    heading: Any

    def __init__(self, action: CorporateAction, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.action, self.title = action, self.heading % {"action": action}

    def done(self, message: str, warnings: Sequence[str]) -> Done:
        """Back to the action's clients, unless that would scroll the warnings out of view."""
        return Done(message, self.action.get_absolute_url() + ("" if warnings else "#clients"), warnings)


class PrepareForm(_ActionForm):
    heading, button = _("Prepare the client documents of %(action)s"), _("Prepare them")
    intro = _("This writes the documents that clients are owed. Nothing goes out before a second person releases it.")

    def perform(self, actor: Actor) -> Done:
        prepared = prepare_documents(actor, self.action)
        counts = {"count": len(prepared.documents), "superseded": prepared.superseded}
        message = Message("Documents prepared: {count}. Superseded: {superseded}.", **counts)
        return self.done(message, prepared.problems)


class _ChoosingForm(_ActionForm):
    """A box for each document, with the links to look at it."""

    none_offered: str
    is_reviewed_at_once = True
    documents = forms.ModelMultipleChoiceField(
        ClientDocument.objects.none(),
        label=_("Documents"),
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": _("Tick at least one document.")},
    )
    reason = ReasonField(label=_("Comment"), required=False)

    def __init__(self, action: CorporateAction, **kwargs: Any) -> None:
        super().__init__(action, **kwargs)
        found = self.find(action)
        self.offered, field = found[:MOST_AT_ONCE], self.fields["documents"]
        assert isinstance(field, forms.ModelMultipleChoiceField)
        # Any is valid, so that the service can say what has become of one that is no longer offered.
        field.queryset = ClientDocument.objects.select_related("client", "action")
        field.widget.choices = [(each.pk, _label(each)) for each in self.offered]
        self.initial = {"documents": [each.pk for each in self.offered if self.is_ticked(each)]}
        if len(found) > MOST_AT_ONCE:
            text = gettext("These are the first %(shown)s of %(count)s. Open the form again for the others.")
            field.help_text = text % {"shown": MOST_AT_ONCE, "count": len(found)}

    def find(self, action: CorporateAction) -> Sequence[ClientDocument]:
        raise NotImplementedError

    def is_ticked(self, document: ClientDocument) -> bool:
        return True

    def review(self, actor: Actor) -> Review:
        if not self.offered and not self.is_bound:
            raise Refusal(self.none_offered)
        return Review()


def _label(document: ClientDocument) -> str:
    return format_html(
        '<strong>{}</strong>: {} {} · <a href="{}" target="_blank">PDF</a> · <a href="{}">CSV</a> · {}',
        document.client,
        document.get_kind_display(),
        document,
        document_url(document, "pdf"),
        document_url(document, "csv"),
        ", ".join(document.recipients) or gettext("no mail address"),
    )


class ReleaseForm(_ChoosingForm):
    heading, button = _("Release the client documents of %(action)s"), _("Release them")
    intro = _("Look at each document and its addresses. Those that you tick are mailed at once and cannot be recalled.")
    none_offered = Message("No document waits for release.")

    def __init__(self, action: CorporateAction, **kwargs: Any) -> None:
        super().__init__(action, **kwargs)
        if not can_mail():
            self.intro = _("Look at each document. This book mails no client, so an operator hands them over.")

    def find(self, action: CorporateAction) -> Sequence[ClientDocument]:
        return release.waiting_documents(action)

    def review(self, actor: Actor) -> Review:
        if self.offered and not self.is_bound and actor.user and self.offered[0].is_maker(actor.user):
            raise Refusal("You prepared or edited what these documents tell of, so another person must release them.")
        return super().review(actor)

    def perform(self, actor: Actor) -> Done:
        released = release.release(actor, self.cleaned_data["documents"], self.cleaned_data["reason"])
        warnings = some_sentences(released.refusals, MOST_WARNINGS)
        if released.documents and not (can_mail() and all(each.recipients for each in released.documents)):
            warnings.append(Message("Some cannot be mailed. An operator downloads those and hands them over."))
        return self.done(Message("Documents released: {count}.", count=len(released.documents)), warnings)


class HandOverForm(_ChoosingForm):
    heading, button = _("Hand over the client documents of %(action)s"), _("Download the archive")
    intro = _(
        "The documents that you tick are downloaded as one archive, and are recorded as handed over by you. "
        "They are then no longer mailed. Give each client only their own folder."
    )
    none_offered = Message("No released document is still to be delivered.")

    def find(self, action: CorporateAction) -> Sequence[ClientDocument]:
        return archive.undelivered_documents(action)

    @cached_property
    def _can_mail(self) -> bool:
        return can_mail()

    def is_ticked(self, document: ClientDocument) -> bool:
        return not (document.recipients and self._can_mail)

    def perform(self, actor: Actor) -> Done:
        documents = archive.hand_over(actor, self.cleaned_data["documents"], self.cleaned_data["reason"])
        # By a redirect, so that a second click gets the archive too.
        return Done(Message("Documents handed over: {count}.", count=len(documents)), document_url(documents[0], "zip"))


class RetryAllForm(_ActionForm):
    heading, button = _("Send the failed client documents of %(action)s again"), _("Try again")
    intro = _("Each goes only to the addresses that do not have it yet.")

    def perform(self, actor: Actor) -> Done:
        failed = [each for each in archive.undelivered_documents(self.action) if each.status == Status.FAILED]
        refusals = []
        for document in sorted(failed, key=lambda each: each.client_id):
            try:
                release.retry(actor, document)
            except Refusal as refusal:
                refusals.append(joined([document, str(refusal)], ": "))
        message = Message("Documents tried again: {count}.", count=len(failed) - len(refusals))
        return self.done(message, some_sentences(refusals, MOST_WARNINGS))


class _DocumentForm(StepForm):
    heading: Any

    def __init__(self, document: ClientDocument, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.document, self.title = document, self.heading % {"document": document, "client": document.client}


class WithholdForm(_DocumentForm):
    heading, button = _("Withhold %(document)s from %(client)s"), _("Withhold it")
    intro = _("The client does not get this document. They still get one about any later change.")
    reason = ReasonField()

    def perform(self, actor: Actor) -> Done:
        release.withhold(actor, self.document, self.cleaned_data["reason"])
        return Done(Message("{document} is withheld.", document=self.document))


class RetryForm(_DocumentForm):
    heading, button = _("Try %(document)s to %(client)s again"), _("Try again")
    intro = _(
        "A failed document goes to the addresses that do not have it yet. A withheld one waits for release again."
    )

    def perform(self, actor: Actor) -> Done:
        release.retry(actor, self.document)
        return Done(Message("Documents tried again: {count}.", count=1))


class ReaddressForm(_DocumentForm):
    heading, button = _("Release %(document)s to the new addresses of %(client)s"), _("Release it")
    is_reviewed_at_once = True
    reason = ReasonField(label=_("Comment"), required=False)

    def review(self, actor: Actor) -> Review:
        def listed(addresses: list[str]) -> list[str]:
            return [joined([each]) for each in addresses] or [Message("no mail address")]

        before, now = self.document.recipients, self.document.client.mail_addresses
        return Review(lists={Message("It was released to"): listed(before), Message("It goes to"): listed(now)})

    def perform(self, actor: Actor) -> Done:
        release.readdress(actor, self.document, self.document.client.mail_addresses, self.cleaned_data["reason"])
        return Done(Message("Documents released: {count}.", count=1))


Steps = dict[str, tuple[str, Callable[..., StepForm]]]
ADD, CHANGE, APPROVE = (f"corpactions.{verb}_clientdocument" for verb in ("add", "change", "approve"))
ACTION_STEPS: Steps = {
    "prepare": (ADD, PrepareForm),
    "release": (APPROVE, ReleaseForm),
    "archive": (CHANGE, HandOverForm),
    "retry": (CHANGE, RetryAllForm),
}
DOCUMENT_STEPS: Steps = {
    "reject": (APPROVE, WithholdForm),
    "retry": (CHANGE, RetryForm),
    "confirm": (APPROVE, ReaddressForm),
}
