"""Sorting the inbox. Each item is filed for an action, set aside, or left to a person."""

import logging
from dataclasses import dataclass

from backoffice.actors import SYSTEM, Actor
from backoffice.audit.records import change_record
from backoffice.audit.trail import Operation, one_transaction, operation, required_reason
from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.ways_out import to_page
from corpactions.actions.dividends import REGULAR
from corpactions.actions.status import lock_action
from corpactions.inbox import events, matching
from corpactions.inbox.dividends import is_paid_to_anyone, pay_once, reading_for
from corpactions.inbox.filing import Filing, Intake, IntakeResult
from corpactions.inbox.matching import NotOurs
from corpactions.inbox.receiving import read_delivery
from corpactions.models import CorporateAction, InboxDelivery, InboxItem, NoticeReceipt, Source
from corpactions.notices import Purpose, Reading
from corpactions.notices.iso.mapping import needs_no_adjustment
from corpactions.workflow.drafting import automatic_user
from series.models import Underlying
from series.shares import announce_inputs, lock_share

logger = logging.getLogger(__name__)
Status = InboxItem.Status


@dataclass(frozen=True)
class Choices:
    """What a person says about an item. Whatever they leave out is taken from the notice."""

    source: Source | None = None
    share: Underlying | None = None
    action: CorporateAction | None = None
    is_new: bool = False  # it is another event than any action that the share has
    is_read_by_person: bool = False  # so it belongs to the action even if the reader found nothing in it
    unknown_author: str = Source.Standard.OTHER  # the source of a text that shows none


def sort_inbox() -> None:
    """Read and sort whatever has arrived, also what a crash has left half done."""
    unsorted = InboxItem.objects.filter(status__in=InboxItem.UNSORTED)
    for delivery in InboxDelivery.objects.filter(pk__in=unsorted.values("delivery")).defer("original").order_by("pk"):
        sort_delivery(SYSTEM, delivery)


def sort_delivery(actor: Actor, delivery: InboxDelivery, choices: Choices | None = None) -> list[Intake]:
    """Each item in a transaction of its own. Returns the intakes of those that were filed."""
    read_delivery(actor, delivery)
    items = delivery.items.filter(status=Status.READ).order_by("pk")
    return list(filter(None, (_sort(actor, item, choices or Choices()) for item in items)))


def _sort(actor: Actor, item: InboxItem, choices: Choices) -> Intake | None:
    with one_transaction():
        if (current := _locked(item)).status != item.status:
            return None
        sorter = Sorter(actor, current, choices)
        try:
            return sorter.file()
        except Refusal as refusal:
            status = Status.SET_ASIDE if isinstance(refusal, NotOurs) else Status.NEEDS_PERSON
            reasons: list[str] = list(refusal.sentences)
        except Exception as error:  # one item must not hold up those behind it
            logger.exception("Sorting %s failed", item)
            status = Status.NEEDS_PERSON
            reasons = [Message("It could not be filed. The server's log has the {error}.", error=type(error).__name__)]
        with operation(actor) as op:
            found = {"source": sorter.source, "underlying": sorter.share, "status": status, "reasons": reasons}
            change_record(op, _locked(item), "sorted", **found)
    return None


def file_item(actor: Actor, item: InboxItem, choices: Choices) -> Intake:
    """File an item as a person says. It may have been set aside, or filed for an action that has since ended."""
    actor.require_person("corpactions.add_corporateaction", "prepare actions")
    with one_transaction():
        item = _locked(item)
        if item.status == Status.FILED and item.action and not _may_be_filed_again(item, item.action, choices):
            return Intake(item.action, IntakeResult.KNOWN)
        if item.notice is None:
            raise Refusal(*item.reasons or [Message("It has not been read yet. Try again in a moment.")])
        _wake_runs(item)
        return Sorter(actor, item, choices).file()


