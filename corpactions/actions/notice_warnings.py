"""What an approver must know about an action's notices: where it differs from them, and what they left open."""

from collections.abc import Iterator
from datetime import date

from backoffice.errors import some_of
from backoffice.message import ApprovalWarning, Figure, Message, capitalised
from corpactions.actions.record import Record
from corpactions.actions.stated_values import CANCELLED, LABELS, as_text, field_of, label_of
from corpactions.actions.validation import SWITCHES
from corpactions.models import CorporateAction, NoticeReceipt
from corpactions.notices import Purpose


def notice_warnings(action: CorporateAction) -> Iterator[str]:
    record = Record(action)
    if record.receipts:
        for check in (_about_cancellation, _about_last_cum_day, _differences, _about_doubts, _about_resolutions):
            yield from check(record)
    for receipt in action.receipts.exclude(withdrawal=None).exclude(changes=[]).order_by("pk"):
        if not any(each.notice_id == receipt.notice_id for each in record.receipts):
            yield ApprovalWarning(
                "taken_off",
                "The notice {notice} was taken off the action after it had changed this: {labels}. Check these values.",
                notice=receipt.notice.name,
                labels=some_of([Message(label) for label, _, _ in receipt.changes]),
            )


def _about_cancellation(record: Record) -> Iterator[str]:
    action = record.action
    for notice in [each.receipt.notice for each in record.dissent("purpose") if each.value == CANCELLED][:1]:
        yield ApprovalWarning("cancellation", "The latest notice, {notice}, reads as a cancellation.", notice=notice)
        if action.corrects and action.corrects.status == CorporateAction.Status.APPLIED:
            yield ApprovalWarning(
                "original_stays",
                "Cancelling this correction leaves {action} applied. Reverse that afterwards.",
                action=action.corrects,
            )


def _best_first(record: Record) -> list[NoticeReceipt]:
    """The highest rank first, and within it the latest."""
    receipts = [each for each in record.receipts if each.reading.purpose != Purpose.CANCELLATION]
    return sorted(receipts, key=lambda each: (each.rank, -each.pk))


def _about_last_cum_day(record: Record) -> Iterator[str]:
    readings = (each.reading for each in _best_first(record))
    stated = next((each.last_cum_date for each in readings if each.last_cum_date or each.ex_date), None)
    if stated and record.action.last_cum_date not in (None, stated):
        days = {"stated": stated, "day": record.action.last_cum_date}
        yield ApprovalWarning(
            "other_last_cum_day", "The notice gives {stated} as the last cum day, but the calendar gives {day}.", **days
        )


def _differences(record: Record) -> Iterator[str]:
    """Each value that the best source states, and that the action has otherwise."""
    action, in_conflict = record.action, {each.field for each in record.conflicts}
    for field, statements in record.statements.items():
        if field not in ("purpose", "unread", *in_conflict) and statements[0] in record.dissent(field):
            yield _differs(label_of(field, action.kind), statements[0].value.shown, record.value_of(field).shown)
    receipts = _best_first(record)
    readings = [each.reading for each in receipts if each.rank == receipts[0].rank]
    named = as_text(sorted({code for each in readings for code in each.products}))
    entered = as_text([product.on(action.last_cum_date or date.max).code for product in action.products.all()])
    if named and named != entered:
        yield _differs(LABELS["products"], named, entered or Message("nothing"))
    switches = next((each.switches for each in readings if each.has_procedure), {})
    for name in SWITCHES:
        if switches.get(name, getattr(action, name)) != getattr(action, name):
            yield _differs(LABELS[name], as_text(switches[name]), as_text(getattr(action, name)))
    share = action.underlying
    isins = {each.reading.isin for each in receipts} - {None, share.isin}
    if isins and (others := isins - set(share.formers.values_list("isin", flat=True))):
        yield _differs(LABELS["isin"], some_of(sorted(map(str, others))), share.isin)


def _differs(label: str, theirs: object, ours: object) -> str:
    return ApprovalWarning(
        "differs_from_notice",
        "The action differs from its notice. {label}: the notice has {theirs}, and the action has {ours}.",
        label=capitalised(label),
        theirs=theirs,
        ours=ours,
    )


def _about_doubts(record: Record) -> Iterator[str]:
    """What a notice left open, unless a notice says plainly what the action has."""
    doubts: dict[str, list[str]] = {}
    settled = {"company", "isin", "last_cum_date", "successors"}  # these have checks of their own
    for receipt in record.receipts:
        reading = receipt.reading
        open_here = {field_of(name): candidates for name, candidates in reading.candidates.items()}
        doubts |= open_here
        stated = record.values_in(reading).items()
        settled |= {name for name, value in stated if name not in open_here and value == record.value_of(name)}
    for field in [each for each in doubts if each not in settled]:
        about = {"label": label_of(field, record.action.kind), "value": record.value_of(field).shown}
        if field in ("ratio", "kind", "ex_date") or not doubts[field]:
            yield ApprovalWarning(
                "doubtful_in_notice", "The notice is not clear about the {label}. The action has: {value}.", **about
            )
        else:
            yield ApprovalWarning(
                "doubtful_in_notice",
                "The notice is not clear about the {label}, which may be {candidates}. The action has: {value}.",
                candidates=some_of([Figure(each) for each in doubts[field]]),
                **about,
            )


def _about_resolutions(record: Record) -> Iterator[str]:
    for each in record.resolutions:
        if each.action_id == record.action.pk:
            about = {"person": each.resolved_by.get_username(), "summary": each.summary, "reason": each.reason}
            yield ApprovalWarning("resolved", "{person} resolved a conflict. {summary} The reason: {reason}", **about)
