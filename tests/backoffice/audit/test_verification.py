"""Each edit is made behind the triggers, as someone with the database's password could, and then rolled back."""

import json
import threading
from contextlib import contextmanager
from decimal import Decimal
from uuid import UUID

import pytest
from django.contrib.auth.models import Group, Permission, User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.db import connection, transaction
from django.db.models import ProtectedError
from django.test import Client
from django.urls import reverse

from backoffice.actors import SYSTEM
from backoffice.audit.hashing import entry_hash
from backoffice.audit.models import Verification
from backoffice.audit.records import delete_record, save_record
from backoffice.audit.trail import operation
from backoffice.audit.verification.chain import Head
from backoffice.celery import app
from backoffice.database.snapshot import consistent_snapshot
from backoffice.models import AuditEntry, Batch
from backoffice.signin.roles import Role
from corpactions.controls import verification
from corpactions.controls.verification import verify
from corpactions.inbox.notices import draft_from_notice
from corpactions.models import Adjustment, CorporateAction, Notice
from positions.models import Account, Position
from series.models import ClosedDay, Product, SeriesVersion, SettlementPrice, Underlying
from tests.corpactions.notices.samples import CIRCULAR
from tests.corpactions.outputs.reading import page_text
from tests.desk import CUM, DIVIDENDS, JUNE, everything, may
from tests.support import behind_the_triggers, command, drop_triggers, refused


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def found_after(tamper, *heads):
    with undone():
        with behind_the_triggers():
            tamper()
            if connection.vendor == "postgresql":  # a table with checks pending takes no trigger
                sql("SET CONSTRAINTS ALL IMMEDIATE")
        return verify(heads).findings


def sql(*statements):
    with connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)


def copy(row, **changes):
    values = type(row).objects.values().get(pk=row.pk)
    return type(row).objects.create(**{**values, "id": 10**6, **changes})


def remove(row):
    """With the feed's pointers to it, as the foreign keys demand."""
    try:
        type(row).objects.filter(pk=row.pk).delete()
    except ProtectedError as error:
        for pointer in error.protected_objects:
            remove(pointer)
        remove(row)


def rehash(sequence):
    entry = AuditEntry.objects.get(pk=sequence)
    entry.actor = "nobody"
    AuditEntry.objects.filter(pk=sequence).update(actor=entry.actor, hash=entry_hash(entry))


def test_the_first_finding_names_what_was_touched(applied):
    assert verify().findings == []
    position = Position.objects.get(long=4)
    row, batch = Position.objects.filter(pk=position.pk), Batch.objects.get(table="positions.position")
    batches, entries, by = Batch.objects.filter(pk=batch.pk), AuditEntry.objects, f"audit entry {batch.entry_id}"
    named, inserted = f"Row {position.pk} of positions_position", "Row 1000000 of positions_position"
    intact = f"A batch of {by} was edited or removed. Its rows in positions_position are intact."
    forged = {"id_ranges": [[10**6, 10**6]], "marks": b"1234"}
    cases = [
        (lambda: entries.filter(pk=3).update(actor="nobody"), ["Audit entry 3 was changed"]),
        (lambda: remove(entries.get(pk=2)), ["Audit entry 2 is missing", "was inserted"]),
        (lambda: rehash(3), ["Audit entry 4 does not follow"]),
        (
            lambda: entries.filter(pk=3).update(digests=[7]),
            ["3 was changed", "digests of audit entry 3 cannot be read"],
        ),
        (lambda: row.update(long=5), [(named, f"was edited after {by}")]),
        (lambda: row.update(operation=UUID(int=1)), [(named, "was edited")]),
        (row.delete, [f"{named} was removed after {by}"]),
        (lambda: copy(position), [(inserted, "was inserted")]),
        (lambda: copy(position, operation=UUID(int=1)), [(inserted, "was inserted")]),
        (lambda: (copy(position), row.delete()), [f"{named} was removed", (inserted, "was inserted")]),
        (lambda: (copy(position), copy(batch, **forged)), ["Batch 1000000 was inserted", (inserted, "was inserted")]),
        (lambda: remove(batch), [intact]),
        (lambda: batches.update(marks=bytes(len(batch.marks))), [intact]),
        (lambda: batches.update(id_ranges=[[1, 10**15]]), [intact]),
        (lambda: batches.update(id_ranges={"a": 1}), [intact]),
        (lambda: batches.update(table="series.contract"), [intact]),
        (lambda: (remove(batch), copy(position)), [intact, (inserted, "was inserted")]),
        (lambda: (remove(batch), row.update(long=5)), [f"The rows of {by} in positions_position were changed"]),
        (
            lambda: SeriesVersion.objects.filter(strike=Decimal("63.81")).update(strike=Decimal("63.80")),
            [
                'of series_seriesversion ("HOT 2015-06-19 C 63.80 v1") was edited',
                "new strike of HOT 2015-06-19 C 64.00 v0 is stored as 63.8000, but the rules give 63.81",
            ],
        ),
        (lambda: Adjustment.objects.update(r_factor=Decimal("0.9")), ["was edited", "but the rules give 0.99698341"]),
        (
            lambda: CorporateAction.objects.update(terms={**DIVIDENDS, "special_dividend": "0.30"}),
            ['("CA-', "are not the ones that were applied"],
        ),
        (
            lambda: CorporateAction.objects.update(status="approved"),
            [
                'status is "approved", but audit entry',
                "should be held for CA-",
                "was applied, but is marked as approved",
            ],
        ),
    ]
    if connection.vendor == "sqlite":
        for cell in ("recorded_at = x'ff'", "business_date = '2015-13-45'", "operation = 'none'"):
            statement = f"UPDATE positions_position SET {cell} WHERE id = {position.pk}"
            cases.append((lambda statement=statement: sql(statement), [(named, "was edited")]))
    for tamper, expected in cases:
        findings = found_after(tamper)
        assert len(findings) == len(expected), findings
        for finding, phrases in zip(findings, expected, strict=True):
            assert all(phrase in finding for phrase in ([phrases] if isinstance(phrases, str) else phrases)), findings


