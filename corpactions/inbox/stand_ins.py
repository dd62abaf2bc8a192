"""What a channel cannot take. A description of it goes into the inbox in its place, so that a person hears of it."""

from collections.abc import Mapping, Sequence

from backoffice.actors import SYSTEM
from backoffice.audit.records import change_record
from backoffice.audit.trail import operation
from corpactions.inbox.receiving import receive
from corpactions.models import InboxItem, Source


def receive_stand_in(
    name: str,
    channel: str,
    facts: Mapping[str, object],
    reasons: Sequence[str],
    sender: str = "",
    source: Source | None = None,
) -> bool:
    """Add an item that needs a person, unless one has the same `facts` and `reasons`. Returns whether it is new.

    The item is never unread, or the reader would take the description for a notice.
    """
    lines = [*reasons, "", *(f"{label}: {value}" for label, value in facts.items()), ""]
    description = "\n".join(lines).encode(errors="backslashreplace")
    with operation(SYSTEM) as op:
        delivery, is_new = receive(SYSTEM, description, f"{name}.txt", channel, sender, source)
        if is_new:
            change_record(op, delivery.items.get(), "sorted", status=InboxItem.Status.NEEDS_PERSON, reasons=[*reasons])
    return is_new