def file_typed_in(actor: Actor, item: InboxItem, action: CorporateAction) -> None:
    """File an item for the action that a person has typed in from it. What was read from the text does not count."""
    with operation(actor) as op:
        item = _locked(item)
        if item.status not in (Status.NEEDS_PERSON, Status.SET_ASIDE):
            raise Refusal("{item} no longer needs a person.", item=item, way_out=to_page(item))
        _wake_runs(item)
        source = item.source or Source.objects.get(standard=Source.Standard.OTHER)
        if item.notice and actor.user:
            Filing(op, actor.user, item.notice, Reading(), source).add_to(action)
        reasons = [Message("{person} typed {action} in from it.", person=actor.name, action=action)]
        filed = {"source": source, "underlying": action.underlying, "action": action}
        change_record(op, item, "filed", status=Status.FILED, reasons=reasons, **filed)


def _may_be_filed_again(item: InboxItem, action: CorporateAction, choices: Choices) -> bool:
    """Next year's notice may be the same as this year's, if neither has a date. And a source may be named late."""
    is_promoted = bool(choices.source and item.source and choices.source.rank < item.source.rank)
    return action.status in CorporateAction.VOID or (is_promoted if action.is_open else choices.is_new)


def set_aside(actor: Actor, item: InboxItem, reason: str) -> None:
    actor.require_person("corpactions.change_inboxitem", "sort the inbox")
    with operation(actor, required_reason(reason)) as op:
        item = _locked(item)
        if item.status != Status.NEEDS_PERSON:
            raise Refusal("{item} no longer needs a person.", item=item)
        why = Message("{person} set it aside: {reason}", person=actor.name, reason=op.reason)
        change_record(op, item, "set aside", status=Status.SET_ASIDE, reasons=[why])
        _wake_runs(item)


def _wake_runs(item: InboxItem) -> None:
    """A run may have waited for the item to be sorted."""
    announce_inputs({item.underlying_id} if item.underlying_id else set())


def _locked(item: InboxItem) -> InboxItem:
    return InboxItem.objects.select_for_update().get(pk=item.pk)


