"""From a notice to its action: a new draft, an update of an open one, or a call to cancel it."""

import hashlib
from dataclasses import dataclass
from enum import Enum, auto

from backoffice.actors import Actor
from backoffice.audit.trail import operation
from backoffice.errors import Refusal, some_of
from backoffice.message import Message
from corpactions.actions.status import lock_action
from corpactions.models import CorporateAction, Notice, NoticeReceipt
from corpactions.notices import Purpose, Reading, extract_text, read_notice
from corpactions.workflow.drafting import ActionDetails, revise_draft, write_draft
from corpactions.workflow.notice_values import changes, merge_reading
from series.identities import find_share
from series.models import Underlying
from series.shares import lock_share

LONGEST_NAME = 255


class IntakeResult(Enum):
    DRAFTED = auto()
    KNOWN = auto()
    UPDATED = auto()
    TO_CANCEL = auto()


@dataclass(frozen=True)
class Intake:
    action: CorporateAction
    outcome: IntakeResult


def draft_from_notice(actor: Actor, content: bytes, name: str, share: Underlying | None = None) -> CorporateAction:
    """The action that the notice drafts or updates. Give `share` if it names no ISIN, product or known name."""
    return take_notice(actor, content, name, share).action


def take_notice(
    actor: Actor, content: bytes, name: str, share: Underlying | None = None, action: CorporateAction | None = None
) -> Intake:
    """Read and file a notice. Give `action` for an update or a cancellation that could be about several."""
    user = actor.require_person("corpactions.add_corporateaction", "prepare actions")
    text = extract_text(content, name)
    reading = read_notice(text)
    is_cancellation = reading.purpose == Purpose.CANCELLATION
    if reading.kind is None and not is_cancellation:
        raise Refusal(*reading.warnings)
    notice = Notice(
        name=name[-LONGEST_NAME:],
        original=content,
        sha256=hashlib.sha256(content).hexdigest(),
        text=text,
        reading=reading.to_json(),
        places=reading.places,
    )
    with operation(actor, Message("From the notice {name}.", name=notice.name)) as op:
        share = lock_share(_share_of(reading, action.underlying if action else share).pk)
        if known := _known(share, notice):
            return Intake(known, IntakeResult.KNOWN)
        action = lock_action(action, "changed", *CorporateAction.OPEN) if action else _action_of(share, reading)
        op.append_one(notice)
        if action is None:
            fresh = merge_reading(ActionDetails(str(reading.kind), {}, None, []), reading, share.currency)
            action, outcome, changed = write_draft(op, user, share, fresh, notice), IntakeResult.DRAFTED, []
        else:
            actor.require("corpactions.change_corporateaction", "change actions")
            if not is_cancellation and reading.kind != action.kind:
                raise Refusal(
                    "The notice is about another kind of action than {action}. Edit or cancel that first.",
                    action=action,
                )
            present = ActionDetails.of(action)
            details = None if is_cancellation else merge_reading(present, reading, share.currency)
            revise_draft(op, user, action, details, notice)
            outcome = IntakeResult.TO_CANCEL if is_cancellation else IntakeResult.UPDATED
            changed = changes(present, ActionDetails.of(action), share.currency)
        op.append_one(NoticeReceipt(action=action, notice=notice, changes=changed))
        op.record("filed a notice for", action, after={"notice": notice.name, "sha256": notice.sha256})
    return Intake(action, outcome)


def _share_of(reading: Reading, chosen: Underlying | None) -> Underlying:
    if reading.isin:
        share = find_share(reading.isin)
        if chosen not in (None, share):
            isin = share.isin
            raise Refusal("The notice is about {share} ({isin}), not {chosen}.", share=share, isin=isin, chosen=chosen)
        return share
    if found := chosen or Underlying.objects.filter(products__code__in=reading.products[:1]).first():
        return found
    # Ordinary and preference shares can have one name.
    named = list(Underlying.objects.filter(name__iexact=reading.company)) if reading.company else []
    if len(named) == 1:
        return named[0]
    raise Refusal("The notice names neither an ISIN nor a known product. Choose the share.")


def _known(share: Underlying, notice: Notice) -> CorporateAction | None:
    """The action that has this file, or whose latest notice says the same in another format."""
    receipts = NoticeReceipt.objects.filter(action__underlying=share).order_by("pk")
    if receipt := receipts.filter(notice__sha256=notice.sha256).last():
        return receipt.action
    # Next year's notice may well say the same as this year's, if neither has a date.
    comparable = receipts if notice.reading["ex_date"] else receipts.filter(action__status__in=CorporateAction.OPEN)
    latest = dict(comparable.exclude(action__status="cancelled").values_list("action", "notice__reading"))
    return share.actions.filter(pk__in=[pk for pk, reading in latest.items() if reading == notice.reading]).first()


def _action_of(share: Underlying, reading: Reading) -> CorporateAction | None:
    """The open action that the notice is about. An announcement for another ex-date is another action."""
    actions = [each for each in share.actions.order_by("pk") if reading.kind in (None, each.kind)]
    same_day = [each for each in actions if reading.ex_date and each.ex_date == reading.ex_date]
    candidates = [each for each in same_day if each.is_open]
    applied = [each for each in same_day if each.status == CorporateAction.Status.APPLIED]
    if applied and not candidates:
        raise Refusal(
            "The notice is about {action}, which has been applied. Reverse or correct it on its page.",
            action=applied[0],
        )
    is_new = reading.purpose == Purpose.ANNOUNCEMENT and reading.ex_date
    candidates = candidates or [each for each in actions if each.is_open and not (is_new and each.ex_date)]
    if len(candidates) > 1:
        raise Refusal("The notice could be about {candidates}. Name the action.", candidates=some_of(candidates))
    if not candidates and reading.purpose == Purpose.CANCELLATION:
        raise Refusal(
            "The notice reads as a cancellation, but {share} has no such open action. "
            "Name the action that it cancels or, if it is no cancellation, type the action in.",
            share=share,
        )
    return candidates[0] if candidates else None
