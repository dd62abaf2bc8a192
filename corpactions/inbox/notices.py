"""A notice that a person brings: pasted, uploaded, or handed over by a program."""

from backoffice.actors import Actor
from backoffice.audit.trail import one_transaction
from backoffice.errors import Refusal
from corpactions.inbox.filing import Intake, IntakeResult
from corpactions.inbox.receiving import read_delivery, receive
from corpactions.inbox.sorting import Choices, file_item, sort_delivery
from corpactions.models import CorporateAction, InboxDelivery, InboxItem, Source
from corpactions.notices.documents import sender_of
from series.models import Underlying

__all__ = ["Intake", "IntakeResult", "bring_notice", "draft_from_notice", "take_notice"]


def bring_notice(actor: Actor, content: bytes, name: str, choices: Choices) -> tuple[InboxDelivery, list[Intake]]:
    """Put a file in the inbox and sort it at once. One that was there before gets another try with these choices.

    A file that cannot be read at all is refused and not kept, since the person has it at hand.
    """
    actor.require_person("corpactions.add_corporateaction", "prepare actions")
    with one_transaction():
        delivery, is_new = receive(
            actor, content, name, InboxDelivery.Channel.SCREEN, sender_of(content), choices.source
        )
        read_delivery(actor, delivery)
        items = list(delivery.items.order_by("pk"))
        if items[0].notice_id is None:
            raise Refusal(*items[0].reasons)
        if len(items) > 1 and (choices.share or choices.action or choices.is_new):
            raise Refusal(
                "The file has {count} announcements. Bring it without a share or an action.", count=len(items)
            )
        if len(items) == 1 and (not is_new or choices.share or choices.action):
            return delivery, [file_item(actor, items[0], choices)]
    return delivery, sort_delivery(actor, delivery, choices)


def draft_from_notice(actor: Actor, content: bytes, name: str, share: Underlying | None = None) -> CorporateAction:
    """The action that the notice drafts or updates. Give `share` if it names no ISIN, product or known name."""
    return take_notice(actor, content, name, share).action


def take_notice(
    actor: Actor,
    content: bytes,
    name: str,
    share: Underlying | None = None,
    action: CorporateAction | None = None,
    source: Source | None = None,
) -> Intake:
    """Read and file a notice, or refuse it and keep nothing.

    Give `action` for an update or a cancellation that could be about several. Without a `source`, the notice is the
    exchange's unless its text shows another author. Of a file with several announcements, the first intake is returned.
    """
    choices = Choices(source, share, action, unknown_author=Source.Standard.EXCHANGE)
    with one_transaction():
        delivery, intakes = bring_notice(actor, content, name, choices)
        items = list(delivery.items.order_by("pk"))
        known = [Intake(each.action, IntakeResult.KNOWN) for each in items if each.action]
        if not intakes + known:
            needs_person = [each for each in items if each.status == InboxItem.Status.NEEDS_PERSON]
            raise Refusal(*(needs_person or items)[0].reasons)
    return (intakes + known)[0]
