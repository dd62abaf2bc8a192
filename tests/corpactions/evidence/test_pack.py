import hashlib
import json
import shutil
import subprocess
from decimal import Decimal

import pytest
from django.core.management import CommandError

from backoffice.models import AuditEntry
from backoffice.signin.roles import Role
from corpactions.controls.reconciliation import accept_breaks, enter_post
from corpactions.evidence.pack import evidence_pack
from corpactions.inbox.notices import draft_from_notice
from corpactions.workflow import approval
from series.models import SeriesVersion
from tests.corpactions.evidence.packs import rows, unpacked
from tests.corpactions.notices.samples import CIRCULAR
from tests.corpactions.outputs.reading import get, pdf_text
from tests.desk import ADJUSTED_CALL, CALL, CUM, everything
from tests.support import behind_the_triggers, command

MARKUP = "<b>Bold</b> & <img src=x>"


def test_the_pack_tells_the_whole_story(hochtief, tmp_path):
    hochtief.order("1", CALL)
    action = draft_from_notice(hochtief.operator, CIRCULAR.encode("utf-16"), "../../<i>Rück\\n.txt")
    action = approval.submit(hochtief.operator, action, action.revision, "=1+1")
    approval.approve(hochtief.approver, action, action.revision, MARKUP)
    hochtief.end_of_day(CUM)
    post = enter_post(hochtief.operator, action, b"R-factor: 0.5")
    accept_breaks(hochtief.approver, post, post.breaks.all(), "A typing error.")
    auditor, before = hochtief.person("auditor", Role.AUDITOR).user, AuditEntry.objects.latest("pk")

    response = get(auditor, "corpactions_evidence", action.pk)
    assert response["Content-Disposition"] == f'attachment; filename="evidence-{action}.zip"'
    files = unpacked(response.content)
    assert files["notices/1/original-i-R-ck-n.txt"] == CIRCULAR.encode("utf-16")
    assert [(row["actor"], row["event"], row["reason"]) for row in rows(files["approvals.csv"])][1:] == [
        ("operator", "submitted", "'=1+1"),
        ("approver", "approved", MARKUP),
        ("system", "applied", ""),
    ]
    assert json.loads(files["action.json"])["closing_price"] == "68.00"
    assert ("A", CALL, ADJUSTED_CALL) in [tuple(row.values())[:3] for row in rows(files["positions.csv"])]
    assert [row["reference"] for row in rows(files["deleted-orders.csv"])] == ["1"]
    assert files["reconciliation/post-1.txt"] == b"R-factor: 0.5"
    found = rows(files["reconciliation/findings.csv"])[0]
    assert (found["verdict"], found["the_book"], found["accepted_by"]) == ("break", "0.99698341", "approver")

    told = rows(files["history.csv"])
    assert {"the closing price of Hochtief AG for 2015-05-06", "HOTF"} <= {row["subject"] for row in told}
    hashes = [hashlib.sha256(line).hexdigest() for line in files["history.jsonl"].splitlines()]
    assert hashes == [row["hash"] for row in told]
    assert json.loads(files["head.json"])["sequence"] >= before.sequence

    summary = pdf_text(files["summary.pdf"])
    for phrase in ("Prepared by operator. Approved by approver", MARKUP, "0.99698341", "Every break has been accepted"):
        assert phrase in summary

    shutil.unpack_archive(command("evidence", action, "--output", tmp_path / "pack.zip")[0].strip(), tmp_path)
    listed = dict(line.split("  ")[::-1] for line in (tmp_path / "SHA256SUMS").read_text().splitlines())
    assert listed.keys() == files.keys() - {"SHA256SUMS"}
    assert listed == {name: hashlib.sha256((tmp_path / name).read_bytes()).hexdigest() for name in listed}
    if shutil.which("sha256sum"):
        subprocess.run(["sha256sum", "--strict", "-c", "SHA256SUMS"], cwd=tmp_path, check=True, capture_output=True)
    with pytest.raises(CommandError, match="exists already"):
        command("evidence", action, "--output", tmp_path / "pack.zip")


def test_an_action_that_was_never_applied_has_its_decisions_and_no_result(hochtief):
    action = approval.cancel(hochtief.operator, hochtief.draft(ex_date=None, terms={}), "Called off.")
    before, files = everything(), unpacked(evidence_pack(action))
    assert files.keys() == {"summary.pdf", "approvals.csv", "history.csv", "history.jsonl", "head.json", "SHA256SUMS"}
    assert "Called off." in pdf_text(files["summary.pdf"])
    assert everything() == before
    with pytest.raises(CommandError, match="There is no action CA-0"):
        command("evidence", "CA-0")


def test_the_summary_sums_the_cash_and_says_so_when_the_book_has_been_edited(taken_over):
    # 12,500.00 + 2,849.36 + 3,687.50
    assert "Paid by accounts EUR 19,036.86" in pdf_text(unpacked(evidence_pack(taken_over))["summary.pdf"])
    with behind_the_triggers():
        SeriesVersion.objects.filter(fair_value=Decimal("6.25")).update(fair_value=Decimal("6.26"))
    summary = pdf_text(unpacked(evidence_pack(taken_over))["summary.pdf"])
    assert "do NOT give the stored result" in summary
    assert f"fair_value of {CALL} is stored as 6.2600, but the files give 6.25." in summary
