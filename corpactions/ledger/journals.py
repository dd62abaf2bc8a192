"""Reading an issued journal, and marking it as posted."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Case, DecimalField, F, QuerySet, Value, When

from backoffice.actors import Actor
from backoffice.audit.trail import operation
from backoffice.database.fields import shape
from backoffice.database.locks import Lock
from backoffice.errors import Refusal
from backoffice.message import capitalised
from backoffice.values import AMOUNT, padded, quoted
from corpactions.ledger.issuing import issue_journals
from corpactions.models import Journal, JournalLine, JournalPosting
from positions.accounts import parse_reference
from series.days import last_closed_date, stored_business_date
from series.models import BusinessDay

# Each column of a journal as a table, and where a line has it.
COLUMNS = {
    "journal": "journal__number",
    "business_date": "journal__business_date",
    "entry": "entry_id",
    "entry_date": "entry__business_date",
    "value_date": "entry__value_date",
    "ledger_account": "ledger_account",
    "currency": "entry__currency",
    "debit": "debit",
    "credit": "credit",
    "account": "account_code",
    "kind": "entry__kind",
    "cause": "entry__cause",
}


def journal_for(day: date | None) -> Journal:
    """That of the last closed day, unless one is given."""
    issue_journals()  # after an upgrade, no worker may have run yet
    day = day or last_closed_date()
    if day is None:
        raise Refusal("No business day has been closed yet, so there is no journal.")
    if journal := Journal.objects.filter(business_date=day).first():
        return journal
    if day >= (stored_business_date() or date.min):
        raise Refusal("{day} has not been closed yet, so it has no journal.", day=day)
    if BusinessDay.objects.filter(date=day).exists():
        raise Refusal("The journal for {day} is issued once the workers have finished that day.", day=day)
    raise Refusal("{day} was not a business day of this book, so it has no journal.", day=day)


def lines_with_sides() -> QuerySet[Any]:
    """With `debit` and `credit`, one of which is zero."""

    def side(is_debit: bool) -> Case:
        money: DecimalField[Decimal, Decimal] = DecimalField(**shape(AMOUNT))
        return Case(When(is_debit=is_debit, then=F("amount")), default=Value(Decimal()), output_field=money)

    lines: QuerySet[Any] = JournalLine.objects.annotate(debit=side(True), credit=side(False))
    return lines


def rows_of(journal: Journal) -> Iterator[dict[str, object]]:
    for values in lines_with_sides().filter(journal=journal).order_by("pk").values_list(*COLUMNS.values()).iterator():
        row = dict(zip(COLUMNS, values, strict=True))
        yield row | {side: padded(row[side], AMOUNT.places) for side in ("debit", "credit")}


def mark_as_posted(actor: Actor, journal: Journal, reference: str = "") -> JournalPosting:
    """Saying the same again changes nothing. Another reference is refused: the ledger may have it twice."""
    actor.require("corpactions.add_journalposting", "mark journals as posted")
    reference = parse_reference(reference.strip())
    with operation(actor) as op:
        Lock.JOURNALS.take()
        if earlier := JournalPosting.objects.filter(journal=journal).first():
            if earlier.reference != reference:
                raise Refusal(
                    "{journal} was already posted, with the reference {reference}. Check that the ledger does not "
                    "have it twice.",
                    journal=capitalised(journal),
                    reference=quoted(earlier.reference),
                )
            return earlier
        posting = op.append_one(JournalPosting(journal=journal, reference=reference))
        op.record("posted", journal, after={"reference": reference})
    return posting
