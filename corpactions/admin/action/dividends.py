"""The screen on which an approver approves the waiting regular dividends together."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.contrib.auth.models import User
from django.utils.translation import gettext_lazy as _

from backoffice.actors import Actor
from backoffice.audit.hashing import fingerprint
from backoffice.audit.trail import one_transaction
from backoffice.database.batches import grouped
from backoffice.errors import Refusal
from backoffice.four_eyes import Rehearsal
from backoffice.message import Figure, Message, joined, warning_key
from backoffice.screens.forms import Done, ReasonField, StepForm
from backoffice.ways_out import to_page
from corpactions.actions.dividends import REGULAR, ROUTINE, YIELD, price_for_yield, yield_of
from corpactions.actions.scope import Scope
from corpactions.actions.status import Status
from corpactions.adjustment.plan import Plan, plan_adjustment
from corpactions.admin.action.page import SEE_HOLDINGS
from corpactions.models import CorporateAction
from corpactions.rules import Outcome
from corpactions.rules.kinds.payouts import RegularDividend
from corpactions.workflow import approval
from positions.models import Position
from series.shares import lock_shares

MOST_ROWS = 300  # with their warnings, they stay within the number of fields that Django takes


@dataclass(frozen=True)
class Acknowledgement:
    warning: str
    mark: str
    is_ticked: bool


class WaitingDividend:
    """One row. Its boxes carry the revision and the warnings that are shown, so nothing newer is ticked unseen."""

    def __init__(self, action: CorporateAction, user: User, ticked: frozenset[str] | None) -> None:
        self.action, self.mark, self._ticked = action, f"{action.pk}/{action.revision}", ticked
        self.makers = list(dict.fromkeys([action.prepared_by, *action.editors.all()]))
        self.is_own, self._sees_cash = user in self.makers, user.has_perms(SEE_HOLDINGS)

    @cached_property
    def rehearsal(self) -> Rehearsal:
        return approval.ACTIONS.rehearse(self.action)

    @property
    def can_be_approved(self) -> bool:
        return not (self.is_own or self.rehearsal.blockers)

    @property
    def is_ticked(self) -> bool:
        return self._ticked is None or self.mark in self._ticked

    @property
    def acknowledgements(self) -> list[Acknowledgement]:
        marks = {each: f"{self.mark}/{fingerprint(warning_key(each))}" for each in self.rehearsal.warnings}
        return [Acknowledgement(each, mark, mark in (self._ticked or ())) for each, mark in marks.items()]

    @property
    def amount(self) -> Sequence[str]:
        terms = self.action.parsed_terms()
        assert isinstance(terms, RegularDividend)
        return [terms.money(REGULAR), *terms.side_effects()]

    @property
    def percent(self) -> Decimal | None:
        percent = yield_of(self.action.parsed_terms(), price_for_yield(self.action))
        return None if percent is None else YIELD.round(percent)

    @cached_property
    def _plan(self) -> Plan | None:
        with suppress(Refusal):  # the row says why
            return plan_adjustment(Scope(self.action), None, indicative=True)
        return None

    @property
    def products(self) -> str:
        lines = self._plan.products if self._plan else []
        return joined(each.product for each in lines if each.outcome == Outcome.COMPENSATED)

    @property
    def cash(self) -> list[str]:
        """What the accounts would receive and pay, on the positions that the book has now."""
        if not (self._plan and self._sees_cash):
            return []
        paid = {each.contract_id: each.new for each in self._plan.changes}
        held = Position.objects.open_on(self.action.dates.last_cum).filter(contract__in=list(paid))
        amounts = [paid[pk].payment(long - short) for pk, long, short in held.values_list("contract", "long", "short")]
        totals = grouped((each > 0, abs(each)) for each in amounts if each)
        return [
            Message(
                "{amount} received" if is_received else "{amount} paid",
                amount=Figure(f"{self.action.underlying.currency} {sum(totals[is_received])}"),
            )
            for is_received in sorted(totals, reverse=True)
        ]


class ApproveDividendsForm(StepForm):
    title = _("Approve regular dividends")
    intro = _(
        "Check each amount against your own source: it must be the gross dividend, and a net one cannot be told from "
        "it here. Untick what you do not approve."
    )
    button = _("Approve the ticked dividends")
    page_template = "admin/corpactions/corporateaction/dividends.html"

    reason = ReasonField(label=_("Comment"), required=False)

    def __init__(self, user: User, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.ticked = frozenset(kwargs["data"].getlist("ticked")) if self.is_bound else None
        waiting = CorporateAction.objects.filter(ROUTINE, status=Status.SUBMITTED)
        waiting = waiting.select_related("underlying", "prepared_by").prefetch_related("editors")
        rows = [
            WaitingDividend(each, user, self.ticked) for each in waiting.order_by("ex_date", "underlying__name", "pk")
        ]
        rows.sort(key=lambda row: row.is_own)
        self.rows, self.more = rows[:MOST_ROWS], len(rows[MOST_ROWS:])

    @property
    def has_choice(self) -> bool:
        return any(row.can_be_approved for row in self.rows)

    def _chosen(self) -> list[WaitingDividend]:
        """Refuse all of them for a slip, so that the page comes back with the approver's ticks."""
        chosen, problems = [row for row in self.rows if row.is_ticked], list[str]()
        # A warning's mark has one part more than that of its row.
        if {mark for mark in self.ticked or () if mark.count("/") == 1} - {row.mark for row in chosen}:
            problems.append(
                Message(
                    "A dividend that you ticked has been changed or decided on since you opened this page. "
                    "If it still waits, it is now unticked. Look at it again."
                )
            )
        for row in chosen:
            if not all(each.is_ticked for each in row.acknowledgements):
                about = {"action": row.action, "share": row.action.underlying}
                problems.append(Message("Acknowledge the warnings about {action} on {share}, or untick it.", **about))
        if problems or not chosen:
            raise Refusal(*problems or [Message("No dividend is ticked.")])
        return chosen

    def perform(self, actor: Actor) -> Done:
        chosen, reason, refused = self._chosen(), self.cleaned_data["reason"], list[str]()
        with one_transaction():
            lock_shares(row.action.underlying_id for row in chosen)  # together, to keep the order of locks
            for row in chosen:
                action = row.action
                try:
                    approval.approve(actor, action, action.revision, reason, acknowledged=row.rehearsal.warnings)
                except Refusal as refusal:
                    about = {"action": action, "why": joined(refusal.sentences, " "), "way_out": to_page(action)}
                    refused.append(Message("{action} was not approved. {why}", **about))
        if len(refused) == len(chosen):
            raise Refusal(*refused)
        count = len(chosen) - len(refused)
        done = Message.plural("Approved {count} regular dividend.", "Approved {count} regular dividends.", count=count)
        return Done(done, warnings=refused)
