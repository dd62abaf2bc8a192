"""Journals. A is long 10 June futures of size 100, which settled at 66.3125 on the day before, and B is short."""

import csv
import io
from collections import Counter
from decimal import Decimal

import pytest
from django.core.management import CommandError

from backoffice.audit.records import save_record
from backoffice.audit.trail import history, operation
from corpactions.changes.approval import approve, propose_change
from corpactions.changes.cash import ManualCashEntry
from corpactions.changes.prices import SettlementPriceChange
from corpactions.controls.verification import verify
from corpactions.ledger.issuing import issue_journals
from corpactions.ledger.journals import mark_as_posted
from corpactions.models import Journal, JournalPosting, LedgerRule
from positions.models import CashEntry, Client
from series.days import close_days
from tests.clerk import Clerk
from tests.desk import CUM, EVN_ISIN, EX, JUNE, everything, may
from tests.support import command, refused


def journal(day, *columns, account="A"):
    rows = csv.DictReader(io.StringIO(command("export", "journal", "--as-of", day)[0]))
    columns = columns or ("ledger_account", "debit", "credit")
    return [tuple(row[name] for name in columns) for row in rows if account in (row["account"], None)]


def close_at(desk, day, price):
    desk.settle(day, {JUNE: price})
    desk.end_of_day(day)


def save(desk, *records):
    with operation(desk.operator) as op:
        for record in records:
            save_record(op, record)


def test_a_loss_is_debited_and_a_gain_is_credited(hochtief):
    close_at(hochtief, EX, "66")  # (66 − 66.3125) × 100 × 10
    close_at(hochtief, may(8), "66.5")
    assert journal(EX) == [("house:variation_margin", "312.50", "0.00"), ("clearing_house", "0.00", "312.50")]
    assert journal(may(8)) == [("clearing_house", "500.00", "0.00"), ("house:variation_margin", "0.00", "500.00")]
    entry = CashEntry.objects.get(business_date=may(8), account__code="A")
    about = journal(may(8), "journal", "entry", "value_date", "currency")
    assert about == [("3", str(entry.pk), "2015-05-11", "EUR")] * 2
    assert journal(CUM) == []
    assert list(Journal.objects.order_by("number").values_list("number", "business_date")) == [
        (1, CUM),
        (2, EX),
        (3, may(8)),
    ]


def test_each_currency_balances_by_itself(hochtief):
    hochtief.add_products(EVN_ISIN, "EVN AG", currency="CHF", EVNF="stock_future")
    future = "EVNF 2015-06-19"
    hochtief.list_series(future)
    hochtief.load("positions", "account,product,expiry,long,short\nA,EVNF,2015-06-19,2,0", CUM)
    hochtief.settle(CUM, {future: "20"})
    hochtief.settle(EX, {future: "20.5"})
    close_at(hochtief, EX, "66")
    sums = Counter()
    for currency, debit, credit in journal(EX, "currency", "debit", "credit"):
        sums.update({(currency, "debit"): Decimal(debit), (currency, "credit"): Decimal(credit)})
    assert sums == {
        **{("CHF", side): Decimal("100.00") for side in ("debit", "credit")},
        **{("EUR", side): Decimal("312.50") for side in ("debit", "credit")},
    }
    assert Journal.objects.get(business_date=EX).totals["CHF"] == "100.00"


def test_a_correction_goes_into_a_later_journal(hochtief):
    close_at(hochtief, EX, "66")
    issued = command("export", "journal")
    change = hochtief.changed(SettlementPriceChange(hochtief.contract(JUNE, EX), EX, Decimal("66.1")))
    account = hochtief.account("A")
    account.code = "ALPHA"
    save(hochtief, account, LedgerRule(holder="house", ledger_account="4000", contra_account="1200"))
    close_at(hochtief, may(8), "66.1")
    assert command("export", "journal", "--as-of", EX) == issued
    assert journal(may(8), "ledger_account", "credit", "entry_date", "kind", "cause", account="ALPHA") == [
        ("1200", "0.00", "2015-05-07", "margin_correction", change.reference),
        ("4000", "100.00", "2015-05-07", "margin_correction", change.reference),
    ]
    assert verify().findings == []


