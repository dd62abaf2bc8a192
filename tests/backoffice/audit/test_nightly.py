"""The nightly verification: what is new, and a rotating part of the rest."""

from datetime import timedelta
from decimal import Decimal
from statistics import median

import pytest
from django.core.management import CommandError
from django.db import connection
from django.db.backends.utils import CursorWrapper
from django.utils import timezone

from backoffice.actors import SYSTEM
from backoffice.audit.models import Verification
from backoffice.audit.trail import operation
from backoffice.audit.verification.chain import Head
from backoffice.models import AuditEntry
from backoffice.signin.roles import Role
from corpactions.controls.verification import request_verification, verify, verify_in_part, verify_tonight
from corpactions.models import CorporateAction
from positions.models import Account
from series.models import SettlementPrice
from tests.backoffice.audit.test_verification import copy, sql, undone
from tests.clerk import Clerk
from tests.desk import CUM, JUNE
from tests.support import behind_the_triggers, command

pytestmark = pytest.mark.side_path


class Days:
    """A book that gains the same number of prices each day, with a clock that the test moves on."""

    def __init__(self, desk, monkeypatch):
        self.contract, self.ahead = desk.contract(JUNE, CUM), timedelta()
        monkeypatch.setattr(timezone, "now", lambda now=timezone.now: now() + self.ahead)

    def go_by(self, days=1, rows=100):
        self.ahead += timedelta(days)
        with operation(SYSTEM) as op:
            prices = [(self.contract.pk, CUM, Decimal(7))] * rows
            ids = op.append_values(SettlementPrice, ["contract_id", "business_date", "price"], prices)
            op.record("entered", "prices")
        return SettlementPrice.objects.filter(pk__in=ids[:1])


@pytest.fixture
def days(listed, monkeypatch):
    return Days(listed, monkeypatch)


def edit(rows, **values):
    with behind_the_triggers():
        rows.update(**values)


def rows_read(work, monkeypatch):
    """As the database hands them over, whichever table they are of."""
    counts = []

    def counting(name):
        def fetch(self, *args):
            counts.append(len(rows := getattr(self.cursor, name)(*args)))
            return rows

        return fetch

    with monkeypatch.context() as patch:
        for name in ("fetchmany", "fetchall"):
            patch.setattr(CursorWrapper, name, counting(name), raising=False)
        assert work().findings == []
    return sum(counts)


def test_night_60_reads_little_more_than_night_6(days, monkeypatch):
    nightly, full = {}, {}
    for day in range(1, 61):
        days.go_by(rows=500)
        if day in (6, 60):
            nightly[day], full[day] = (rows_read(each, monkeypatch) for each in (verify_in_part, verify))
        if day <= 6 or day % 6 == 5:  # fewer nights keep the test quick, and leave the last one no less to do
            verify_tonight()
    assert 500 < nightly[60] <= 1.5 * nightly[6]
    assert full[60] > 5.6 * full[6]


def test_every_entry_is_checked_within_the_period_though_nights_are_missed(days, settings):
    settings.VERIFY_WITHIN_DAYS, checked, shares = 10, {}, []
    for _ in range(20):
        days.go_by(0)
    for pause in [*[1] * 9, 2, 1, 1, 2, *[1] * 7, 4, 1, 25, 1]:
        days.go_by(pause, rows=20)
        verdict, today = verify_tonight(), timezone.localdate()
        if pause <= 2:  # a tenth of the period is to spare
            assert all((today - day).days <= 10 for day in checked.values())
        checked |= dict.fromkeys(verdict.part.entries().filter(pk__lte=verdict.head.sequence).values_list("pk"), today)
        assert (verdict.findings, len(checked)) == ([], verdict.head.sequence)
        assert timezone.localdate(Verification.objects.latest("pk").covered_since) == min(checked.values())
        assert (today - min(checked.values())).days < 10
        shares.append(verdict.rows / SettlementPrice.objects.count())
    assert (median(shares) < 0.25, shares[-2]) == (True, pytest.approx(1, abs=0.1))


