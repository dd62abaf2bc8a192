from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError
from django.test import Client
from django.urls import reverse

from backoffice.audit.refusals import REFUSED
from backoffice.audit.trail import operation
from backoffice.models import AuditEntry
from backoffice.signin.roles import Role
from corpactions.changes.result_posts import ResultPostWithdrawal
from corpactions.controls.reconciliation import ReconciliationStatus, accept_breaks, enter_post, result_message
from corpactions.models import BreakAcceptance, ResultBreak, ResultPost
from corpactions.workflow import approval
from corpactions.workflow.drafting import ActionDetails
from tests.corpactions.adjustment import test_whole_shares as rtl
from tests.corpactions.notices.test_documents import mail, pdf
from tests.desk import CALL, EVN_ISIN, EX, FLEX, HOCHTIEF, JUNE
from tests.support import command, refused

FIRST = b"Closing price: EUR 68,00\nR-Factor: 0,99698341\nOption: HOT\n6400 0 -> 6318 1"
SECOND = b"6800 0 -> 6779 1\nHOTF JUN15 66.3125 -> 66.1125"


@pytest.fixture
def action(applied):
    return applied


def signed_in(actor):
    client = Client()
    client.force_login(actor.user)
    return client


def url(name, *args):
    return reverse(f"admin:corpactions_{name}", args=args)


def test_a_break_stays_open_until_a_second_person_accepts_it(hochtief, action):
    both = hochtief.person("both", Role.OPERATOR, Role.APPROVER)
    post = enter_post(both, action, FIRST)
    enter_post(both, action, SECOND)
    (wrong,) = ReconciliationStatus.of(action).open_breaks
    assert str(wrong) == "HOT 64.00 v0 strike: the post has 64.00 v0 -> 63.18 v1, the book 64.00 v0 -> 63.81 v1"
    # No part gives the flexible strike or the three sizes.
    assert list(ReconciliationStatus.of(action).counts.values()) == [4, 1, 0, 0, 4, 0]

    for actor, reason, phrase in [
        (both, "A typing error.", "another person must accept"),
        (hochtief.operator, "A typing error.", "no role that may accept breaks"),
        (hochtief.approver, " ", "Give a reason"),
    ]:
        with refused(phrase):
            accept_breaks(actor, post, [wrong], reason)
    with pytest.raises(IntegrityError), operation(both) as op:
        op.append_one(BreakAcceptance(result_break=wrong, entered_by=both.user, accepted_by=both.user, reason="x"))
    assert not BreakAcceptance.objects.exists()
    refusals = AuditEntry.objects.filter(event=REFUSED).order_by("pk")
    assert [entry.actor for entry in refusals] == ["both", "operator", "approver"]

    accept_breaks(hochtief.approver, post, [wrong], "The exchange swapped two digits.")
    assert ReconciliationStatus.of(action).headline == ("good", "Every break has been accepted.")
    with refused("not open"):
        accept_breaks(hochtief.approver, post, [wrong], "Again.")
    command("verify_audit")


def test_posts_that_are_refused_or_no_pass(hochtief):
    action = hochtief.approved(acknowledged=True, ex_date=EX.replace(day=12))
    with refused("has not been applied"):
        enter_post(hochtief.operator, action, FIRST)
    approval.cancel(hochtief.operator, action, "The date was wrong.")
    action = hochtief.applied()
    with refused("nothing that reads as a result"):
        enter_post(hochtief.operator, action, b"See you at 10")
    with refused("no role that may enter result posts"):
        enter_post(hochtief.approver, action, FIRST)
    enter_post(hochtief.operator, action, b"XYZ 6400 0 -> 6381 1")
    assert ReconciliationStatus.of(action).headline[0] == "bad"
    with refused("already part 1"):
        enter_post(hochtief.operator, action, b"XYZ 6400 0 -> 6381 1\r\n")


