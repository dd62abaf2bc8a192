"""Packs and circulars of reversed, corrected and correcting actions. The events are made up."""

from corpactions.evidence.pack import evidence_pack
from corpactions.inbox.notices import draft_from_notice
from corpactions.workflow import approval
from tests.corpactions.evidence.packs import column, reproduced, rows, unpacked
from tests.corpactions.notices.samples import CIRCULAR
from tests.corpactions.outputs.reading import get, pdf_text
from tests.corpactions.outputs.test_circular import says
from tests.desk import ADJUSTED_CALL, CALL, CUM, DIVIDENDS, everything


def test_a_reversed_action(hochtief, applied):
    action = hochtief.reversed(applied)
    assert column(reproduced(action), "r_factor", "HOT") == ["0.99698341"]
    files = unpacked(evidence_pack(action))
    assert (ADJUSTED_CALL, "100.3026", CALL, "100.0000") in [
        tuple(row.values()) for row in rows(files[f"undoing-{action}/restored.csv"])
    ]
    assert len(rows(files[f"undoing-{action}/withdrawn.csv"])) == len(rows(files["new-series.csv"])) == 15
    assert [(row["actor"], row["event"], row["subject"]) for row in rows(files["approvals.csv"])][-3:] == [
        ("operator", "submitted", f"the reversal of {action}"),
        ("approver", "approved", f"the reversal of {action}"),
        ("approver", "reversed", str(action)),
    ]
    assert "The results below no longer apply" in pdf_text(files["summary.pdf"])

    restored = "HOT 19 Jun 2015 C 63.81 v1 HOT 19 Jun 2015 C 64.00 v0 100.3026 100.0000"
    stale = ["has been applied with", "run-off", "Adjusted options", "New series"]
    says(hochtief, action, "en", "Special dividend (reversed)", restored, "Withdrawn series", never=stale)
    says(
        hochtief, action, "de", "(zurückgenommen)", "Wiederhergestellte Serien", "bleiben gelöscht", never=["Restored"]
    )
    assert get(hochtief.operator.user, "corpactions_corporateaction_positions_csv", action.pk).status_code == 302


def test_a_reversed_takeover_lists_its_offsets(hochtief, taken_over):
    action = hochtief.reversed(taken_over)
    reproduced(action)
    files = unpacked(evidence_pack(action))
    paid = [row["cash"] for row in rows(files["positions.csv"]) if row["account"] == "A"]
    offsets = [row["amount"] for row in rows(files[f"undoing-{action}/offsets.csv"]) if row["account"] == "A"]
    assert (paid, offsets) == (["12500.00", "2849.36", "3687.50"], ["-12500.00", "-2849.36", "-3687.50"])


def test_a_correction_of_a_correction(hochtief):
    first = draft_from_notice(hochtief.operator, CIRCULAR.encode(), "notice.txt")
    approval.approve(hochtief.approver, approval.submit(hochtief.operator, first, first.revision), first.revision)
    hochtief.end_of_day(CUM)
    second = hochtief.corrected(first, terms={**DIVIDENDS, "special_dividend": "2.00"})
    # R = 64.30 / 66.30. The new series lie around 64.30, and those from 60 to 70 were there already.
    new, withdrawn = (
        "58.00; 60.00; 62.00; 64.00; 66.00; 68.00; 70.00",
        "Withdrawn series Product Expiry Strikes HOT 19 Jun 2015 72.00",
    )
    says(
        hochtief,
        second,
        "en",
        "(correction)",
        f"It corrects {first}",
        "C 64.00 v0 62.07 1",
        new,
        withdrawn,
        never=["carried over"],
    )
    says(hochtief, first, "en", "(corrected)", f"The circular {second} gives those", never=["63.81", "Procedure"])
    says(hochtief, first, "de", "(korrigiert)", "gelten nicht mehr")

    third = hochtief.corrected(second, price="65.70")  # R = 62 / 64
    factors = [column(reproduced(each), "r_factor", "HOTF") for each in (first, second, third)]
    assert factors == [["0.99698341"], ["0.96983409"], ["0.96875000"]]
    files = unpacked(evidence_pack(second))
    assert {name.split("/")[0] for name in files if "/" in name} == {
        "notices",
        "reconciliation",
        f"undoing-{first}",
        f"undoing-{second}",
    }
    summary = pdf_text(files["summary.pdf"])
    assert (f"This action corrects {first}" in summary, f"It was replaced by {third}" in summary) == (True, True)
    assert ("A", CALL, "HOT 2015-06-19 C 62.07 v1") in [tuple(row.values())[:3] for row in rows(files["positions.csv"])]


def test_a_correction_pays_after_its_own_day_and_has_a_circular_while_it_waits(desk, rtl_dividend, monkeypatch):
    action = rtl_dividend
    correction = desk.correction(action, price="38.00")
    monkeypatch.setattr("corpactions.actions.status.announce_inputs", lambda shares: None)  # as if the task were lost
    correction = approval.approve(
        desk.approver, correction, correction.revision, acknowledged=approval.review(correction)
    )
    before = everything()
    # R = 32.50 / 37.24
    says(desk, correction, "en", "The results follow", "0.87271751", "exchange day after the correction")
    assert everything() == before
