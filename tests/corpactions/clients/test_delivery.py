"""Documents go to a real SMTP server on loopback, or into an archive."""

import hashlib
import io
from datetime import timedelta
from zipfile import ZipFile

import pytest
from django.contrib.auth.models import User
from django.core.management import CommandError
from django.utils import timezone

from corpactions.clients import delivery
from corpactions.clients.archive import archive_with, hand_over
from corpactions.clients.delivery import send_documents
from corpactions.clients.preparing import prepare_all
from corpactions.clients.release import readdress, release, retry
from corpactions.controls.verification import verify
from corpactions.mail.sending import send_mail
from corpactions.models import ClientDocument, DocumentContent, Mailing
from corpactions.tasks import tell_clients
from corpactions.workflow import approval
from positions.models import Client
from tests.corpactions.clients.post import BIRKE, OPS, RISK, latest, prepared, released, save, table_of, waiting
from tests.corpactions.outputs.reading import pdf_text
from tests.corpactions.test_tasks import together
from tests.smtp import unused_port
from tests.support import behind_the_triggers, command, refused

# What gives a client away: the name, the addresses, the accounts and the quantities.
OWN = {
    "alder": ["alder", "ald1", "ald2", " 217 ", ",217,", " 319 ", ",319,"],
    "birke": ["birke", "bir1", " 431 ", ",431,"],
    "cedar": ["cedar", "ced1", " 547 ", ",547,"],
    "dune": ["dune", "dun1"],
    "house": ["house,", "account house", "konto house", " 214 ", ",214,"],
}


def seen_in(*texts, files=()):
    """Whose data all this shows."""
    opened = [pdf_text(each) if each.startswith(b"%PDF") else each.decode() for each in files]
    text = " ".join([*texts, *opened, *(each.decode("latin-1").partition("/Author")[2][:400] for each in files)])
    return {owner for owner, marks in OWN.items() if any(mark in text.lower() for mark in marks)}


def attachments(message):
    return {part.get_filename(): part.get_content() for part in message.iter_attachments()}


def seen_in_mail(message):
    headers, files = [f"{name}: {value}" for name, value in message.items()], attachments(message)
    return seen_in(*headers, message.get_body().get_content(), *files, files=files.values())


def taken(mailbox):
    """The recipient and the PDF's name of each message since the last look."""
    messages, mailbox.messages = mailbox.messages, []
    return [(*to, next(iter(attachments(message)), message["Subject"])) for to, message in messages]


def test_each_client_gets_their_own_and_nothing_of_anyone_else(desk, advised, mailbox):
    tell_clients()
    assert mailbox.messages == []  # not before the release
    alder, birke, cedar = released(desk)
    assert [(to, seen_in_mail(message)) for to, message in mailbox.messages] == [
        ([OPS], {"alder"}),
        ([RISK], {"alder"}),
        ([BIRKE], {"birke"}),
    ]
    message = mailbox.messages[2][1]
    assert message["From"].startswith("Made-up Clearing <")
    assert message["Subject"] == f"Vorabinformation: Hochtief AG, Sonderdividende ({birke})"
    assert {name: hashlib.sha256(content).hexdigest() for name, content in attachments(message).items()} == {
        f"{birke}-advice-{advised}.pdf": birke.sha256,
        f"{birke}-advice-{advised}.csv": birke.table_sha256,
    }
    assert [latest(name).status for name in ("Alder", "Birke", "Cedar")] == ["delivered", "delivered", "released"]
    with refused("is delivered, so it cannot be handed over"):
        hand_over(desk.operator, [cedar, alder])
    assert (send_documents(), latest("Cedar").status) == (0, "released")


def test_without_a_mail_server_all_are_handed_over_in_a_folder_each(desk, advised):
    with refused("is submitted, so it cannot be handed over"):
        hand_over(desk.operator, waiting())
    alder, *_others = hand_over(desk.operator, released(desk))
    archive = ZipFile(io.BytesIO(archive_with(alder)))
    assert [(name.split("/")[0], seen_in(name, files=[archive.read(name)])) for name in archive.namelist()] == [
        *[("alder-fund-1", {"alder"})] * 2,
        *[("birke-muller-kg-2", {"birke"})] * 2,
        *[("cedar-trust-3", {"cedar"})] * 2,
    ]
    assert {each.status for each in ClientDocument.objects.all()} == {"delivered"}
    assert verify().findings == []

    with behind_the_triggers():
        DocumentContent.objects.filter(document=alder).update(pdf=b"%PDF of another")
    assert "was edited after audit entry" in verify().findings[0]
    with refused("do not match their hashes"):
        archive_with(alder)


def test_an_account_that_moves_before_the_release_goes_only_to_its_new_client(desk, advised, mailbox):
    seen = waiting()
    save(desk, desk.account("ALD2"), client=Client.objects.get(name="Birke Müller KG"))
    assert release(desk.approver, seen).documents == [latest("Cedar")]
    assert mailbox.messages == []
    released(desk)
    shown = {to: attachments(message).values() for [to], message in mailbox.messages}
    for to, accounts in {OPS: ["ALD1"], RISK: ["ALD1"], BIRKE: ["ALD2", "BIR1"]}.items():
        pdf, table = shown.pop(to)
        for text in (pdf_text(pdf), table.decode()):
            assert [code for code in ("ALD1", "ALD2", "BIR1") if code in text] == accounts
    assert not shown