def test_in_the_admin(hochtief, action):
    operator, approver = signed_in(hochtief.operator), signed_in(hochtief.approver)
    auditor = signed_in(hochtief.person("auditor", Role.AUDITOR))
    assert "has not been entered" in operator.get(action.get_absolute_url()).text
    assert "Either paste" in operator.post(url("resultpost_add"), {"action": action.pk}).text
    pasted = {"action": action.pk, "text": FIRST.decode() + "\n<script>alert(1)</script>"}
    page = operator.post(url("resultpost_add"), pasted, follow=True).text
    assert ("One break is open." in page, "<script>alert" in page, "&lt;script&gt;alert" in page) == (True, False, True)
    operator.post(url("resultpost_add"), {"action": action.pk, "file": SimpleUploadedFile("two.txt", SECOND)})
    post, wrong = ResultPost.objects.get(part=1), ResultBreak.objects.get()
    for name, args in [("resultpost_changelist", []), ("resultbreak_change", [wrong.pk])]:
        assert auditor.get(url(name, *args)).status_code == 200
    assert "63.18" in auditor.get(url("resultbreak_changelist")).text

    accept, decision = url("resultpost_accept", post.pk), {"breaks": wrong.pk, "reason": "Two digits are swapped."}
    assert [client.post(accept, decision).status_code for client in (operator, auditor)] == [403, 403]
    assert " checked" in approver.get(f"{accept}?breaks={wrong.pk}").text
    assert "Two digits are swapped." in approver.post(accept, decision, follow=True).text
    assert "63.18" not in auditor.get(url("resultbreak_changelist")).text
    assert "63.18" in auditor.get(url("resultbreak_changelist") + "?state=accepted").text

    download = auditor.get(url("resultpost_message", action.pk))
    assert download["Content-Disposition"] == f'attachment; filename="{action}-result.txt"'
    for line in ("R-factor: 0.99698341", "64.00 v0 -> 63.81 v1", "63.1275 v0 -> 62.9371 v1 flex", "66.3125 -> 66.1125"):
        assert line in download.text
    assert auditor.get(url("resultpost_message", action.pk + 1)).status_code == 404


def test_the_parts_are_judged_together(hochtief, action):
    """The book has three strikes and one future."""

    def headline_after(text):
        enter_post(hochtief.operator, action, text)
        return ReconciliationStatus.of(action).headline

    assert headline_after(b"Option: HOT\n6400 0 -> 6381 1\n6800 0 ->")[0] == "warn"
    assert headline_after(b"6779 1")[0] == "good"
    assert headline_after(b"7200 0 -> 7178 1") == (
        "warn",
        "One figure of the post matches nothing in the book. The post confirms 2 of our 4 series.",
    )
    headline_after(b"HOTF JUN15 66.3125 -> 66.1125")
    assert ReconciliationStatus.of(action).coverage == "The post confirms 3 of our 4 series."
    for part in (1, 3):
        hochtief.changed(ResultPostWithdrawal(ResultPost.objects.get(part=part)))
    status = ReconciliationStatus.of(action)
    assert (status.headline[0], status.coverage) == ("good", "The post confirms 1 of our 4 series.")
    assert headline_after(b"Because of a fault, every open position gets a contract size of 101.")[0] == "warn"


def test_a_later_part_can_show_that_an_earlier_row_displaces_a_strike(hochtief, action):
    first = enter_post(hochtief.operator, action, b"Option: HOT\n63.1275 0 -> 62.9371 1\n65.00 0 -> 64.80 1")
    assert not first.breaks.exists()
    enter_post(hochtief.operator, action, b"68.00 0 -> 67.79 1")
    enter_post(hochtief.operator, action, b"R-factor: 0.99698341")
    assert [(each.subject, each.line) for each in first.breaks.all()] == [("HOT 64.00 v0 strike", 3)]
    assert not ReconciliationStatus.of(action).having("only in the post")


def test_parts_as_release_0_1_0_stored_them(hochtief, action):
    def row(verdict, strike, line=1):
        return [verdict, line, f"HOT {strike} v0 strike", "" if line is None else "theirs", "ours"]

    outcomes = [
        [row("match", "64.00"), row("only in the post", "72.00"), row("only in the book", "68.00", None)],
        [row("match", "68.00"), row("only in the book", "63.1275", None)],
    ]
    with operation(hochtief.operator) as op:
        for part, outcome in enumerate(outcomes, start=1):
            about = {"name": "old", "text": f"part {part}", "entered_by": hochtief.operator.user}
            post = op.append_one(ResultPost(action=action, part=part, outcome=outcome, **about))
        op.record("entered a result post for", action)
    assert list(ReconciliationStatus.of(action).counts.values()) == [2, 0, 0, 1, 1, 0]
    assert "The post confirms 2 of our 3 series." in signed_in(hochtief.operator).get(post.get_absolute_url()).text