def test_a_row_is_named_in_a_later_batch_and_a_flood_is_cut_short(listed):
    contract = listed.contract(JUNE, CUM)
    with operation(SYSTEM) as op:
        rows = [(contract.pk, CUM, Decimal(price)) for price in range(2500)]
        ids = op.append_values(SettlementPrice, ["contract_id", "business_date", "price"], rows)
        op.record("entered", "prices")
    prices = SettlementPrice.objects.all()
    [finding] = found_after(lambda: prices.filter(pk=ids[2100]).update(price=1))
    assert finding.startswith(f"Row {ids[2100]} of series_settlementprice")
    findings = found_after(lambda: prices.filter(pk__gte=ids[999]).delete())
    assert [finding.split()[1] for finding in findings] == [str(pk) for pk in ids[999:1019]]
    [finding] = found_after(lambda: remove(Batch.objects.filter(operation=op.id).order_by("pk")[1]))
    assert finding.endswith("are intact.")


def test_rows_that_are_edited_in_place_are_held_against_their_entries(hochtief, approved):
    action, share = approved, Underlying.objects.get()
    with operation(SYSTEM) as op:  # lawful changes, of which entries about other rows know nothing
        share.name = "Hochtief SE"
        save_record(op, share)
        for day in (20, 21):
            save_record(op, closed := ClosedDay(date=may(day), reason="Made up"))
        delete_record(op, closed)
    hochtief.add_products("AT0000741053", "EVN AG", EVN="option")
    assert verify().findings == []
    hot, user = Product.objects.filter(code="HOT"), hochtief.operator.user
    approvers, approval = Group.objects.get(name="approver"), Permission.objects.get(codename="approve_corporateaction")
    for tamper, expected in [
        (lambda: hot.update(strike_decimals=3), '("HOT") was edited: strike_decimals is 3, but audit entry'),
        (lambda: hot.update(underlying=Underlying.objects.get(name="EVN AG")), 'underlying is "EVN AG"'),
        (lambda: Underlying.objects.filter(pk=share.pk).update(name="Hochtief AG"), 'left it as "Hochtief SE".'),
        (lambda: Account.objects.filter(code="A").update(code="C"), 'code is "C"'),
        (lambda: user.groups.add(approvers), 'groups is ["approver","operator"]'),
        (lambda: user.user_permissions.add(approval), "user_permissions is"),
        (lambda: User.objects.filter(pk=user.pk).update(is_superuser=True), "is_superuser is true"),
        (lambda: User.objects.create(username="ghost"), 'of auth_user ("ghost") was inserted'),
        (lambda: ClosedDay.objects.all().delete(), "of series_closedday was removed"),
        (lambda: action.products.remove(hot.get()), 'products is ["HOTF"]'),
        (lambda: CorporateAction.objects.update(published_r=Decimal("0.5")), 'published_r is "0.5"'),
        (lambda: Group.objects.get(name="auditor").permissions.add(approval), "The role auditor was given"),
    ]:
        [finding] = found_after(tamper)
        assert expected in finding


def test_triggers_that_are_missing_or_blunted_are_found(book):
    if connection.vendor == "postgresql":
        blunt = ["ALTER TABLE positions_position DISABLE TRIGGER append_only"]
    else:
        name = "positions_position_no_update"
        blunt = [
            f"DROP TRIGGER {name}",
            f"CREATE TRIGGER {name} BEFORE UPDATE ON positions_position BEGIN SELECT 1; END",
        ]
    with undone():
        sql(*blunt)
        assert verify().findings == ["The append-only triggers of positions_position are missing, disabled or altered."]
    with undone():
        drop_triggers()
        assert "backoffice_auditentry, backoffice_batch" in verify().findings[0]
    assert verify().findings == []