def test_an_account_that_moves_after_the_release_stops_what_has_not_gone(desk, advised, mailbox):
    mailbox.replies = dict.fromkeys([OPS, RISK], "450 Try later")
    alder, _birke, cedar = released(desk)
    for code in ("ALD2", "CED1"):
        save(desk, desk.account(code), client=Client.objects.get(name="Dune Capital"))
    mailbox.replies, mailbox.messages = {}, []
    assert (send_documents(), latest("Alder").status) == (0, "superseded")
    with refused("is out of date"):
        hand_over(desk.operator, [cedar])
    assert prepared() == ["Alder advice", "Dune advice"]
    assert latest("Alder") != alder
    assert table_of(latest("Alder"), "account") == [("ALD1",)]


def test_a_refused_address_is_not_counted_as_sent_and_no_retry_repeats_another(desk, advised, mailbox):
    mailbox.replies = {RISK: "450 Mailbox busy", BIRKE: "550 No such user"}
    alder, birke, _cedar = released(desk)
    assert [to for to, _name in taken(mailbox)] == [OPS]
    assert [latest(name).status for name in ("Alder", "Birke")] == ["failed", "failed"]
    with pytest.raises(CommandError, match=f"{alder} has not reached Alder Fund"):
        command("tell_clients")
    assert list(alder.dispatches.order_by("pk").values_list("address", "outcome", "reply")) == [
        (OPS, "sent", ""),
        (RISK, "deferred", "450 Mailbox busy"),  # once, however often it is tried
    ]
    User.objects.filter(username="operator").update(email="operator@example.org")
    send_mail()
    assert taken(mailbox) == [
        ("operator@example.org", f"[corpactions] Client documents could not be sent: {advised} (Hochtief AG)")
    ]

    mailbox.replies = {}
    tell_clients()  # a final refusal waits for a person
    assert taken(mailbox) == [(RISK, f"{alder}-advice-{advised}.pdf")]
    retry(desk.operator, birke)
    assert [to for to, _name in taken(mailbox)] == [BIRKE]
    assert [latest(name).status for name in ("Alder", "Birke")] == ["delivered", "delivered"]


def test_an_address_that_is_changed_after_the_release_needs_an_approver(desk, advised, mailbox):
    mailbox.replies = {RISK: "450 Mailbox busy"}
    [alder] = released(desk, "Alder")
    new = [OPS, "risk@new.alder.example"]
    save(desk, alder.client, emails="\n".join(new))
    mailbox.replies, mailbox.messages = {}, []
    assert send_documents() == 0
    with refused("An approver must release it to the new ones"):
        retry(desk.operator, alder)
    with refused("changed after you opened it"):
        readdress(desk.approver, alder, [OPS])
    readdress(desk.approver, alder, new)
    assert ([to for to, _name in taken(mailbox)], latest("Alder").status) == (new[1:], "delivered")


def test_after_an_outage_the_documents_arrive_in_their_order(desk, advised, mailbox, settings):
    port, settings.EMAIL_PORT = settings.EMAIL_PORT, unused_port()
    [advice] = released(desk, "Birke")
    approval.cancel(desk.operator, advised, "Withdrawn.")
    prepared()
    [notice] = released(desk)
    assert advice.dispatches.get().outcome == "deferred"
    settings.EMAIL_PORT = port
    Mailing.objects.update(tried_at=timezone.now())  # as if another worker had the advice in hand
    assert send_documents() == 0
    Mailing.objects.update(tried_at=None)
    tell_clients()
    assert [name for _to, name in taken(mailbox)] == [f"{advice.file_stem}.pdf", f"{notice.file_stem}.pdf"]


def test_a_crash_after_the_server_took_a_message_repeats_only_that_one_under_its_id(
    desk, advised, mailbox, settings, monkeypatch
):
    settings.MAIL_IS_CONFIGURED = False
    released(desk)
    settings.MAIL_IS_CONFIGURED, record = True, delivery._record

    def die_at_risk(document, dispatch, key):
        if dispatch.address == RISK:
            raise SystemExit
        record(document, dispatch, key)

    with monkeypatch.context() as patch, pytest.raises(SystemExit):  # noqa: PT012
        patch.setattr(delivery, "_record", die_at_risk)
        send_documents()
    assert send_documents() == 1  # the dead worker's claim still holds
    Mailing.objects.update(tried_at=timezone.now() - timedelta(minutes=5))
    assert (send_documents(), send_documents()) == (1, 0)
    assert [to for [to], _message in mailbox.messages] == [OPS, RISK, BIRKE, RISK]
    ids = [message["Message-ID"] for _to, message in mailbox.messages]
    assert (ids[1], len(set(ids))) == (ids[3], 3)


def test_two_workers_prepare_and_send_each_document_once(with_clients, mailbox, settings, postgresql):
    with_clients.approved()
    results = together(prepare_all, prepare_all)
    assert ([each.problems for each in results], ClientDocument.objects.count()) == ([[], []], 3)
    settings.MAIL_IS_CONFIGURED = False
    released(with_clients)
    settings.MAIL_IS_CONFIGURED = True
    together(send_documents, send_documents)
    assert sorted(to for to, _name in taken(mailbox)) == sorted([OPS, RISK, BIRKE])
