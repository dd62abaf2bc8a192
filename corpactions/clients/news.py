"""What there is to tell about an action as the book stands, and each client's part in it."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.db.models import Q

from backoffice.audit.hashing import fingerprint
from backoffice.values import AMOUNT, padded
from corpactions.actions.scope import Scope
from corpactions.actions.validation import preview_price
from corpactions.adjustment import report
from corpactions.adjustment.account_effects import AccountEffects
from corpactions.adjustment.inputs import closing_state
from corpactions.models import ClientDocument, CorporateAction
from corpactions.outputs.position_changes import PositionChange, changes_of_run, expected_changes, unchanged_positions
from corpactions.rules.fields import Incomplete
from positions.models import Account, CashEntry, Client
from series.days import business_date
from series.models.contracts import KEY_RELATIONS

Kind = ClientDocument.Kind
Status = CorporateAction.Status
STAGES: dict[str, Kind] = {
    Status.APPROVED: Kind.ADVICE,
    Status.CANCELLED: Kind.CANCELLATION,
    Status.APPLIED: Kind.CONFIRMATION,
    Status.REVERSED: Kind.REVERSAL,
}
TERMS = "terms"  # in a basis. Its other keys are the ids of accounts


@dataclass(frozen=True)
class Payment:
    """A cash entry, or before the run all that an account can expect in one currency."""

    account: str
    cash: Decimal | None  # None while a price is missing
    currency: str
    cash_kind: str | None = None
    contract: str | None = None
    value_date: date | None = None
    entry: int | None = None
    offsets: int | None = None


@dataclass
class Part:
    """All that is one client's own. A document is written from this and from what is public, and from nothing else."""

    changes: list[PositionChange] = field(default_factory=list)
    payments: list[Payment] = field(default_factory=list)
    accounts: dict[str, int] = field(default_factory=dict)  # ids by code
    is_affected: bool = False  # by the action itself, and not only by margin that was worked out again


def with_corrections(action: CorporateAction) -> list[CorporateAction]:
    """The first action, and then each correction that has run. All are read anew."""
    chain = [CorporateAction.objects.select_related("underlying").get(pk=action.pk)]
    while chain[0].corrects:
        chain = [chain[0].corrects]
    while chain[-1].has_run and (correction := chain[-1].corrections.filter(adjustment__isnull=False).first()):
        chain.append(correction)
    return chain


def stage_of(action: CorporateAction) -> Kind | None:
    """What there is to tell. A late action runs at once, and one that has lost its approval is nothing to go by."""
    return None if action.is_open and action.is_backdated else STAGES.get(action.status)


def affected_clients(action: CorporateAction) -> list[Client]:
    """The clients whose positions or cash the action has changed or, if it is approved, is expected to change.

    A correction and what it corrects give the same answer. A cancelled or reversed action affects nobody.
    """
    news = News(action)
    parts = news.parts if news.stage in (Kind.ADVICE, Kind.CONFIRMATION) else {}
    return list(Client.objects.filter(pk__in=[pk for pk, part in parts.items() if part.is_affected]))


