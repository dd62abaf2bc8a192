from datetime import UTC, datetime
from decimal import Decimal
from types import SimpleNamespace
from uuid import UUID

import pytest
from django.apps import apps
from django.core.management import CommandError
from django.db import DatabaseError, connection

from backoffice.actors import SYSTEM, Actor
from backoffice.audit.hashing import GENESIS, entry_hash
from backoffice.audit.trail import operation
from backoffice.models import AppendOnly, AuditEntry
from corpactions.controls.book_reports import Origin, reconcile_series
from corpactions.controls.breaks import add_note
from corpactions.controls.comparison.series import ReportedSeries
from corpactions.controls.reconciliation import accept_breaks, enter_post
from corpactions.models import CorporateAction
from corpactions.workflow import reversals
from series.baskets import set_basket
from series.doubts import end_doubts
from series.identities import change_identity
from series.lookup import SeriesRef
from series.models import ClosingPrice, Underlying
from tests.desk import CUM, EX, JUNE, everything
from tests.support import command, refused


def test_the_hashes_never_change():
    """Stored entries depend on them. The expected values are from sha256sum over the documented text."""
    entry = SimpleNamespace(
        sequence=1,
        operation=UUID(int=1),
        recorded_at=datetime(2015, 5, 6, 18, 0, tzinfo=UTC),
        actor="operator",
        channel="admin",
        event="added",
        subject_type="",
        subject_id="",
        subject="Rück",
        reason="",
        before={},
        after={"b": True, "a": "1.7"},
        digests=[],
        previous_hash=GENESIS,
    )
    assert entry_hash(entry) == "61edca36380f1e8720cda47069a4efef0558ab2b067007df22c20c3587f8b04a"


@pytest.mark.both_databases
def test_every_append_only_table_refuses_updates_and_deletes(demo):
    with operation(SYSTEM) as op:
        _rows_that_the_demo_lacks(op)
    operator, approver = (Actor.at_shell(name) for name in ("operator", "approver"))
    post = enter_post(operator, CorporateAction.objects.earliest("pk"), b"R-factor: 0.5")
    accept_breaks(approver, post, post.breaks.all(), "A typing error.")
    for expiry in (CUM, CUM, EX):  # a break is opened, shown again and closed
        report = reconcile_series(operator, CUM, [ReportedSeries(SeriesRef("NONE", expiry))], Origin())
    add_note(operator, report.new_breaks.all(), "A test.")
    with operation(operator) as op:
        op.record("withdrew", op.append_one(apps.get_model("corpactions.PostWithdrawal")(post=post)))
    dividend = CorporateAction.objects.get(underlying__name="RTL Group SA")
    reversals.approve(approver, reversals.propose_reversal(operator, dividend, "A test."))
    for model in (model for model in apps.get_models() if issubclass(model, AppendOnly)):
        assert model.objects.exists(), model
        for statement in ("UPDATE {} SET recorded_at = recorded_at", "DELETE FROM {}"):
            with pytest.raises(DatabaseError, match="append-only"), connection.cursor() as cursor:
                cursor.execute(statement.format(model._meta.db_table))


def _rows_that_the_demo_lacks(op):
    price, product = ClosingPrice.objects.first(), apps.get_model("series.Product").objects.first()
    approver = apps.get_model("auth.User").objects.get(username="approver")
    op.append([apps.get_model("series.PriceConfirmation")(price=price, confirmed_by=approver)])
    op.append([apps.get_model("positions.MarketOpenInterest")(product=product, business_date=CUM, open_interest=0)])
    op.append(
        [apps.get_model("positions.ExerciseStop")(underlying=price.underlying, effective_date=CUM, is_stopped=True)]
    )
    op.append([apps.get_model("series.CloseSource")(price=price, name="VENDOR")])
    op.append(
        [apps.get_model("corpactions.JournalPosting")(journal=apps.get_model("corpactions.Journal").objects.first())]
    )
    action, client = CorporateAction.objects.first(), apps.get_model("positions.Client").objects.create(name="Made up")
    document = action.client_documents.create(client=client, action=action, business_date=CUM, prepared_by=approver)
    op.append([apps.get_model("corpactions.DocumentContent")(document=document, accounts=[], basis={})])
    op.append([apps.get_model("corpactions.Dispatch")(document=document)])
    receipt = apps.get_model("corpactions.NoticeReceipt").objects.first()
    op.append([apps.get_model("corpactions.ReceiptWithdrawal")(receipt=receipt)])
    op.append([apps.get_model("corpactions.Resolution")(action=receipt.action, overruled=[], resolved_by=approver)])
    doubt = apps.get_model("series.Doubt")(underlying=price.underlying, business_date=CUM, row_id=price.pk)
    end_doubts(op, [op.append_one(doubt)])
    set_basket(op, product, {product.underlying: Decimal(1)}, Decimal(), CUM)
    change_identity(op, product, {"code": "NEW"}, CUM, "test")
    change_identity(op, product.underlying, {"name": "New"}, CUM, "test")


def test_rows_cannot_be_written_without_an_entry_or_be_rounded_on_the_way(listed):
    before, share = everything(), Underlying.objects.get()
    with pytest.raises(RuntimeError, match="without an audit entry"), operation(SYSTEM) as op:
        op.append([ClosingPrice(underlying=share, business_date=CUM, price=Decimal(1))])
    with refused("more than 8 decimals"), operation(SYSTEM) as op:
        op.append([ClosingPrice(underlying=share, business_date=CUM, price=Decimal("1.000000001"))])
    assert everything() == before


def test_fifteen_digits_survive_either_database(listed):
    listed.settle(CUM, {JUNE: "9999999.99999999"})
    assert "9999999.99999999" in listed.export("prices", CUM)
    assert "Verified" in command("verify_audit")[0]


def test_commands_on_users_are_audited_without_secrets(book):
    password = command("add_user", "checker", "approver")[0].split()[-1]
    command("add_user", "feed", "api-client")
    token = command("issue_token", "feed")[0].strip()
    command("createsuperuser", "--noinput", "--username=root", "--email=root@example.org")
    assert [(entry.event, entry.subject) for entry in AuditEntry.objects.order_by("pk")] == [
        ("added", "checker"),
        ("set the password of", "checker"),
        ("added", "feed"),
        ("issued a token to", "feed"),
        ("added", "root"),
    ]
    trail = str(everything())
    assert password not in trail
    assert token not in trail
    assert "md5$" not in trail
    with pytest.raises(CommandError, match="checker is not an active user with the role api-client"):
        command("issue_token", "checker")
