"""Bringing one share's actions into line with the regular dividends that a table states."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from backoffice.audit.trail import Operation, snapshot
from backoffice.errors import Refusal, at_place, some_of
from backoffice.message import Message, joined
from backoffice.tables.load_summary import LoadSummary
from backoffice.ways_out import to_form, to_page
from corpactions.actions import dividends
from corpactions.actions.dividends import REGULAR, UNDER_A_MONTH, is_same_dividend
from corpactions.actions.scope import Scope
from corpactions.actions.status import Status, record_edit
from corpactions.actions.validation import blocking_errors, is_as_approved
from corpactions.models import CorporateAction
from corpactions.workflow import approval
from corpactions.workflow.drafting import ActionDetails, automatic_user, change_details, write_draft
from corpactions.workflow.stated_dividends import StatedDividend, is_changeable, moved_actions, with_amount
from series.days import calendar_for
from series.models import Underlying

HALF_A_YEAR = timedelta(days=183)


class Season:
    """The caller holds the share's lock. No message names a new action, whose number a preview cannot know."""

    def __init__(self, op: Operation, share: Underlying) -> None:
        self.op, self.share, self.summary = op, share, LoadSummary()

    def take(self, rows: Sequence[StatedDividend]) -> LoadSummary:
        """Each row must have an ex-date of its own."""
        payers = dividends.dividend_payers(self.share)
        stated = {row.ex_date for row in rows}
        unstated = [each for each in payers if each.ex_date not in stated]
        known = {each.dates.ex for each in payers}
        reach = min(map(dividends.reach_of_a_move, (known, stated)))
        moves = dict(moved_actions([row for row in rows if row.ex_date not in known], unstated, reach))
        left = [each for each in unstated if each not in moves.values() and is_changeable(each)]
        for row in rows:
            same_day = self.share.actions.filter(ex_date=row.ex_date).order_by("pk")
            specials = same_day.filter(kind="special_dividend").exclude(status__in=CorporateAction.VOID)
            of_day = [each for each in payers if each.ex_date == row.ex_date]
            action = next(iter(of_day), None) or specials.last() or moves.get(row.ex_date)
            if action is None:
                self._add(row, left if len(known | stated) == 2 else [])
            elif is_changeable(action):
                self._update(action, row)
            else:
                self._leave_out(action, row, left)
        return self.summary

    def _say(self, row: StatedDividend, warning: str) -> None:
        self.summary.warnings.append(at_place(row.place, warning))

    def _add(self, row: StatedDividend, unstated: Sequence[CorporateAction]) -> None:
        void = self.share.actions.filter(kind=REGULAR, ex_date=row.ex_date).order_by("pk").last()
        if void and is_same_dividend(void.parsed_terms(), row.terms):  # somebody has decided against this very row
            self._say(
                row,
                Message(
                    "The dividend of {share} on {day} was left out, since {action} is {status}. "
                    "If it is due after all, type it in.",
                    action=void,
                    status=Message(void.status),
                    way_out=to_form("corpactions_corporateaction_add", "corpactions.add_corporateaction", kind=REGULAR),
                    share=self.share,
                    day=row.ex_date,
                ),
            )
            return
        details = ActionDetails(REGULAR, row.terms.values, row.ex_date, self._codes(row))
        action = write_draft(self.op, self.op.actor.user or automatic_user(self.op), self.share, details)
        about = {"share": self.share, "amount": row.terms.money(REGULAR), "day": row.ex_date}
        self.summary += LoadSummary(added=1, changes=[Message("Add {share}: {amount}, ex-date {day}", **about)])
        self._submit(action, row)
        for other in unstated:  # nothing shows yet how often the share pays
            if abs(other.dates.ex - row.ex_date) <= HALF_A_YEAR and is_same_dividend(other.parsed_terms(), row.terms):
                self._ask_about(other, row)

    def _update(self, action: CorporateAction, row: StatedDividend) -> None:
        present, old, was = ActionDetails.of(action), action.parsed_terms(), action.status
        details = replace(
            present,
            terms=with_amount(action, row),
            ex_date=row.ex_date,
            products=list(dict.fromkeys([*present.products, *self._codes(row)])),
        )
        is_outdated = was == Status.APPROVED and not is_as_approved(Scope(action))
        if details == present and not is_outdated:
            is_submitted = was == Status.DRAFT and self._submit(action, row)
            changes = [Message("Submit {action} on {share}", action=action, share=self.share)] if is_submitted else []
            self.summary += LoadSummary(changed=len(changes), unchanged=1 - len(changes), changes=[*changes])
            if was == Status.REJECTED:
                self._say(
                    row,
                    Message(
                        "{action} on {share} stays rejected.", action=action, way_out=to_page(action), share=self.share
                    ),
                )
            return
        before, old_day = snapshot(action), action.dates.ex
        change_details(action, details)
        record_edit(self.op, action, self.op.actor.user or automatic_user(self.op), before)
        change = Message(
            "Change {action} on {share} to {amount}, ex-date {day}, for {codes}. It was: {old} Ex-date {old_day}.",
            action=action,
            share=self.share,
            amount=row.terms.money(REGULAR),
            day=row.ex_date,
            codes=some_of(dividends.tracking_futures(self.share, action.dates.last_cum)),
            old=old.summary(),
            old_day=old_day,
        )
        self.summary += LoadSummary(changed=1, changes=[change])
        if was == Status.APPROVED:
            self._say(
                row,
                Message(
                    "{action} on {share} needs a new approval.",
                    action=action,
                    way_out=to_page(action),
                    share=self.share,
                ),
            )
        if abs(row.ex_date - old_day) > UNDER_A_MONTH:
            self._say(
                row,
                Message(
                    "{action} on {share} moves from {old} to {day}. If these are two dividends, "
                    "load a table with both.",
                    action=action,
                    old=old_day,
                    share=self.share,
                    day=row.ex_date,
                ),
            )
        self._submit(action, row)

    def _submit(self, action: CorporateAction, row: StatedDividend) -> bool:
        """What cannot be submitted stays a draft, for a person to finish on its page."""
        if blocking_errors(Scope(action)):
            self._say(
                row,
                Message(
                    "The dividend of {share} on {day} stays a draft, since the book has moved on past that day. "
                    "Apply it late on its page, or cancel it if it has been paid otherwise.",
                    way_out=_drafts(),
                    share=self.share,
                    day=row.ex_date,
                ),
            )
            return False
        if self.op.actor.user is None:
            return False
        try:
            approval.submit(self.op.actor, action, action.revision, self.op.reason)
        except Refusal as refusal:
            why = joined(refusal.sentences, " ")
            self._say(
                row,
                Message(
                    "The dividend of {share} on {day} stays a draft. {why}",
                    why=why,
                    way_out=_drafts(),
                    share=self.share,
                    day=row.ex_date,
                ),
            )
            return False
        return True

    def _leave_out(self, action: CorporateAction, row: StatedDividend, unstated: Sequence[CorporateAction]) -> None:
        """The action has run, or is more than a regular dividend. Only a person may change either."""
        terms = action.parsed_terms()
        about = {"action": action, "way_out": to_page(action)}
        paid = dividends.tracking_futures(self.share, action.dates.last_cum)
        if action.ex_date != row.ex_date or not is_same_dividend(terms, row.terms):
            self._say(
                row,
                Message(
                    "{amount} for {share} on {day} was left out, since {action} says otherwise: "
                    "{terms} Ex-date {theirs}. {advice}",
                    terms=terms.describe(),
                    theirs=action.ex_date,
                    advice=_advice(action, row),
                    share=self.share,
                    day=row.ex_date,
                    amount=row.terms.money(REGULAR),
                    **about,
                ),
            )
        elif unpaid := [each for each in paid if each not in Scope(action).products]:
            self._say(
                row,
                Message(
                    "{action} has the dividend of {share} on {day}, but leaves out {codes}. {advice}",
                    codes=some_of(unpaid),
                    advice=_advice(action, row),
                    share=self.share,
                    day=row.ex_date,
                    **about,
                ),
            )
        elif action.kind == REGULAR:
            self.summary.unchanged += 1
        else:
            self._say(
                row,
                Message(
                    "The dividend of {share} on {day} was left out, since {action} pays it.",
                    share=self.share,
                    day=row.ex_date,
                    **about,
                ),
            )
        for other in unstated:
            if abs(other.dates.ex - row.ex_date) <= dividends.reach_for(self.share, without=other.ex_date):
                self._ask_about(other, row)

    def _ask_about(self, other: CorporateAction, row: StatedDividend) -> None:
        self._say(
            row,
            Message(
                "The table lacks {action} on {share}, with the ex-date {old}. If that dividend has moved to {day}, "
                "cancel the action.",
                action=other,
                old=other.ex_date,
                way_out=to_page(other),
                share=self.share,
                day=row.ex_date,
            ),
        )

    def _codes(self, row: StatedDividend) -> list[str]:
        return dividends.own_codes(self.share, calendar_for(self.share).before(row.ex_date))


def _advice(action: CorporateAction, row: StatedDividend) -> str:
    if action.is_open:
        return Message("If the table is right, edit that action.")
    if action.ex_date == row.ex_date:
        return Message("If the table is right, correct that action.")
    return Message("If the table is right, reverse that action and load the table again.")


def _drafts() -> str:
    view = "corpactions_corporateaction_changelist"
    return to_form(view, "corpactions.change_corporateaction", kind__exact=REGULAR, status__exact=Status.DRAFT)