class Sorter:
    """Files one item, or refuses and writes nothing. It keeps the source and the share as far as it found them."""

    def __init__(self, actor: Actor, item: InboxItem, choices: Choices) -> None:
        assert item.notice is not None
        self.actor, self.item, self.notice, self.choices = actor, item, item.notice, choices
        self.reading = Reading.from_json(self.notice.reading)
        self.source = choices.source or item.source or self._source()
        self.share = choices.action.underlying if choices.action else choices.share

    def _source(self) -> Source | None:
        """Anybody can send a mail, so there the text's own word about its author does not count."""
        delivery = self.item.delivery
        if known := Source.of_sender(delivery.sender):
            return known
        if delivery.channel == InboxDelivery.Channel.MAILBOX:
            return None
        by_bic = Source.of_sender(self.reading.references.get("sender", ""))
        return by_bic or Source.objects.get(standard=self.reading.author or self.choices.unknown_author)

    def file(self) -> Intake:
        with operation(self.actor, Message("From the notice {name}.", name=self.notice.name)) as op:
            reading = events.completed(self.notice, self.reading)
            earlier = events.receipt_about_event(reading)
            self._check_is_action(reading, earlier)
            share = earlier.action.underlying if earlier and not self.share else matching.share_of(reading, self.share)
            self.share = share
            share = lock_share(share.pk)
            if self.source is None:
                sender = self.item.delivery.sender
                raise Refusal("No source has the sender {sender}. Say whose notice it is.", sender=sender or "?")
            intake = self._known(share) or self._into_action(op, share, reading, earlier, self.source)
            filed = {"source": self.source, "underlying": share, "action": intake.action}
            change_record(op, self.item, "filed", status=Status.FILED, reasons=[_outcome(intake)], **filed)
        if intake.outcome in (IntakeResult.DRAFTED, IntakeResult.UPDATED):
            for item in events.companions(intake.action, reading):
                _sort(self.actor, item, Choices())
        return intake

    def _check_is_action(self, reading: Reading, earlier: NoticeReceipt | None) -> None:
        """A text that announces nothing is set aside, unless the reader may have missed an action of ours."""
        cancels = reading.purpose == Purpose.CANCELLATION and not needs_no_adjustment(reading)
        if reading.kind or cancels or reading.is_regular_dividend:
            return
        if self.choices.action and self.choices.is_read_by_person:
            return
        if reading.references and "kind" not in reading.candidates and not earlier:
            raise NotOurs(*reading.warnings or [Message("The message cancels an event that has no action here.")])
        delivery = self.item.delivery
        if not reading.references and self.notice.name == delivery.name and delivery.items.count() > 1:
            raise NotOurs("It is the covering text of a mail, whose attachments are sorted by themselves.")
        self.share = self.share or matching.share_mentioned(self.notice.text)
        is_broken = "kind" in reading.candidates and not reading.isin
        if self.share and not reading.references:
            missed = Message("It mentions {share}. See whether an action was missed.", share=self.share)
            raise Refusal(*reading.warnings, missed)
        if self.share or earlier or is_broken or (self.actor.user and not reading.references):
            raise Refusal(*reading.warnings)
        raise NotOurs(*reading.warnings, "It names no share of ours.")

    def _known(self, share: Underlying) -> Intake | None:
        """The action that has this text, or whose latest notice from the source says the same in another format."""
        if self.choices.is_new or self.choices.is_read_by_person:
            return None
        receipts = NoticeReceipt.objects.standing().filter(action__underlying=share).order_by("pk")
        receipts = receipts.exclude(action__status__in=CorporateAction.VOID)
        same_text = receipts.filter(notice__sha256=self.notice.sha256)
        if self.choices.source:
            same_text = same_text.filter(rank__lte=self.choices.source.rank)
        action_id = same_text.values_list("action", flat=True).last()
        comparable = receipts if self.reading.ex_date else receipts.filter(action__status__in=CorporateAction.OPEN)
        latest = {each.action_id: each for each in comparable.filter(source=self.source).select_related("notice")}
        # Two texts that were not understood may say different things, and each cancellation is news.
        understood = [each for each in latest.values() if "unread" not in each.withheld]
        if self.reading.purpose != Purpose.CANCELLATION and not action_id:
            same = (each.action_id for each in understood if each.notice.reading == self.notice.reading)
            action_id = next(same, None)
        return Intake(share.actions.get(pk=action_id), IntakeResult.KNOWN) if action_id else None

    def _into_action(
        self, op: Operation, share: Underlying, reading: Reading, earlier: NoticeReceipt | None, source: Source
    ) -> Intake:
        is_event = reading.kind or (reading.is_regular_dividend and is_paid_to_anyone(share, reading))
        if self.choices.action:
            action: CorporateAction | None = lock_action(self.choices.action, "changed", *CorporateAction.OPEN)
        elif self.choices.is_new and is_event and reading.purpose != Purpose.CANCELLATION:
            action = None
        else:
            action = _latest_of(earlier.action) if earlier else matching.action_of(share, reading)
        user, kind = self.actor.user or automatic_user(op), action.kind if action else REGULAR
        filing = Filing(op, user, self.notice, reading_for(kind, reading), source)
        if action is None:
            intake = filing.draft(share)
        else:
            self.actor.require("corpactions.change_corporateaction", "change actions")
            intake = filing.add_to(
                lock_action(action, "changed", *CorporateAction.OPEN, CorporateAction.Status.APPLIED)
            )
        pay_once(Filing(op, user, self.notice, reading_for(REGULAR, self.reading), source), intake.action)
        intake.action.refresh_from_db()
        return intake


def _latest_of(action: CorporateAction) -> CorporateAction:
    """A message about an action that is being corrected is about the correction."""
    return action.corrections.filter(status__in=CorporateAction.OPEN).first() or action


def _outcome(intake: Intake) -> str:
    about = {"action": intake.action}
    return {
        IntakeResult.DRAFTED: Message("It made the draft {action}.", **about),
        IntakeResult.KNOWN: Message("{action} had this notice already.", **about),
        IntakeResult.UPDATED: Message("It changed {action}.", **about),
        IntakeResult.TO_CANCEL: Message("It reads as a cancellation of {action}.", **about),
        IntakeResult.AGREES: Message("It agrees with {action}.", **about),
        IntakeResult.CONFLICTS: Message("It conflicts with {action}.", **about),
    }[intake.outcome]
