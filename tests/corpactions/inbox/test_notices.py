"""The updates and cancellations are made up."""

import hashlib
from decimal import Decimal

from django.contrib.auth.models import User
from django.test import Client
from django.urls import reverse

from corpactions.actions.warnings import approval_warnings
from corpactions.inbox.notices import Intake, IntakeResult, take_notice
from corpactions.models import CorporateAction
from corpactions.workflow import approval
from tests.corpactions.notices.samples import CIRCULAR
from tests.desk import DIVIDENDS, EX, HOT_ISIN, everything, may
from tests.support import command, refused

UPDATE = "Hochtief AG: Sonderdividende\nKorrektur: Die Sonderdividende beträgt EUR 0,25."
CANCELLATION = f"Die Zahlung auf die Aktie {HOT_ISIN} wurde abgesagt."


def take(desk, text, **options):
    return take_notice(desk.operator, text.encode(), "notice.txt", **options)


def approved(desk):
    action = take(desk, CIRCULAR).action
    action = approval.submit(desk.operator, action, action.revision)
    return approval.approve(desk.approver, action, action.revision)


def client_of(user):
    client = Client()
    client.force_login(user)
    return client


def test_the_same_notice_twice_makes_one_action_and_keeps_its_approval(listed):
    action, before = approved(listed), everything()
    assert take(listed, CIRCULAR) == Intake(action, IntakeResult.KNOWN)
    assert everything() == before
    assert take(listed, CIRCULAR.replace("\n", "\r\n")) == Intake(action, IntakeResult.KNOWN)
    changed = {table for table, rows in everything().items() if rows != before[table]}
    inbox = {"corpactions.InboxDelivery", "corpactions.Notice", "corpactions.InboxItem"}  # its original is kept
    assert changed == {*inbox, "backoffice.AuditEntry", "backoffice.Batch"}


def test_an_update_shows_what_changed_and_needs_a_new_approval(listed):
    first = approved(listed)
    action = take(listed, UPDATE).action
    assert (action, action.status, action.approved_by, action.run.state) == (first, "draft", None, "withdrawn")
    assert action.receipts.latest("pk").changes == [["special dividend", "0.20", "0.25"]]
    assert "Changed by this notice" in client_of(listed.approver.user).get(action.get_absolute_url()).text
    assert take(listed, CIRCULAR).action.terms["special_dividend"] == "0.25"  # the old notice does not undo it
    command("verify_audit")


def test_an_update_keeps_what_staff_typed_where_it_is_silent(listed):
    listed.draft(indicative_price=Decimal(68))
    action = take(listed, UPDATE).action
    assert (action.terms, action.ex_date) == ({**DIVIDENDS, "special_dividend": "0.25"}, EX)
    assert (action.indicative_price, action.successor_codes) == (68, {"HOTF": "HOTG"})
    assert (action.products.count(), action.skip_without_open_interest) == (2, False)


def test_an_update_never_relabels_an_amount_with_another_currency(listed):
    listed.draft()
    intake = take(listed, UPDATE.replace("EUR", "USD"))
    assert (intake.outcome, intake.action.terms) == (IntakeResult.CONFLICTS, DIVIDENDS)
    [note] = [each for each in intake.action.receipts.get().notes if "amounts are in USD" in each]
    assert "regular dividend" in note


def test_other_terms_for_another_ex_date_are_another_action_and_an_update_must_then_say_which(listed):
    first = listed.draft(ex_date=may(28), terms={**DIVIDENDS, "special_dividend": "0.90"})
    assert take(listed, CIRCULAR).action != first
    with refused("could be about CA-", "Name the action"):
        take(listed, UPDATE)
    assert take(listed, UPDATE, action=first).action == first


def test_a_cancellation_stops_the_run_and_leads_to_cancelling(listed):
    first, intake = approved(listed), take(listed, CANCELLATION)
    action = intake.action
    assert (action, intake.outcome, action.status, action.terms) == (first, IntakeResult.TO_CANCEL, "draft", DIVIDENDS)
    page = client_of(listed.operator.user).get(action.get_absolute_url()).text
    assert "The latest notice cancels this action" in page
    assert "/cancel/?reason=Cancelled%20by%20the%20notice%3A%20" in page
    german = client_of(listed.operator.user).get(action.get_absolute_url(), headers={"Accept-Language": "de"}).text
    assert "/cancel/?reason=Durch%20die%20Mitteilung%20abgesagt%3A%20" in german
    assert "reads as a cancellation" in approval.review(action)[0]  # should it be submitted again


def test_a_cancellation_never_makes_a_draft(listed):
    with refused("reads as a cancellation"):
        take(listed, CIRCULAR + CANCELLATION)
    assert not CorporateAction.objects.exists()


def test_an_applied_action_is_not_updated(hochtief, applied):
    with refused("has been applied"):
        take(hochtief, CIRCULAR.replace("0,20", "0,25"))


def test_a_live_product_that_the_notice_omits_is_pointed_out(listed):
    listed.add_products(HOT_ISIN, "Hochtief AG", HOT1="option")
    assert "leaves out HOT1" in approval_warnings(take(listed, CIRCULAR).action)[0]


def test_the_page_highlights_the_values_and_escapes_the_rest(listed):
    action = listed.edit(take(listed, CIRCULAR + "<img src=x>").action, terms={**DIVIDENDS, "regular_dividend": "1.75"})
    page = client_of(listed.operator.user).get(action.get_absolute_url()).text
    assert 'title="Special dividend">EUR 0,20</mark>' in page
    assert "The notice says 1.70" in page
    assert "&lt;img src=x&gt;" in page


def test_the_original_is_an_attachment_for_those_who_may_view_it(listed):
    notice = take(listed, CIRCULAR).action.notice
    url = reverse("admin:corpactions_notice_original", args=[notice.pk])
    response = client_of(listed.approver.user).get(url)
    assert response.getvalue() == CIRCULAR.encode()
    assert response["Content-Disposition"] == 'attachment; filename="notice.txt"'
    assert notice.sha256 == hashlib.sha256(CIRCULAR.encode()).hexdigest()
    assert client_of(User.objects.create_user("guest", is_staff=True)).get(url).status_code == 403