def test_several_files_become_parts(hochtief, action):
    operator = signed_in(hochtief.operator)

    def upload(**files):
        files = [SimpleUploadedFile(name, content) for name, content in files.items()]
        return operator.post(url("resultpost_add"), {"action": action.pk, "file": files}, follow=True).text

    assert "two has the same text as one." in upload(one=SECOND, two=SECOND)
    page = upload(page10=mail(SECOND.decode()), page9=pdf("Option: HOT\n6400 0 -> 6381 1"))
    assert ("Saved parts 1 to 2" in page, "The post confirms 3 of our 4 series." in page) == (True, True)
    assert list(ResultPost.objects.order_by("part").values_list("name", flat=True)) == ["page9", "page10"]


def assert_reads_back(desk, action, phrase):
    message = result_message(action)
    assert phrase in message
    post = enter_post(desk.operator, action, message.encode())
    assert ({each.verdict for each in post.findings}, post.breaks.count()) == ({"match"}, 0)
    assert ReconciliationStatus.of(action).headline[0] == "good"


@pytest.mark.parametrize(
    ("kind", "terms", "phrase"),
    [
        ("special_dividend", HOCHTIEF.terms, "Version 0: 100.0000 -> Version 1: 100.3026"),
        ("split", {"old_shares": "1", "new_shares": "2"}, "64.00 v0 -> 32.00 v1"),
        ("spin_off", {"method": "basket", "components": {EVN_ISIN: "0.5"}}, f"{EVN_ISIN} = 0.5"),
        ("identifier_change", {"new_name": "Tiefhoch AG"}, "Not adjusted: HOT"),
    ],
)
def test_our_message_reads_back(hochtief, kind, terms, phrase):
    hochtief.add_products(EVN_ISIN, "EVN AG", EVN="option")
    action = hochtief.applied(ActionDetails(kind, terms, EX, ["HOT", "HOTF"]), acknowledged=True)
    assert_reads_back(hochtief, action, phrase)


def test_our_message_for_a_takeover_reads_back(hochtief):
    action = hochtief.draft(ActionDetails("cash_takeover", {"offer_price": "70.00"}, EX, ["HOT", "HOTF"]))
    hochtief.figures(action, "fair_value", {CALL: "6.25", FLEX: "7.1234", JUNE: "70"})
    action.refresh_from_db()
    action = approval.submit(hochtief.operator, action, action.revision)
    approval.approve(hochtief.approver, action, action.revision, acknowledged=approval.review(action))
    hochtief.end_of_day(action.last_cum_date)
    assert_reads_back(hochtief, action, "HOT 2015-06-19 64.00 C v0 = 6.25")


def test_our_message_with_whole_shares_and_a_skipped_product_reads_back(desk):
    desk.add_products(rtl.ISIN, "RTL Group SA", RGS="option", RGSF="stock_future")
    desk.list_series(rtl.CALL, rtl.FUTURE)
    desk.close_at(rtl.CUM, Decimal("37.90"), rtl.ISIN)
    desk.hold(rtl.CUM, {rtl.CALL: 1})
    desk.settle(rtl.CUM, {rtl.CALL: "6.19"})
    action = desk.applied(rtl.RTL, rtl.ISIN)
    assert "Not adjusted, no open interest: RGSF" in result_message(action)
    assert_reads_back(desk, action, "RGS 2026-06-19 32.00 C v0 = 2.00")
    assert not enter_post(desk.operator, action, b"RGS JUN26 32.00 C = 2").breaks.exists()
    assert enter_post(desk.operator, action, b"RGSF JUN26 37.2 -> 32.4523").breaks.get().ours == "not adjusted"
