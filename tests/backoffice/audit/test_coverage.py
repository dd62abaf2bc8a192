"""Whatever decides a figure or a permission is verified. Each edit is made behind the program's back and undone."""

import re
from datetime import timedelta
from uuid import UUID

import pytest
from django.apps import apps
from django.contrib.auth.models import Group, Permission
from django.db import connection
from django.db.models import F
from django.utils import timezone
from django_otp.oath import totp as code_of
from django_otp.plugins.otp_totp.models import TOTPDevice
from knox.models import AuthToken

from backoffice.actors import SYSTEM
from backoffice.audit.models import Verification
from backoffice.audit.records import save_record
from backoffice.audit.trail import operation, snapshot
from backoffice.models import AuditEntry
from backoffice.signin import totp, users
from backoffice.signin.roles import Role
from backoffice.signin.sso.models import Identity, ProviderGrant
from corpactions.actions.status import set_action_status
from corpactions.controls.coverage import covered_models
from corpactions.controls.verification import verify, verify_tonight
from corpactions.models import CorporateAction, FeedRow, Layout, LedgerRule, Run, Upload, UploadChunk
from corpactions.models.notices import Source
from positions.house import describe_house
from positions.models import Account, Client, HouseDetails
from series.models import BusinessDay, ClosedDay, Hold, Product, ShareProgress
from tests.backoffice.audit.test_verification import found_after, sql, undone
from tests.corpactions.files.arriving import arrive, prices
from tests.desk import CUM, EX, may
from tests.support import ROOT

pytestmark = pytest.mark.side_path


def test_every_table_is_verified_or_said_to_decide_nothing():
    """For a new model: make it a `Fact`, enter it in corpactions/controls/coverage.py, or give the manual a reason."""
    section = (ROOT / "docs/concepts/history.md").read_text().split("### Tables that decide nothing")[1].split("\n#")[0]
    rows = re.findall(r"^\| (`.+`) \| \w.{20,} \|$", section, re.MULTILINE)
    excused = {table for row in rows for table in re.findall(r"`(\w+)`", row)}
    stored = {model for model in apps.get_models(include_auto_created=True) if not model._meta.proxy}
    assert {model._meta.db_table for model in stored - covered_models()} == excused


def check(*cases):
    assert verify().findings == []
    for tamper, expected in cases:
        findings = found_after(tamper)
        assert findings, expected
        assert re.search(expected, findings[0]), findings


def test_reference_data_is_held_against_its_entries(hochtief):
    custodian = Source.objects.get(standard="custodian")
    custodian.senders = "@bank.example"
    with operation(SYSTEM) as op:
        for record in (
            custodian,
            Source(name="Agent", rank=7),
            Client(name="Made-up Fund", emails="desk@fund.example", address="1 Made-up Street"),
            LedgerRule(holder="house", ledger_account="1000", contra_account="2000"),
            Layout(name="Bank", kind="prices", signature="a,b"),
            ClosedDay(date=may(20), reason="Made up"),
        ):
            save_record(op, record)
    describe_house(hochtief.operator, "Made-up Bank", HouseDetails.Coverage.values[0], "Made up.")
    issuer = Source.objects.filter(standard="issuer")
    check(
        (lambda: issuer.update(rank=9), "source.*rank is 9, but no audit entry changed it from 2"),
        (lambda: issuer.update(senders="@evil.example"), 'source.*senders is "@evil.example"'),
        (issuer.delete, "The standard source Issuer was removed"),
        (lambda: Source.objects.filter(pk=custodian.pk).update(senders=""), 'left it as "@bank.example"'),
        (lambda: Source.objects.create(name="Twin", rank=2, standard="issuer"), 'source ."Twin". was inserted'),
        (lambda: Source.objects.filter(name="Agent").delete(), "corpactions_source was removed"),
        (lambda: Client.objects.update(emails="me@evil.example"), 'positions_client.*emails is "me@evil.example"'),
        (lambda: Client.objects.update(address="Elsewhere"), 'positions_client.*address is "Elsewhere"'),
        (lambda: Account.objects.update(client=Client.objects.get()), 'positions_account.*client is "Made-up Fund"'),
        (lambda: LedgerRule.objects.update(contra_account="9"), 'ledgerrule.*contra_account is "9"'),
        (lambda: Layout.objects.update(answers={"decimal": ","}), "corpactions_layout.*answers is"),
        (lambda: Layout.objects.all().delete(), "corpactions_layout was removed"),
        (lambda: ClosedDay.objects.update(is_open=True), "closedday.*is_open is true"),
        (lambda: HouseDetails.objects.update(name="Other"), 'housedetails.*name is "Other"'),
    )


