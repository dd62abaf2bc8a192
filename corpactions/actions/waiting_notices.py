"""Notices in the inbox that are not filed for an action, but may change it."""

from collections.abc import Iterator

from backoffice.message import ApprovalWarning, Message
from backoffice.ways_out import to_page
from corpactions.actions.record import Record
from corpactions.models import CorporateAction, InboxItem
from corpactions.notices import Purpose, Reading

# Kinds that two sources may call one event by.
ALIKE = (
    {"special_dividend", "capital_repayment"},
    {"split", "bonus_issue"},
    {"share_exchange", "cash_takeover", "termination"},
)


def may_be_about(reading: Reading, action: CorporateAction) -> bool:
    """By its kind. A cancellation need not name one."""
    if reading.kind is None:
        return reading.purpose == Purpose.CANCELLATION
    return action.kind in next((each for each in ALIKE if reading.kind in each), {reading.kind})


def _items(action: CorporateAction, *statuses: str) -> list[tuple[InboxItem, Reading]]:
    items = InboxItem.objects.filter(underlying=action.underlying_id, status__in=statuses).select_related("notice")
    items = items.defer("notice__original", "notice__text", "notice__places").order_by("pk")
    return [(item, Reading.from_json(item.notice.reading)) for item in items if item.notice]


def waits_for_inbox(action: CorporateAction) -> list[str]:
    """A mail from an unknown sender holds up no run, since anybody can send one."""
    return [
        Message("a person to sort {item}, which may be about this action", item=item, way_out=to_page(item))
        for item, reading in _items(action, InboxItem.Status.NEEDS_PERSON)
        if item.source_id and may_be_about(reading, action) and not action.corrects_id
    ]


def inbox_warnings(action: CorporateAction) -> Iterator[str]:
    record = Record(action)
    for item, reading in _items(action, InboxItem.Status.NEEDS_PERSON, InboxItem.Status.SET_ASIDE):
        if item.status == InboxItem.Status.NEEDS_PERSON:
            yield ApprovalWarning("unsorted_notice", "{item} is about this share, and needs a person.", item=item)
        elif reading.is_regular_dividend and reading.ex_date and reading.ex_date == action.ex_date:
            stated, entered = record.values_in(reading).get("regular_dividend"), record.value_of("regular_dividend")
            if stated and stated != entered:
                yield ApprovalWarning(
                    "other_regular_dividend",
                    "{item} announces a regular dividend of {amount} for this ex-date. The action has: {value}.",
                    item=item,
                    amount=stated.shown,
                    value=entered.shown,
                )
