import logging
import socket
import threading
from email.message import EmailMessage
from email.policy import SMTP
from functools import partial
from urllib.parse import quote

import pytest

from backoffice.actors import SYSTEM
from backoffice.audit.records import save_record
from backoffice.audit.trail import operation
from backoffice.runtime.mailbox_address import mailbox_address
from corpactions.inbox import mailbox as channel
from corpactions.inbox.haul import Haul
from corpactions.inbox.imap import MailFolder
from corpactions.models import CorporateAction, InboxDelivery, InboxItem, Source
from corpactions.notices.documents import LARGEST_FILE
from tests.corpactions.inbox.channels import crashing, originals, poll, poll_twice_at_once, statuses
from tests.corpactions.notices.samples import CIRCULAR, TABLE
from tests.dovecot import PASSWORD, PROGRAM, Account, Dovecot
from tests.faults.services import private
from tests.support import require_service


def mail(text=CIRCULAR, sender="Notices <notices@custodian.example>", subject="Maßnahme"):
    message = EmailMessage(SMTP)
    message["From"], message["Subject"] = sender, subject
    message.set_content(text)
    return message.as_bytes()


@pytest.fixture(scope="module")
def dovecot():
    require_service(PROGRAM, "Dovecot (the Debian package dovecot-imapd)")
    with private(Dovecot) as server:
        yield server


@pytest.fixture
def use(settings):
    return lambda url: setattr(settings, "INBOX_MAILBOX", mailbox_address(url))


@pytest.fixture
def account(listed, dovecot, use, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(dovecot.certificate))
    with operation(SYSTEM) as op:
        custodian = Source.objects.get(name="Custodian")
        custodian.senders = "@custodian.example"
        save_record(op, custodian)
    account = Account(dovecot)
    use(account.url())
    return account


@pytest.fixture
def fetched(monkeypatch):
    """The UIDs of the mails that were downloaded."""
    uids, content = [], MailFolder.content
    monkeypatch.setattr(MailFolder, "content", lambda self, uid, most: uids.append(uid) or content(self, uid, most))
    return uids


@pytest.mark.parametrize("scheme", ["imaps", "imap", "imap+plain"])
def test_a_mail_becomes_a_draft_and_stays_as_it_was(account, use, scheme, fetched):
    use(account.url(scheme))
    assert poll() == Haul(0)
    account.deliver(mail())
    assert [poll(), poll()] == [Haul(1), Haul(0)]
    item = InboxItem.objects.get()
    assert (item.action.status, item.action.prepared_by.username) == ("draft", "the inbox")
    assert (item.source.name, item.delivery.sender) == ("Custodian", "notices@custodian.example")
    assert (item.delivery.name, item.delivery.channel, originals()) == ("Maßnahme.eml", "mailbox", [mail()])
    assert (account.flags(), fetched) == ([set()], [1])


def test_mail_that_a_person_has_read_is_taken_and_a_stranger_makes_no_draft(account):
    account.deliver(mail(sender="stranger@elsewhere.example"), mail(TABLE), flags="\\Seen")
    assert (poll(), statuses(), CorporateAction.objects.count()) == (Haul(2), ["needs_person", "set_aside"], 0)


def test_a_folder_that_is_made_anew_is_read_from_its_start(account, use):
    use(account.url(folder="Kapitalmaßnahmen & Co"))
    assert "Mailbox doesn't exist" in poll().problems[0]
    name = '"Kapitalma&AN8-nahmen &- Co"'
    for mails in ([mail("one"), mail("two")], [mail("three"), mail("two")]):
        with account.client() as client:
            client.delete(name)
            client.create(name)
        account.deliver(*mails, folder=name)
        assert poll().problems == []
    assert originals() == [mail("one"), mail("two"), mail("three")]


def test_a_login_need_not_be_ascii(account, dovecot, use):
    account = Account(dovecot, "börse")
    account.deliver(mail())
    use(account.url())
    assert poll() == Haul(1)


def test_odd_headers_do_not_keep_a_mail_out(account):
    subjects = [b"=?unknown?q?x?=", b"=?utf-8?b?a?=", b"Ma\xdfnahme", b"=?utf-8?q?a=00b=0Ac?=", b"x" * 900, b""]
    account.deliver(*(b"Message-ID: <1>\r\nFrom: <<\xff\r\nSubject: %s\r\n\r\ntext\r\n" % each for each in subjects))
    assert poll() == Haul(6)
    assert [each.name for each in InboxDelivery.objects.order_by("pk")][3:] == [
        "a b c.eml",
        "x" * 150 + ".eml",
        "mail.eml",
    ]