def test_a_column_that_an_old_entry_lacks_must_have_its_default(listed):
    """As in the products of release 0.1.0."""
    product = Product.objects.get(code="HOT")
    values = AuditEntry.objects.get(subject="HOT", event="added").after
    product.pk, product.code = None, "OLD"
    with operation(SYSTEM) as op:
        product.save()
        op.record("added", product, after={k: v for k, v in values.items() if k != "settlement"} | {"code": "OLD"})
    old = Product.objects.filter(code="OLD")
    check((lambda: old.update(settlement="cash"), 'settlement is "cash", but no audit entry changed it'))


def test_an_action_that_the_first_release_reopened_verifies(approved):
    with operation(SYSTEM) as op:
        approved.revision += 1
        set_action_status(op, approved, "submitted", "reopened")
    check((lambda: CorporateAction.objects.update(revision=1), "revision is 1, but audit entry .* left it as 2"))


def test_roles_tokens_and_authenticators(desk):
    reader, key = desk.person("reader", Role.API_CLIENT).user, "ab" * 20
    users.issue_token(SYSTEM, reader, 5)
    revoked = AuthToken.objects.get()
    users.revoke_tokens(SYSTEM, reader)
    name = users.issue_token(SYSTEM, reader, 5)[:8]
    for user in (desk.operator.user, desk.approver.user):
        totp.enrol(user, key, f"{code_of(bytes.fromhex(key)):06}")
    with operation(SYSTEM) as op:
        identity = Identity.objects.create(issuer="https://sso.example", subject="7", name="reader", user=reader)
        op.record("added", identity, after=snapshot(identity))
    ProviderGrant.objects.create(identity=identity, confirmed_at=timezone.now(), asked_at=timezone.now())
    totp.reset(SYSTEM, desk.operator.user, "Lost.")
    approvers, tokens, devices = Group.objects.get(name="approver"), AuthToken.objects, TOTPDevice.objects
    approval = Permission.objects.filter(codename="approve_corporateaction")
    check(
        (
            lambda: approvers.permissions.remove(approval.get()),
            "approve_corporateaction was taken from the role approver",
        ),
        (approval.delete, "approve_corporateaction was removed or renamed"),
        (Group.objects.filter(name="auditor").delete, "The role auditor was removed"),
        (lambda: Group.objects.create(name="mine").permissions.add(approval.get()), "The group mine has permissions"),
        (lambda: Identity.objects.update(user=desk.approver.user), 'identity.*user is "approver"'),
        (lambda: ProviderGrant.objects.update(confirmed_at=F("asked_at") + timedelta(1)), "grant.*in the future"),
        (revoked.save, f"{revoked.token_key[:8]} of reader was never issued, or was revoked"),
        (lambda: tokens.update(user=desk.approver.user), f"{name} of approver was never issued"),
        (lambda: tokens.update(expiry=F("expiry") + timedelta(1)), f"{name} of reader was edited"),
        (lambda: tokens.update(expiry=None), f"{name} of reader was edited"),
        (lambda: tokens.update(digest="0" * 128), f"{name} of reader was edited"),
        (lambda: tokens.all().delete(), f"{name} of reader was removed"),
        (lambda: devices.update(key="cd" * 20), "totpdevice.*was edited"),
        (lambda: devices.update(tolerance=1000), "totpdevice.*was edited"),
        (lambda: devices.create(user=desk.operator.user), "totpdevice.*was inserted"),
        (lambda: devices.all().delete(), "The authenticator of approver was removed"),
    )


def test_holds_runs_and_uploads(hochtief, approved):
    loaded, waiting = arrive(prices()), arrive("a,b\n1,2\n")
    holds, share, upload = Hold.objects, approved.underlying, Upload.objects.filter(pk=waiting.pk)
    check(
        (lambda: holds.all().delete(), f"Hochtief AG should be held for {approved}"),
        (lambda: holds.update(from_date=may(8)), 'hold.*from_date is "2015-05-08", but the history gives "2015-05-07"'),
        (lambda: holds.update(stops_listing=True), "series_hold.*stops_listing is true"),
        (lambda: holds.create(underlying=share, from_date=EX, cause="CA-99"), "CA-99.*follows from no open action"),
        (lambda: Run.objects.update(state="applied"), 'run.*state is "applied", but the history gives "scheduled"'),
        (lambda: Run.objects.all().delete(), f"The run of {approved} was removed"),
        (lambda: upload.update(status="loading"), f"Row {waiting.pk} of corpactions_upload.*was edited"),
        (lambda: upload.update(result={"doubts": []}), "corpactions_upload.*was edited"),
        (lambda: upload.update(choices={**waiting.choices, "day": "2015-05-04"}), "corpactions_upload.*was edited"),
        (lambda: upload.update(uploaded_by=hochtief.approver.user), "corpactions_upload.*was edited"),
        (upload.delete, f"Row {waiting.pk} of corpactions_upload was removed"),
        (lambda: Upload.objects.create(name="mine.csv"), "mine.csv.*was inserted"),
        (lambda: loaded.chunks.update(content=b"other"), f"The original of upload {loaded.pk} .* was altered"),
        (lambda: UploadChunk.objects.filter(upload=waiting).delete(), f"The original of upload {waiting.pk} "),
    )
    hochtief.edit(approved, ex_date=may(8))
    assert (Run.objects.get().state, CorporateAction.objects.get().status) == ("withdrawn", "draft")
    check((lambda: Run.objects.update(state="scheduled"), 'the history gives "withdrawn"'))