def test_only_an_exported_head_shows_a_chain_that_was_cut_or_rewritten(listed, tmp_path, capsys):
    with operation(SYSTEM) as op:
        op.record("noted", "something awkward")
    path, last, before = tmp_path / "head.json", AuditEntry.objects.count(), everything()
    command("verify_audit", "--export-head", path)
    assert everything() == before
    head = Head.read(path.read_bytes(), path.name)
    for tamper, expected in [
        (
            lambda: remove(AuditEntry.objects.get(pk=last)),
            f"it ends at entry {last - 1}, but the exported head is entry {last}",
        ),
        (lambda: rehash(last), f"The history up to entry {last} was rewritten"),
    ]:
        assert found_after(tamper) == []
        [finding] = found_after(tamper, head)
        assert expected in finding

    listed.load_last_cum_day()
    assert f"up to entry {last} is as it was" in command("verify_audit", "--head", path)[0]
    with pytest.raises(CommandError, match="exists already"):
        command("verify_audit", "--export-head", path)
    path.write_text(json.dumps({"sequence": last, "hash": "a" * 64}))
    with pytest.raises(CommandError, match="does not verify"):
        call_command("verify_audit", "--head", path, "--export-head", tmp_path / "next.json")
    assert ("was rewritten" in capsys.readouterr().out, (tmp_path / "next.json").exists()) == (True, False)


def test_what_is_no_head_is_refused():
    good = {"sequence": 1, "hash": "a" * 64}
    assert Head.read(json.dumps(good).encode("utf-16"), "h.json") == Head(**good)
    bad = [
        [],
        {},
        good | {"sequence": -1},
        good | {"sequence": True},
        good | {"sequence": 10**30},
        good | {"hash": "a"},
    ]
    for content in ["", "{", "[" * 9000, *map(json.dumps, bad)]:
        with refused("h.json"):
            Head.read(content.encode(), "h.json")


def test_a_writer_neither_waits_for_a_verification_nor_shows_in_it(listed):
    def write():
        listed.settle(CUM, {JUNE: "66.3125"})
        connection.close()

    with consistent_snapshot():
        head, writer = Head.now(), threading.Thread(target=write)
        writer.start()
        writer.join(50)
        assert not writer.is_alive()
        verdict = verify()
    assert (verdict.findings, verdict.head) == ([], head)
    assert verify().head.sequence > head.sequence


def test_an_auditor_presses_the_button_and_the_night_reports_a_failure(hochtief):
    client, add = Client(), reverse("admin:backoffice_verification_add")
    client.force_login(hochtief.person("auditor", Role.AUDITOR).user)
    head = client.get(reverse("admin:backoffice_verification_head")).content
    assert "h.json is not an exported head" in page_text(client.post(add, {"head": SimpleUploadedFile("h.json", b"7")}))
    text = page_text(client.post(add, {"head": SimpleUploadedFile("h.json", head)}, follow=True))
    assert f"The history verifies. Up to entry {json.loads(head)['sequence']}, it is as it was" in text
    first, entries = Verification.objects.get(), AuditEntry.objects.count()
    assert str(AuditEntry.objects.latest("pk")) == f"auditor ran {first}"
    verification.verify_audit(first.pk)  # delivered again
    assert AuditEntry.objects.count() == entries

    lost = Verification.objects.create(requested_by="auditor")
    assert "is under way" in page_text(client.get(lost.get_absolute_url()))
    Account.objects.filter(code="A").update(name="<b>Mine</b>")

    app.tasks[app.conf.beat_schedule["verify-audit"]["task"]].delay()
    failed = Verification.objects.filter(state="failed").order_by("pk")
    assert [(each.requested_by, len(each.findings)) for each in failed] == [("auditor", 1), ("system", 1)]
    for url in (lost.get_absolute_url(), reverse("admin:backoffice_verification_changelist")):
        assert 'name is "<b>Mine</b>"' in page_text(client.get(url))


@pytest.mark.logs_an_error
def test_a_check_that_breaks_down_is_a_failure(desk, monkeypatch):
    def breaking(error):
        yield "So far."
        raise error

    monkeypatch.setattr(verification, "action_findings", lambda part: breaking(ValueError("no date")))
    assert verify().findings == [
        "So far.",
        "The check of the applied actions stopped at a value that cannot be read: ValueError('no date')",
    ]
    monkeypatch.setattr(verification, "action_findings", lambda part: breaking(OSError()))
    verification.verify_audit()
    assert list(Verification.objects.values_list("state", "findings")) == [
        ("failed", ["The check did not finish. The server's log has the OSError."])
    ]


def test_a_value_where_there_was_none_and_another_notice_of_the_same_name_are_found(listed):
    action = draft_from_notice(listed.operator, CIRCULAR.encode(), "The pasted text")
    with operation(listed.operator) as op:
        other = op.append_one(Notice(name="The pasted text", original=b"", text="", reading={}))
        op.record("read", other)
    assert verify().findings == []
    Product.objects.filter(code="HOT").update(strike_step=5)
    CorporateAction.objects.update(notice=other)
    step, notice = verify().findings
    assert 'strike_step is "5"' in step
    assert notice == f"{action} names a notice that was never filed for it."