def test_a_share_that_waits_does_not_hold_up_the_journal(hochtief):
    hochtief.end_of_day(EX)
    assert journal(EX) == []
    hochtief.settle(EX, {JUNE: "66"})
    close_at(hochtief, may(8), "66")
    assert journal(EX) == []
    assert journal(may(8), "entry_date", "debit") == [("2015-05-07", "312.50"), ("2015-05-07", "0.00")]


def test_a_journal_waits_for_the_workers_and_is_issued_once(hochtief):
    hochtief.settle(EX, {JUNE: "66"})
    close_days(hochtief.operator, EX)  # as if its tasks were lost
    with pytest.raises(CommandError, match="once the workers have finished"):
        journal(EX)
    hochtief.end_of_day(EX)
    assert len(journal(EX)) == 2
    before = everything()
    issue_journals()
    assert everything() == before


@pytest.mark.parametrize(("day", "why"), [(may(11), "has not been closed yet"), (may(9), "was not a business day")])
def test_a_day_without_a_journal_is_refused(hochtief, day, why):
    hochtief.end_of_day(may(8))
    with pytest.raises(CommandError, match=why):
        journal(day)


def test_the_rule_for_a_kind_comes_before_the_general_one(hochtief):
    save(hochtief, client := Client(name="Pension fund"))
    account = hochtief.account("A")
    account.client = client
    save(
        hochtief,
        account,
        LedgerRule(holder="client", ledger_account="3000", contra_account="1200"),
        LedgerRule(holder="client", kind="variation_margin", ledger_account="3100", contra_account="1210"),
        LedgerRule(holder="house", kind="manual", ledger_account="4000", contra_account="1200"),
    )
    hochtief.end_of_day(CUM)
    hochtief.changed(ManualCashEntry(account, hochtief.contract(JUNE, EX), Decimal("12.30")))
    close_at(hochtief, EX, "66")
    assert journal(EX) == [
        ("1200", "12.30", "0.00"),
        ("3000", "0.00", "12.30"),
        ("3100", "312.50", "0.00"),
        ("1210", "0.00", "312.50"),
    ]
    with refused("already a rule"):
        save(hochtief, LedgerRule(holder="client", ledger_account="1", contra_account="2"))
    with refused("must differ"):
        save(hochtief, LedgerRule(holder="house", ledger_account="1", contra_account="1"))


def test_a_manual_entry_needs_a_reason_and_a_second_person(hochtief):
    both = hochtief.person("both", "operator", "approver")
    hochtief.end_of_day(CUM)
    entry = ManualCashEntry(hochtief.account("A"), hochtief.contract(JUNE, EX), Decimal("-7.5"))
    with refused("Give a reason"):
        propose_change(both, entry, " ")
    proposal = propose_change(both, entry, "Interest on a late payment.")
    assert proposal.summary == "A pays 7.50 EUR for HOTF 2015-06-19."
    with refused("another person must approve"):
        approve(both, proposal)
    assert hochtief.cash(EX) == []
    approve(hochtief.approver, proposal)
    close_at(hochtief, EX, "66")
    assert hochtief.cash(EX) == [("manual", "-7.50"), ("variation_margin", "-312.50")]
    assert journal(EX, "debit", "value_date", "cause")[0] == ("7.50", "2015-05-08", proposal.reference)


@pytest.mark.parametrize(("amount", "why"), [("0", "cannot be zero"), ("1.005", "decimals")])
def test_a_manual_entry_is_never_rounded_or_empty(hochtief, amount, why):
    entry = ManualCashEntry(hochtief.account("A"), hochtief.contract(JUNE, CUM), Decimal(amount))
    with refused(why):
        propose_change(hochtief.operator, entry, "A slip.")


def test_a_journal_is_posted_once(hochtief):
    close_at(hochtief, EX, "66")
    issued, clerk = Journal.objects.get(business_date=EX), Clerk(hochtief.operator.user)
    page = clerk.open("corpactions_journal_change", issued)
    assert all(text in page for text in ("Not posted yet", "house:variation_margin", "312.50"))
    clerk.open("corpactions_journal_posted", issued)
    clerk.complete(reference="GL-77")
    mark_as_posted(hochtief.operator, issued, "GL-77")
    with refused("already posted", "GL-77"):
        mark_as_posted(hochtief.operator, issued, "GL-78")
    assert JournalPosting.objects.get().reference == "GL-77"
    assert [entry.event for entry in history(issued)] == ["issued", "posted"]
    assert clerk.open("corpactions_journal_lines_csv", issued).lstrip("\ufeff") == command("export", "journal")[0]