def test_days_progress_results_and_the_feed(applied):
    verify_tonight()
    closed, today = BusinessDay.objects.filter(date=CUM), BusinessDay.objects.filter(is_open=True)
    progress, feed = ShareProgress.objects, FeedRow.objects.order_by("last")
    held = feed.get(type="position")
    positions, told = feed.filter(pk=held.pk), feed.filter(type="product").last()
    first_told = feed.filter(type="action").first()
    last_batch = feed.exclude(batch=None).last()
    misfit = "of corpactions_feedrow.*does not fit"
    check(
        (lambda: today.update(date=may(8)), "businessday.*2015-05-08.*was inserted"),
        (closed.delete, "The business day 2015-05-06 was removed"),
        (lambda: (today.update(is_open=False), closed.update(is_open=True)), "2015-05-06.*is_open is true"),
        (lambda: closed.update(closed_at=timezone.now()), "2015-05-06.*closed_at is"),
        (lambda: progress.update(adjusted_date=None), 'adjusted_date is null, but the history gives "2015-05-07"'),
        (lambda: progress.update(margined_date=may(12)), 'shareprogress.*margined_date is "2015-05-12"'),
        (lambda: progress.update(bridged_days=["2015-05-11"]), "shareprogress.*bridged_days is"),
        (lambda: progress.all().delete(), "The progress of Hochtief AG"),
        (lambda: Verification.objects.update(findings=["Made up."]), "backoffice_verification.*was edited"),
        (lambda: Verification.objects.all().delete(), "backoffice_verification was removed"),
        (lambda: Verification.objects.create(state="passed"), "backoffice_verification.*was inserted"),
        (positions.delete, f"Changes {held.first} to {held.last} were removed from the feed"),
        (lambda: positions.update(type="order"), f"Row {held.pk} {misfit}"),
        (lambda: positions.update(operation=UUID(int=1)), f"Row {held.pk} {misfit}"),
        (lambda: feed.filter(pk=first_told.pk).update(new={**first_told.new, "kind": "split"}), misfit),
        (lambda: feed.filter(pk=told.pk).update(new={**told.new, "code": "X"}), f"told of product {told.record_id} "),
        (feed.filter(last__gte=last_batch.pk).delete, f"lacks the rows that audit entry {last_batch.batch.entry_id} "),
    )


def test_what_is_not_the_programs_is_reported(book):
    table = "positions_position"
    if connection.vendor == "postgresql":
        function = "CREATE OR REPLACE FUNCTION {}() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END'"
        trigger = "CREATE TRIGGER {} BEFORE INSERT ON {} FOR EACH ROW EXECUTE FUNCTION swallow()"
        cases = [
            ([function.format("swallow"), trigger.format("mine", table)], f"{table} has the trigger mine,"),
            (
                [function.format("swallow"), trigger.format("append_only", "series_hold")],
                "hold has the trigger append_",
            ),
            ([f"CREATE RULE mine AS ON INSERT TO {table} DO INSTEAD NOTHING"], f"{table} has the rule mine,"),
            ([f"ALTER TABLE {table} ENABLE ROW LEVEL SECURITY"], f"{table} has row security"),
            ([f"ALTER TABLE {table} ENABLE REPLICA TRIGGER append_only"], f"{table} are missing, disabled"),
            (["ALTER TABLE series_hold DISABLE TRIGGER ALL"], "are disabled on series_hold"),
            ([function.format("refuse_rewrite")], "are missing, disabled or altered"),
        ]
    else:
        trigger = "CREATE TRIGGER {} BEFORE INSERT ON {} BEGIN SELECT RAISE(IGNORE); END"
        cases = [
            ([trigger.format("mine", table.upper())], f"{table} has the trigger mine,"),
            ([trigger.format("series_hold_no_update", "series_hold")], "series_hold has the trigger series_hold_no_"),
        ]
    for statements, expected in cases:
        with undone():
            sql(*statements)
            [finding] = verify().findings
        assert expected in finding


@pytest.mark.both_databases
def test_the_demo_verifies_in_full_and_night_by_night(demo):
    verdicts = [verify_tonight() for _ in range(3)]
    assert [(each.findings, each.part.is_whole) for each in verdicts] == [([], True), ([], False), ([], False)]
