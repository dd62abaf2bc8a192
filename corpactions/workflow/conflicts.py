"""A person's decisions about an action's sources: which value counts, and which notice does not belong to it."""

from dataclasses import replace

from backoffice.actors import Actor
from backoffice.audit.records import change_record
from backoffice.audit.trail import operation, required_reason, snapshot
from backoffice.errors import Refusal
from backoffice.message import Message, capitalised, joined
from corpactions.actions.record import Conflict, Record, Statement
from corpactions.actions.status import Status, lock_action
from corpactions.models import CorporateAction, InboxItem, NoticeReceipt, ReceiptWithdrawal, Resolution
from corpactions.workflow.drafting import ActionDetails, revise_draft
from corpactions.workflow.notice_values import merge_reading, part_of
from series.shares import announce_inputs

PERMISSION = "corpactions.change_corporateaction"
# A cancellation is carried out by cancelling, and what could not be read is typed in.
ONLY_OVERRULED = ("purpose", "unread")


def mark_of(conflict: Conflict) -> str:
    """What the person looked at. A further notice changes it, though the action's revision stays."""
    return f"{conflict.action.revision}/{max(each.receipt.pk for each in conflict.statements)}"


def resolve_conflict(
    actor: Actor, action: CorporateAction, field: str, receipt: NoticeReceipt | None, reason: str, seen: str = ""
) -> CorporateAction:
    """Take the value of `receipt`, or keep the action's, and overrule the sources that say otherwise.

    Keeping the value keeps the approval. `seen` is the conflict's mark when the person looked at it.
    """
    user = actor.require_person(PERMISSION, "resolve conflicts")
    with operation(actor, required_reason(reason)) as op:
        action = lock_action(action, "changed", *CorporateAction.OPEN)
        conflict = next((each for each in Record(action).conflicts if each.field == field), None)
        if conflict is None:
            raise Refusal("{action} has no such conflict now. Somebody may have resolved it.", action=action)
        if seen and seen != mark_of(conflict):
            raise Refusal("{subject} was changed after you opened it. Look at it again.", subject=action)
        chosen = next((each for each in conflict.statements if each.receipt == receipt), None)
        if receipt and (chosen is None or field in ONLY_OVERRULED):
            raise Refusal("The action cannot take its {label} from that notice.", label=conflict.label)
        value = chosen.value if chosen else conflict.entered
        if chosen and value != conflict.entered:
            revise_draft(op, user, action, _with(action, field, chosen), chosen.receipt.notice)
        elif action.status != Status.APPROVED:  # who decides must not also approve
            before = snapshot(action)
            action.editors.add(user)
            op.record_change("changed", action, before)
        overruled = [each for each in conflict.statements if each.value != value]
        resolution = Resolution(
            action=action,
            field=field,
            overruled=[each.receipt.pk for each in overruled],
            summary=_summary(conflict, value.shown, overruled),
            reason=op.reason,
            resolved_by=user,
        )
        op.append_one(resolution)
        op.record("resolved a conflict of", action, after={"summary": resolution.summary})
        announce_inputs({action.underlying_id})
    return action


def _with(action: CorporateAction, field: str, chosen: Statement) -> ActionDetails:
    present, reading = ActionDetails.of(action), Record(action).on_our_day(chosen.receipt.reading)
    if field == "kind":  # another kind has other terms
        present = replace(present, kind=str(reading.kind), terms={}, published_r=None)
        return merge_reading(present, part_of(reading, {"ratio", *reading.terms}), action.underlying.currency)
    return merge_reading(present, part_of(reading, {field}), action.underlying.currency)


def _summary(conflict: Conflict, value: object, overruled: list[Statement]) -> str:
    if conflict.field == "unread":
        return Message("The notice {notice} changes nothing more.", notice=overruled[0].receipt.notice.name)
    about = {"label": capitalised(conflict.label), "value": value, "others": joined(map(str, overruled), "; ")}
    return Message("{label}: {value}, against {others}." if overruled else "{label}: {value}.", **about)


def take_off(actor: Actor, receipt: NoticeReceipt, reason: str) -> None:
    """Take a notice off an open action, and put it back in the inbox. The values that it changed stay."""
    actor.require_person(PERMISSION, "change actions")
    with operation(actor, required_reason(reason)) as op:
        item = InboxItem.objects.select_for_update().filter(notice=receipt.notice_id, action=receipt.action_id).first()
        action = lock_action(receipt.action, "changed", *CorporateAction.OPEN)
        if not action.receipts.standing().filter(pk=receipt.pk).exists():
            raise Refusal("The notice has been taken off {action} already.", action=action)
        op.append_one(ReceiptWithdrawal(receipt=receipt))
        op.record("took a notice off", action, after={"notice": receipt.notice.name, "sha256": receipt.notice.sha256})
        if item:
            why = [Message("It was taken off {action}. File it again, or set it aside.", action=action)]
            change_record(op, item, "changed", status=InboxItem.Status.NEEDS_PERSON, action=None, reasons=why)
        announce_inputs({action.underlying_id})