def test_an_oversized_mail_is_not_downloaded_and_needs_a_person(account, fetched):
    account.deliver(mail(subject="Scans") + (b"x" * 99_998 + b"\r\n") * (LARGEST_FILE // 100_000), mail())
    with crashing("corpactions.inbox.mailbox.Bookmark.mark"):
        poll()
    assert (poll(), fetched, statuses()) == (Haul(1), [2], ["needs_person", "filed"])
    item = InboxItem.objects.earliest("pk")
    assert item.reasons == [
        "Scans.eml is larger than 20 MB, which is no notice.",
        "The mail is still in the mailbox. Open it there.",
    ]
    assert item.delivery.sender == "notices@custodian.example"


def test_a_mail_without_text_needs_a_person(account):
    account.deliver(b"\r\n")
    assert (poll(), InboxItem.objects.get().reasons[0]) == (Haul(1), "mail.eml has no text.")


@pytest.mark.parametrize("step", ["receiving._add_item", "mailbox.Bookmark.mark", "polling.sort_inbox"])
def test_a_crash_loses_nothing_and_repeats_nothing(account, step):
    account.deliver(mail(), mail(TABLE))
    with crashing(f"corpactions.inbox.{step}"):
        poll()
    assert poll().problems == []
    assert (originals(), statuses()) == ([mail(), mail(TABLE)], ["filed", "set_aside"])


@pytest.mark.logs_an_error
def test_a_mail_that_fails_is_tried_again_and_holds_nothing_up(account, monkeypatch, fetched):
    account.deliver(mail("bad"), mail())
    with monkeypatch.context() as patch:
        patch.setattr(channel, "sender_of", lambda content: {mail(): ""}[content])
        problems = ["The mail with the UID 1 could not be taken. The server's log has the KeyError."]
        assert [poll(), poll()] == [Haul(1, problems), Haul(0, problems)]
    assert ([poll(), poll()], fetched) == ([Haul(1), Haul(0)], [1, 2, 1, 1])


def test_a_mail_that_the_server_cannot_read_holds_nothing_up(account, dovecot):
    account.deliver(mail("bad"), mail())
    [file] = (each for each in dovecot.folder.glob(f"homes/{account.user}/mail/*/*") if b"bad" in each.read_bytes())
    file.chmod(0)
    assert [(haul.new_deliveries, len(haul.problems)) for haul in (poll(), poll())] == [(0, 1), (1, 1)]
    file.chmod(0o600)
    assert (poll(), originals()) == (Haul(1), [mail(), mail("bad")])


def test_two_workers_take_each_mail_once(account):
    mails = [mail(f"text {number}") for number in range(10)]
    account.deliver(*mails)
    assert poll_twice_at_once(channel.poll_mailbox) == Haul(10)
    assert sorted(originals()) == mails


@pytest.mark.parametrize("scheme", ["imaps", "imap"])
def test_a_certificate_must_be_trusted_and_name_the_host(account, use, scheme, monkeypatch):
    use(account.url(scheme, host="localhost"))
    assert "Hostname mismatch" in poll().problems[0]
    use(account.url(scheme))
    monkeypatch.delenv("SSL_CERT_FILE")
    assert "CERTIFICATE_VERIFY_FAILED" in poll().problems[0]


def test_a_server_without_starttls_gets_no_password(account, use):
    with private(partial(Dovecot, has_tls=False)) as server:
        use(Account(server).url("imap"))
        assert poll().problems == ["The mail server cannot be used: TLS not supported by server"]


def test_a_wrong_password_is_reported_and_not_logged(account, use, caplog):
    caplog.set_level(logging.DEBUG)
    use(account.url(password="hunter2"))
    assert poll().problems == ["The mail server cannot be used: [AUTHENTICATIONFAILED] Authentication failed."]
    assert "hunter2" not in caplog.text


def test_a_server_that_quotes_the_password_does_not_get_it_logged(book, use, caplog):
    def serve(listener):
        with listener.accept()[0] as peer, peer.makefile("rb") as lines:
            peer.sendall(b"* OK ready\r\n")
            peer.sendall(b"* CAPABILITY IMAP4rev1\r\n%s OK done\r\n" % lines.readline().split()[0])
            tag, command = lines.readline().split(maxsplit=1)
            peer.sendall(b"%s BAD %s" % (tag, command))

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, args=[listener], daemon=True).start()
        use(f"imap+plain://desk:{quote(PASSWORD, safe='')}@127.0.0.1:{listener.getsockname()[1]}")
        [problem] = poll().problems
    assert "LOGIN" in problem
    assert "made/up" not in problem + caplog.text


def test_a_silent_server_is_given_up(book, use, settings):
    settings.INBOX_MAILBOX_TIMEOUT = 0.05
    with socket.create_server(("127.0.0.1", 0)) as silent:
        use(f"imaps://desk:secret@127.0.0.1:{silent.getsockname()[1]}")
        assert "timed out" in poll().problems[0]