def test_an_old_edit_is_found_in_its_turn_and_stays_until_it_is_undone(days, settings):
    settings.VERIFY_WITHIN_DAYS = 5
    days.go_by(rows=1000)
    old = days.go_by()
    verify_tonight()
    edit(old, price=8)
    found = []
    for _ in range(7):
        days.go_by(rows=1)
        found.append([finding.split(" (")[0] for finding in verify_tonight().findings])
    named = [f"Row {old.get().pk} of series_settlementprice"]
    assert (found[0], found[4:]) == ([], [named] * 3)
    edit(old, price=7)
    assert [(each.findings, each.part.is_whole) for each in (verify_tonight(), verify_tonight())] == [
        ([], True),
        ([], False),
    ]


def test_what_is_found_in_the_very_next_night(approved, days):
    days.go_by(rows=5000)
    old = days.go_by()
    verify_tonight()
    for _ in range(2):  # until the rotation has left the action behind
        days.go_by(rows=1000)
        verify_tonight()
    new, last = days.go_by(rows=1), Verification.objects.filter(progress__isnull=False)
    quiet = verify_in_part()
    assert (quiet.findings, quiet.part.subjects(CorporateAction)) == ([], set())
    for tamper, expected in [
        (lambda: new.update(price=8), "was edited"),
        (old.delete, "was removed"),
        (lambda: copy(old.get(), id=-1), "was inserted"),
        (lambda: Account.objects.update(name="Mine"), 'name is "Mine"'),
        (lambda: CorporateAction.objects.update(published_r=1), "published_r is"),
        (lambda: AuditEntry.objects.filter(pk=quiet.head.sequence).update(actor="x"), "was changed"),
        # Whoever edits an old row cannot have the nights pass it over.
        (lambda: (old.update(price=8), last.update(progress={**last.get().progress, "x": 1})), "was edited"),
    ]:
        with undone():
            with behind_the_triggers():
                tamper()
                if connection.vendor == "postgresql":
                    sql("SET CONSTRAINTS ALL IMMEDIATE")
            assert expected in verify_in_part().findings[0]


def test_a_finding_about_a_head_stays_until_a_head_is_found(listed):
    request_verification(SYSTEM, Head(3, "a" * 64))
    assert ["was rewritten" in verify_tonight().findings[0] for _ in range(2)] == [True, True]
    request_verification(SYSTEM, Head.now())
    assert verify_tonight().findings == []


@pytest.mark.web
def test_the_screen_and_the_command_say_what_was_covered(listed, days, tmp_path):
    user = listed.person("auditor", Role.AUDITOR).user
    assert command("verify_audit", "--nightly")[0].startswith("Verified. Audit entries:")
    since = timezone.localtime(Verification.objects.get().covered_since)
    days.go_by(rows=1)
    printed = command("verify_audit", "--nightly")[0]
    assert printed.startswith("Verified in part.")
    assert f"Everything has been checked since {since:%Y-%m-%d %H:%M}." in printed
    assert command("verify_audit")[0].startswith("Verified. ")
    with pytest.raises(CommandError, match="needs the full check"):
        command("verify_audit", "--nightly", "--export-head", tmp_path / "head.json")

    night = Verification.objects.latest("pk")
    page = " ".join(Clerk(user).follow(night.get_absolute_url()).split())
    for phrase in ("The part that was checked verifies.", f" of {night.head['sequence']} (1–", "within 90 days"):
        assert phrase in page
    for ahead, is_overdue in ((90, False), (91, True)):
        days.ahead = timedelta(ahead)
        auditor = Clerk(user)  # the session is over
        for url in ("/admin/", night.get_absolute_url()):
            page = auditor.follow(url)
            assert ("Everything has been checked since" in page, "has not been checked" in page) == (True, is_overdue)
