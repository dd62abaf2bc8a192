"""Issuing each closed day's journal, once every share has finished that day or says what it waits for."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cache

from django.db.models import Exists, Max, OuterRef, QuerySet

from backoffice.actors import SYSTEM
from backoffice.audit.trail import Operation, operation
from backoffice.database.bulk import Stream
from backoffice.database.locks import Lock
from backoffice.values import AMOUNT, show
from corpactions.models import Journal, JournalLine, LedgerRule
from positions.models import Account, CashEntry
from series.models import BusinessDay, ShareProgress

Holder = LedgerRule.Holder
CLEARING_HOUSE = "clearing_house"
LINE_COLUMNS = ("entry_id", "is_debit", "ledger_account", "account_code", "amount")


def issue_journals() -> None:
    """Any number of workers may call this at any time."""
    since = date.min
    while _due_day():
        with operation(SYSTEM) as op:
            Lock.JOURNALS.take()
            if day := _due_day():
                # Only the first of a backlog looks through the whole past for late entries.
                _issue(op, day, _not_in_a_journal().filter(business_date__gt=since, business_date__lte=day))
                since = day


def _due_day() -> date | None:
    last = Journal.objects.aggregate(day=Max("business_date"))["day"] or date.min
    days = BusinessDay.objects.filter(is_open=False, date__gt=last).order_by("date")
    day = days.values_list("date", flat=True).first()
    if day is None:
        return None
    # A share that waits must not hold up the ledger. Its cash goes into a later journal.
    at_work = ShareProgress.objects.filter(waiting_for="").exclude(closed_date__gte=day)
    return None if at_work.exists() else day


def _not_in_a_journal() -> QuerySet[CashEntry]:
    return CashEntry.objects.filter(~Exists(JournalLine.objects.filter(entry=OuterRef("pk")))).exclude(amount=0)


def _issue(op: Operation, day: date, due: QuerySet[CashEntry]) -> None:
    entries = list(due.order_by("pk").values_list("pk", "account_id", "kind", "currency", "amount"))
    totals = defaultdict[str, Decimal](Decimal)
    for *_, currency, amount in entries:
        totals[currency] += abs(amount)
    shown = {currency: show(totals[currency], AMOUNT.places) for currency in sorted(totals)}
    number = Journal.objects.count() + 1
    journal = op.append_one(Journal(number=number, business_date=day, line_count=2 * len(entries), totals=shown))
    accounts, rules = Account.objects.in_bulk(), {(each.holder, each.kind): each for each in LedgerRule.objects.all()}

    @cache
    def rule_for(holder: str, kind: str) -> LedgerRule:
        standard = LedgerRule(ledger_account=f"{holder}:{kind}", contra_account=CLEARING_HOUSE)
        return rules.get((holder, kind)) or rules.get((holder, "")) or standard

    def lines() -> Iterator[tuple[object, ...]]:
        for pk, account_id, kind, _, amount in entries:
            account = accounts[account_id]
            rule = rule_for(Holder.CLIENT if account.client_id else Holder.HOUSE, kind)
            own, contra = rule.ledger_account, rule.contra_account
            debited, credited = (contra, own) if amount > 0 else (own, contra)
            yield pk, True, debited, account.code, abs(amount)
            yield pk, False, credited, account.code, abs(amount)

    op.append_values(JournalLine, LINE_COLUMNS, Stream(lines(), count=journal.line_count), journal_id=journal.pk)
    op.record("issued", journal, after={"lines": journal.line_count, "totals": shown})