class News:
    """Each part is read from the book when it is first used, and then kept."""

    def __init__(self, action: CorporateAction) -> None:
        self.chain = with_corrections(action)
        self.first, self.action = self.chain[0], self.chain[-1]
        self.stage = stage_of(self.action)

    @cached_property
    def price(self) -> Decimal | None:
        return self.action.adjustment.price if self.action.has_run else preview_price(self.action)

    @cached_property
    def report(self) -> report.Report | None:
        """None before the run if the figures need a share price, and there is none at all."""
        if self.action.has_run:
            return report.applied(self.action.adjustment)
        try:
            return report.preview(self.action, self.price)
        except Incomplete:
            return None

    @cached_property
    def is_indicative(self) -> bool:
        if self.stage != Kind.ADVICE:
            return False
        closing = closing_state(self.action)
        return closing.is_needed and (closing.price is None or closing.doubt is not None)

    @cached_property
    def accounts(self) -> dict[str, Account]:
        """The clients' accounts by code."""
        return {account.code: account for account in Account.objects.exclude(client=None)}

    @cached_property
    def owners(self) -> dict[str, int | None]:
        """The id of each account's client, under the account's key in a basis."""
        return {str(account.pk): account.client_id for account in self.accounts.values()}

    @cached_property
    def parts(self) -> dict[int, Part]:
        """By the client's id. This is the one place that decides whose a position or a payment is."""
        parts = defaultdict[int, Part](Part)

        def part_of(code: str) -> Part:
            account = self.accounts.get(code)
            if account is None or account.client_id is None:
                return Part()  # the house's
            parts[account.client_id].accounts[code] = account.pk
            return parts[account.client_id]

        if self.stage and self.accounts:
            for change in self._changes():
                part = part_of(change.account)
                part.changes.append(change)
                part.is_affected = True
            for payment, is_direct in self._booked() if self.action.has_run else self._expected():
                part = part_of(payment.account)
                part.payments.append(payment)
                part.is_affected |= is_direct
        return dict(parts)

    def _changes(self) -> list[PositionChange]:
        action = self.action
        if self.stage == Kind.CONFIRMATION:
            return changes_of_run(action)
        if self.stage == Kind.REVERSAL:
            return [change.undone() for change in changes_of_run(action)]
        if self.stage == Kind.CANCELLATION:
            return unchanged_positions(action.products.all(), business_date())
        if self.report:
            return expected_changes(action, self.report)
        held = unchanged_positions(Scope(action).products, action.dates.last_cum, action.dates.ex)
        return [replace(each, contract_after="", size_after=None) for each in held]

    def _expected(self) -> list[tuple[Payment, bool]]:
        if self.stage != Kind.ADVICE or self.report is None:
            return []
        effects = AccountEffects(self.report, self.action.dates.last_cum).of(self.accounts.values())
        return [(Payment(each.account.code, each.cash, each.currency), True) for each in effects if each.cash != 0]

    def _booked(self) -> list[tuple[Payment, bool]]:
        """The entries of any kind that the action and its corrections caused, and whether the last run wrote each."""
        run = self.action.adjustment.operation
        caused = Q(cause__in=[each.reference for each in self.chain]) | Q(operation=run)
        entries = CashEntry.objects.filter(caused, account__client__isnull=False).order_by("account__code", "pk")
        entries = entries.select_related("account", "contract__product").prefetch_related(*KEY_RELATIONS)
        return [(_payment(entry), entry.operation == run) for entry in entries]

    def basis(self, part: Part) -> dict[str, str]:
        """What a client must hear of if it changes. Before the run, that leaves out quantities and prices."""
        action = self.action
        if self.stage == Kind.CANCELLATION:
            return {TERMS: Kind.CANCELLATION.value}
        terms = [self.stage, action.kind, action.terms, action.ex_date, action.published_r]
        if self.stage == Kind.ADVICE:
            return {TERMS: fingerprint([*terms, self._product_ids])}
        own = defaultdict[str, list[object]](list)
        for change in part.changes:
            own[change.account].append(replace(change, account="").cells())  # an account can be renamed
        for payment in part.payments:
            own[payment.account].append(payment.entry)
        accounts = {str(part.accounts[code]): fingerprint(rows) for code, rows in own.items()}
        return {TERMS: fingerprint([*terms, self.price])} | accounts

    @cached_property
    def _product_ids(self) -> list[int]:
        return sorted(self.action.products.values_list("pk", flat=True))


def _payment(entry: CashEntry) -> Payment:
    cash, contract = padded(entry.amount, AMOUNT.places), str(entry.contract.terms_on(entry.business_date).key)
    return Payment(
        entry.account.code, cash, entry.currency, entry.kind, contract, entry.value_date, entry.pk, entry.offsets_id
    )
