"""ISO messages about one event: replacements, cancellations, and the events that make an action only together."""

from dataclasses import replace

from django.db.models import Q

from backoffice.message import Message
from corpactions.actions.dividends import REGULAR
from corpactions.models import CorporateAction, InboxItem, Notice, NoticeReceipt
from corpactions.notices import Purpose, Reading, iso

MOST_MESSAGES = 200


def _about_event(reading: Reading) -> Q:
    """A filter for the rows whose notice has the reading's event, or is the message that it replaces."""
    references, path, found = reading.references, "notice__reading__references__", Q(pk__in=[])
    for theirs, ours in (("event", "event"), ("message", "previous")):
        if references.get(ours):
            found |= Q(**{path + theirs: references[ours]})
    return found


def _is_same_sender(reading: Reading, other: Reading) -> bool:
    """A reference is its sender's own. A file without headers does not tell the sender."""
    senders = {each.references.get("sender") for each in (reading, other)} - {None}
    return bool(other.references) and len(senders) < 2


def receipt_about_event(reading: Reading, kind: str = "") -> NoticeReceipt | None:
    """The latest one for an open or applied action, which is of that `kind` if one is given."""
    if not reading.references:
        return None
    receipts = NoticeReceipt.objects.standing().filter(_about_event(reading))
    receipts = receipts.filter(action__kind=kind) if kind else receipts
    receipts = receipts.exclude(action__status__in=CorporateAction.VOID).select_related("action__underlying", "notice")
    for receipt in receipts.defer("notice__original", "notice__text").order_by("-pk"):
        other = receipt.reading
        if _is_same_sender(reading, other) and len({reading.isin, other.isin} - {None}) < 2:
            return receipt
    return None


def completed(notice: Notice, reading: Reading) -> Reading:
    """The event that a message belongs to, as it stands with all messages that have been sorted."""
    if not reading.references:
        return reading
    known = _related(notice, reading)
    before = iso.combine([each for _, each in sorted(known.items())])
    after = iso.combine([each for _, each in sorted({**known, notice.pk: reading}.items())])
    changed = [each for each in after if each not in before]
    same = [each for each in after if each.references.get("event") == reading.references.get("event")]
    with_kind = sorted((each for each in changed if each.kind), key=lambda each: each not in same)
    event = next(iter([*with_kind, *changed, *same]), reading)
    if event.is_regular_dividend and event.purpose == Purpose.CANCELLATION:
        # The regular dividend is called off, and not the action that it belongs to.
        return replace(event, purpose=Purpose.UPDATE, terms={**event.terms, REGULAR: "0"})
    return _alone_on_its_day(event, after) if event.is_regular_dividend else _without_lost_dividend(event, before)


def _related(notice: Notice, reading: Reading) -> dict[int, Reading]:
    """By the id of its notice, each sorted message about the event, its share or its rights."""
    items = InboxItem.objects.exclude(status__in=InboxItem.UNSORTED).exclude(notice=notice).order_by("-notice")
    found, isins = dict[int, Reading](), {reading.isin, reading.rights.get("isin")}
    for _ in range(2):  # a message about the rights leads to the share, and the reverse
        known = [*filter(None, isins)]
        related = (
            _about_event(reading) | Q(notice__reading__isin__in=known) | Q(notice__reading__rights__isin__in=known)
        )
        rows = items.filter(related).values_list("notice", "notice__reading")[:MOST_MESSAGES]
        found = {pk: Reading.from_json(stored) for pk, stored in rows}
        found = {pk: each for pk, each in found.items() if _is_same_sender(reading, each)}
        isins |= {isin for each in found.values() for isin in (each.isin, each.rights.get("isin"))}
    return found


def _without_lost_dividend(event: Reading, before: list[Reading]) -> Reading:
    """A special dividend that no longer has a regular one on its day says that the regular one is 0."""
    was = next((each for each in before if each.references.get("event") == event.references.get("event")), Reading())
    is_open = REGULAR in event.candidates or event.purpose == Purpose.CANCELLATION or event.ex_date is None
    if event.kind != "special_dividend" or not was.terms.get(REGULAR) or event.terms.get(REGULAR) or is_open:
        return event
    # If it is the special dividend that has moved, a message that moves the regular one may be on its way.
    doubt = {REGULAR: [str(was.terms[REGULAR]), "0"]} if was.ex_date != event.ex_date else {}
    terms = {**event.terms, REGULAR: "0"}
    return replace(event, purpose=Purpose.UPDATE, terms=terms, candidates=event.candidates | doubt)


def is_other_event(reading: Reading, action: CorporateAction) -> bool:
    """Whether the sender of a message has announced the action under another reference."""
    event, event_type = reading.references.get("event"), reading.references.get("event_type")
    readings = (each.reading for each in action.receipts.standing().select_related("notice")) if event else ()
    own = [each.references for each in readings if each.kind and _is_same_sender(reading, each)]
    events = {each.get("event", event) for each in own if each.get("event_type") == event_type}
    return bool(events) and event not in events


def _alone_on_its_day(event: Reading, events: list[Reading]) -> Reading:
    """Two regular dividends on one ex-date may add up, so neither is taken."""
    live = [each for each in events if each.is_regular_dividend and each.purpose != Purpose.CANCELLATION]
    amounts = sorted({str(each.terms[REGULAR]) for each in live if each.ex_date == event.ex_date})
    if len(amounts) < 2:
        return event
    several = Message("Several regular dividends have the same ex-date. Check whether they add up.")
    return replace(
        event, purpose=Purpose.UPDATE, terms={REGULAR: None}, candidates={REGULAR: amounts}, warnings=[several]
    )


def companions(action: CorporateAction, reading: Reading) -> list[InboxItem]:
    """Messages that were set aside as meaningless alone: the regular dividend, and the exercise of the rights."""
    waiting = InboxItem.objects.filter(status__in=[InboxItem.Status.SET_ASIDE, InboxItem.Status.NEEDS_PERSON])
    if isin := reading.rights.get("isin"):
        return list(waiting.filter(notice__reading__rights__isin=isin).order_by("pk"))
    if action.kind != "special_dividend" or action.ex_date is None:
        return []
    of_day = waiting.filter(underlying=action.underlying, notice__reading__ex_date=action.ex_date.isoformat())
    stored = of_day.filter(status=InboxItem.Status.SET_ASIDE).order_by("pk").values_list("pk", "notice__reading")
    return list(
        waiting.filter(pk__in=[pk for pk, each in stored if Reading.from_json(each).is_regular_dividend]).order_by("pk")
    )
