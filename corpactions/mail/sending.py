"""Sending each occasion's mail once. One that fails is tried again for as long as the occasion lasts."""

import logging
from smtplib import SMTPDataError, SMTPRecipientsRefused
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends import smtp
from django.core.mail.message import sanitize_address
from django.db import transaction
from django.utils import timezone, translation

from backoffice.audit.hashing import fingerprint
from backoffice.celery import app
from backoffice.models import AuditEntry
from corpactions.mail.occasions import Occasion, occasions
from corpactions.models import Mailing

logger = logging.getLogger(__name__)

# After these the mail goes out at once. Whatever else is due waits for beat.
WANTS_APPROVAL = {"submitted", "reopened", "checked", "typed"}
NEWS = WANTS_APPROVAL | {"failed to apply", "could not yet apply", "retired", "closed", "ran", "refused"}
NEWS |= {"reconciled the book with", "entered a result post for"}
FINAL_REFUSAL = 500  # a lower code asks for another try


@app.task(name="corpactions.tasks.send_mail")
def send_mail() -> int:
    """Send the mail that is due, and return the number of messages that went out."""
    if not settings.MAIL_IS_CONFIGURED:
        return 0
    sent = 0
    with translation.override(settings.MAIL_LANGUAGE):
        for occasion in occasions(timezone.localtime()):
            try:
                sent += _send(occasion)
            except (SMTPDataError, SMTPRecipientsRefused, ValueError) as error:
                logger.warning("The mail about %s was refused: %r", occasion.key, error)
            except OSError as error:  # every further try would wait for the server again
                logger.warning("The mail server cannot be used: %r", error)
                break
    return sent


def queue_mail(entries: list[AuditEntry], **kwargs: Any) -> None:
    if settings.MAIL_IS_CONFIGURED and any(entry.event in NEWS for entry in entries):
        transaction.on_commit(lambda: send_mail.delay(), robust=True)


def _send(occasion: Occasion) -> bool:
    if Mailing.is_taken(occasion.key) or not (addresses := _addresses(occasion)):
        return False
    if (lines := occasion.lines()) is None:
        return False
    if not Mailing.claim(occasion.key):  # no transaction is open while the server is waited for
        return False
    subject = " ".join(occasion.subject.split())
    paragraphs = [subject, "\n".join(lines), settings.SITE_URL + occasion.path]
    body = "\n\n".join(filter(None, paragraphs)) + "\n"
    headers = {"Auto-Submitted": "auto-generated"}
    refused = _hand_over(EmailMessage(f"[corpactions] {subject}", body, to=addresses, headers=headers))
    if refused:
        logger.warning("The mail about %s was refused for some: %r", occasion.key, refused)
    done = [address for address in addresses if address not in refused or refused[address][0] >= FINAL_REFUSAL]
    if done == addresses:
        Mailing.objects.filter(occasion=occasion.key).update(sent_at=timezone.now())
    else:  # the occasion is tried again, without those who have had it
        Mailing.objects.bulk_create(
            [Mailing(occasion=_key(occasion, address), sent_at=timezone.now()) for address in done],
            ignore_conflicts=True,
        )
    return True


def _hand_over(message: EmailMessage) -> dict[str, tuple[int, bytes]]:
    """Send it, and return the replies for those whom the server refused. Django's own `send` drops them."""
    with get_connection() as backend:
        if not (isinstance(backend, smtp.EmailBackend) and backend.connection):
            backend.send_messages([message])
            return {}
        sender = sanitize_address(message.from_email, "utf-8")
        recipients = {sanitize_address(address, "utf-8"): address for address in message.to}
        refused = backend.connection.sendmail(sender, list(recipients), message.message().as_bytes(linesep="\r\n"))
    return {recipients[address]: reply for address, reply in refused.items()}


def _key(occasion: Occasion, address: str) -> str:
    return fingerprint([occasion.key, address])


def _addresses(occasion: Occasion) -> list[str]:
    people = User.objects.filter(is_active=True, groups__name__in=occasion.roles).exclude(email="")
    owed = {_key(occasion, person.email): person.email for person in people if person.pk not in occasion.not_to}
    done = Mailing.objects.in_bulk(list(owed))
    return sorted(address for key, address in owed.items() if key not in done)
