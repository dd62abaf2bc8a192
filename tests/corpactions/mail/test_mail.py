"""Mail goes to a real SMTP server on loopback."""

from datetime import datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from django.contrib.auth.models import User
from django.core.management import CommandError
from django.utils import timezone

from backoffice.actors import SYSTEM, Actor
from backoffice.audit.records import save_record
from backoffice.audit.trail import operation
from backoffice.signin.roles import Role
from corpactions.adjustment import run
from corpactions.controls.verification import verify_audit
from corpactions.mail.sending import send_mail
from corpactions.models import Mailing
from corpactions.runoff import reinstatement
from corpactions.workflow import approval
from series.closing_prices import CloseEntry, record_closes
from series.models import ClosingPrice, Underlying
from tests.desk import ADJUSTED_CALL, CALL, CUM, EX, JUNE, may
from tests.smtp import Mailbox, smtp_server, unused_port
from tests.support import command


class Inbox(Mailbox):
    def take(self):
        """Recipients' names, subject and body of what has arrived since the last look."""
        taken, self.messages = self.messages, []
        return [
            (
                " ".join(address.partition("@")[0] for address in to),
                message["Subject"].removeprefix("[corpactions] "),
                message.get_content().replace("\r\n", "\n"),
            )
            for to, message in taken
        ]


@pytest.fixture
def inbox(listed, settings):
    listed.person("both", Role.OPERATOR, Role.APPROVER)
    listed.person("auditor", Role.AUDITOR)
    with operation(SYSTEM) as op:
        for user in User.objects.all():
            user.email = f"{user}@example.org"
            save_record(op, user)
    with smtp_server(settings, Inbox()) as handler:
        yield handler


def at(monkeypatch, day, hour):
    now = datetime(day.year, day.month, day.day, hour, tzinfo=ZoneInfo("Europe/Berlin"))
    monkeypatch.setattr(
        "corpactions.mail.sending.timezone", type("Clock", (), {"now": timezone.now, "localtime": lambda: now})
    )


def test_those_who_may_approve_hear_of_each_submission_once(inbox, listed):
    both = listed.person("second", Role.OPERATOR, Role.APPROVER)
    User.objects.filter(username="second").update(email="second@example.org")
    action = listed.submitted(by=both)
    [(to, subject, body)] = inbox.take()
    assert (to, subject) == ("approver both", f"Approval wanted: {action} (Hochtief AG)")
    assert "Ex-date: 2015-05-07" in body
    assert body.endswith(f"http://127.0.0.1:8000{action.get_absolute_url()}\n")
    assert command("send_mail")[0] == "Messages sent: 0.\n"

    approval.reject(listed.approver, action, "Look again.")
    approval.submit(listed.operator, action, action.revision)
    assert [to for to, _, _ in inbox.take()] == ["approver both"]


def test_a_recipient_who_is_deferred_gets_the_mail_later_and_nobody_gets_it_twice(inbox, listed, caplog):
    listed.person("gone", Role.APPROVER)
    User.objects.filter(username="gone").update(email="gone@example.org")
    inbox.replies = {"both@example.org": "450 Mailbox busy", "gone@example.org": "550 No such user"}
    listed.submitted()

    def next_try():
        Mailing.objects.update(tried_at=timezone.now() - timedelta(minutes=5))
        send_mail()
        return [to for to, subject, _ in inbox.take() if subject.startswith("Approval wanted")]

    assert [to for to, _, _ in inbox.take()] == ["approver"]
    assert "Mailbox busy" in caplog.text
    assert next_try() == []
    inbox.replies = {}
    assert (next_try(), next_try()) == (["both"], [])


def test_a_typed_closing_price_is_put_to_the_other_approvers(inbox, listed):
    listed.approved()
    inbox.take()
    both = Actor.at_shell("both")
    record_closes(both, CUM, [CloseEntry(Underlying.objects.get(), Decimal(68))], how=ClosingPrice.Source.TYPED)
    assert [mail[:2] for mail in inbox.take()] == [("approver", "Approval wanted: Closing price of Hochtief AG")]


