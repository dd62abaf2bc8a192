"""Mailing released documents. Each address gets a message of its own, so that each has its own outcome."""

import logging
from email.utils import formataddr, parseaddr
from smtplib import SMTPDataError, SMTPRecipientsRefused

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.utils import timezone

from backoffice.actors import SYSTEM
from backoffice.audit.hashing import fingerprint
from backoffice.audit.records import change_record
from backoffice.audit.trail import Operation, history, operation
from backoffice.celery import app
from backoffice.errors import Refusal
from backoffice.screens.downloads import CONTENT_TYPES
from corpactions.clients.channel import can_mail
from corpactions.clients.ownership import files_of, lock_document, stop_if_accounts_left
from corpactions.models import ClientDocument, Dispatch, DocumentContent, Mailing
from positions.house import house_name

logger = logging.getLogger(__name__)
Status, Outcome = ClientDocument.Status, Dispatch.Outcome
LONGEST_REPLY = 300


class ServerIsDown(Exception):
    """Every further try would wait for the server again."""


def queue_sending() -> None:
    # Robust: the release is committed, and beat makes up for a broker that is down.
    transaction.on_commit(lambda: send_documents.delay(), robust=True)


@app.task(name="corpactions.tasks.send_client_documents")
def send_documents() -> int:
    """Mail what is released and has not gone yet. Returns the number of messages that the server has accepted."""
    if not can_mail():
        return 0
    sent, held_up = 0, set[tuple[int, int, str]]()
    due = ClientDocument.objects.filter(status__in=ClientDocument.ON_ITS_WAY).exclude(recipients=[])
    try:
        for document in list(due.order_by("pk")):
            for address in document.recipients:
                thread = document.client_id, document.first_action_id, address
                if thread not in held_up:  # a notice must not overtake the document that it replaces
                    outcome = _send(document, address)
                    sent += outcome == Outcome.SENT
                    held_up.update([thread] if outcome == Outcome.DEFERRED else [])
    except ServerIsDown as error:
        logger.warning("The mail server cannot be used: %r", error.__cause__)
    return sent


def former_addresses(document: ClientDocument) -> list[str]:
    """The recipients that still lack the document, and are no longer the client's."""
    return [each for each in _lacking(document) if each not in document.client.mail_addresses]


def settle(op: Operation, document: ClientDocument) -> None:
    """Mark it as delivered once every recipient has it."""
    if document.recipients and not _lacking(document):
        change_record(op, document, "delivered", status=Status.DELIVERED)


def _lacking(document: ClientDocument) -> list[str]:
    served = set(document.dispatches.filter(outcome=Outcome.SENT).values_list("address", flat=True))
    return [each for each in document.recipients if each not in served]


def _send(document: ClientDocument, address: str) -> str | None:
    """Returns the outcome, or None if there was nothing to try."""
    document = stop_if_accounts_left(document)
    if document.status not in ClientDocument.ON_ITS_WAY or address not in _lacking(document):
        return None
    if address in former_addresses(document):
        with operation(SYSTEM) as op:
            if (document := lock_document(document)).status == Status.RELEASED:
                change_record(op, document, "marked as failed", status=Status.FAILED)
        return None
    if _is_refused(document, address):
        return None
    key = f"{document} {fingerprint(address)}"
    if not Mailing.claim(key):
        return Outcome.DEFERRED  # another worker is at it, or has died at it a moment ago
    outcome, reply, outage = Outcome.SENT, "", None
    try:
        _message(document, address).send()  # no transaction is open while the server is waited for
    except (SMTPRecipientsRefused, SMTPDataError) as error:
        outcome, reply = _refusal(error)
    except (Refusal, ValueError) as error:
        outcome, reply = Outcome.REFUSED, str(error)
    except OSError as error:
        outcome, reply, outage = Outcome.DEFERRED, str(error), error
    _record(document, Dispatch(document=document, address=address, outcome=outcome, reply=_tidy(reply)), key)
    if outage:
        raise ServerIsDown from outage
    return outcome


def _refusal(error: SMTPRecipientsRefused | SMTPDataError) -> tuple[Dispatch.Outcome, str]:
    """A code of the 500s is final. Any other asks for another try."""
    if isinstance(error, SMTPDataError):
        code, text = error.smtp_code, error.smtp_error
    else:
        [(code, text)] = error.recipients.values()
    words = text.decode(errors="replace") if isinstance(text, bytes) else text
    return Outcome.REFUSED if code >= 500 else Outcome.DEFERRED, f"{code} {words}"


def _is_refused(document: ClientDocument, address: str) -> bool:
    """A final refusal stands until a person has asked for another try."""
    last = document.dispatches.filter(address=address).order_by("pk").last()
    if last is None or last.outcome != Outcome.REFUSED:
        return False
    asked = history(document).filter(event__in=["retried", "readdressed"], recorded_at__gt=last.recorded_at)
    return not asked.exists()


def _tidy(reply: str) -> str:
    return " ".join("".join(each if each.isprintable() else " " for each in reply).split())[:LONGEST_REPLY]


def _record(document: ClientDocument, dispatch: Dispatch, key: str) -> None:
    is_sent = dispatch.outcome == Outcome.SENT
    with operation(SYSTEM) as op:
        document = lock_document(document)
        Mailing.objects.filter(occasion=key).update(tried_at=None, sent_at=timezone.now() if is_sent else None)
        last = document.dispatches.filter(address=dispatch.address).order_by("pk").last()
        if not (last and last.outcome == dispatch.outcome == Outcome.DEFERRED):  # not every five minutes
            op.append([dispatch])
            told = {"address": dispatch.address} | ({"reply": dispatch.reply} if dispatch.reply else {})
            op.record("sent" if is_sent else "failed to send", document, after=told)
        if is_sent:
            settle(op, document)
        elif document.status == Status.RELEASED:
            change_record(op, document, "marked as failed", status=Status.FAILED)


def _message(document: ClientDocument, address: str) -> EmailMessage:
    """The same document to the same address always has the same Message-ID, by which a repeat can be told."""
    name, mailbox = parseaddr(settings.DEFAULT_FROM_EMAIL)
    subject, body = DocumentContent.objects.values_list("subject", "body").get(document=document)
    identity = f"<{fingerprint([document.sha256, address])[:32]}@{mailbox.rpartition('@')[2]}>"
    sender = formataddr((name or house_name(), mailbox))
    message = EmailMessage(subject, body, sender, [address], headers={"Message-ID": identity})
    for extension, content in files_of(document).items():
        # As bytes. A mail library would change the line ends of a text, and with them its hash.
        kind = CONTENT_TYPES[extension] if extension == "pdf" else "application/octet-stream"
        message.attach(f"{document.file_stem}.{extension}", content, kind)
    return message