def test_a_deadline_is_told_as_it_nears_with_what_is_missing(inbox, listed, monkeypatch):
    at(monkeypatch, may(5), 12)
    listed.hold(may(5), {CALL: 20, JUNE: 10})
    action = listed.draft()
    send_mail()
    [(to, subject, body)] = inbox.take()
    assert (to, subject) == ("approver both operator", f"Due on 2015-05-06 and not approved: {action} (Hochtief AG)")
    assert "closing price" not in body

    approval.approve(listed.approver, approval.submit(listed.operator, action, 1), 1)
    inbox.take()
    at(monkeypatch, CUM, 18)
    listed.end_of_day(may(5))
    listed.close_at(CUM, "68.00")
    assert (send_mail(), inbox.take()) == (0, [])

    at(monkeypatch, CUM, 19)
    assert (send_mail(), send_mail()) == (1, 0)
    [(_, subject, body)] = inbox.take()
    assert subject.startswith("Due tonight and not ready")
    assert body.splitlines()[2:4] == [
        "Missing: the positions in Hochtief AG for 2015-05-06.",
        f"Missing: the settlement price for 2015-05-06 of {JUNE}.",
    ]

    listed.end_of_day(CUM)
    assert [subject for _, subject, _ in inbox.take()] == [f"Overdue since 2015-05-06: {action} (Hochtief AG)"]


@pytest.mark.logs_an_error
def test_a_failed_run_a_retirement_and_a_reinstatement_are_told(inbox, hochtief, monkeypatch):
    action = hochtief.approved(wait_for_successor=False)
    inbox.take()
    with monkeypatch.context() as broken:
        broken.setattr(run, "book_plan", lambda *args: 1 / 0)
        hochtief.end_of_day(CUM)
    [(to, subject, body)] = inbox.take()
    assert (to, subject) == ("approver both operator", f"The run failed: {action} (Hochtief AG)")
    assert "ZeroDivisionError" in body

    hochtief.end_of_day(CUM)
    hochtief.hold(EX, {ADJUSTED_CALL: 20, JUNE: 0})
    hochtief.end_of_day(EX)
    assert [subject for _, subject, _ in inbox.take()] == ["HOTF (Hochtief AG) is retired from 2015-05-08"]
    reinstatement.propose_reinstatement(hochtief.operator, action.products.get(code="HOTF"), EX, "A wrong file.")
    assert [subject for _, subject, _ in inbox.take()] == ["Approval wanted: the reinstatement of HOTF"]


def test_a_server_that_is_down_fails_nothing_and_the_mail_follows(inbox, hochtief, settings):
    working, settings.EMAIL_PORT = settings.EMAIL_PORT, unused_port()
    hochtief.applied(wait_for_successor=False)
    hochtief.hold(EX, {ADJUSTED_CALL: 20, JUNE: 0})
    hochtief.end_of_day(EX)
    assert (hochtief.status("HOTF"), inbox.take()) == ("retired", [])

    settings.EMAIL_PORT = working
    Mailing.objects.update(tried_at=timezone.now() - timedelta(minutes=5))
    send_mail()
    # The approval that was wanted has been given meanwhile, so nobody is asked for it.
    assert [subject for _, subject, _ in inbox.take()] == ["HOTF (Hochtief AG) is retired from 2015-05-08"]


def test_auditors_hear_of_a_history_that_does_not_verify(inbox):
    verify_audit()
    assert inbox.take() == []
    Underlying.objects.update(name="Tiefbau SE")
    verify_audit()
    [(to, subject, body)] = inbox.take()
    assert (to, subject) == ("auditor", "The history does not verify")
    assert "Tiefbau SE" in body


def test_a_name_stays_text_and_cannot_add_a_header(inbox, listed):
    Underlying.objects.update(name="<b>Hoch</b>\r\nBcc: other@example.org")
    listed.submitted()
    [(to, message)] = inbox.messages
    assert (message.get_content_type(), message["Bcc"], len(to)) == ("text/plain", None, 2)
    assert "(<b>Hoch</b> Bcc: other@example.org)" in message["Subject"]


def test_nothing_is_tried_without_a_server(listed):
    listed.submitted()
    assert (send_mail(), Mailing.objects.exists()) == (0, False)
    with pytest.raises(CommandError, match="No mail server is set"):
        command("send_mail")


def test_the_desk_hears_once_that_the_calendar_has_voided_an_approval(hochtief, inbox):
    action = hochtief.approved(ex_date=may(19))
    inbox.take()
    hochtief.load("holidays", "date,market\n2015-05-18,all")
    send_mail()
    [(to, subject, body)] = inbox.take()
    assert ("approver" in to, subject) == (True, f"The approval is void: {action} (Hochtief AG)")
    assert "The last cum day is now 2015-05-15, and no longer 2015-05-18" in body
