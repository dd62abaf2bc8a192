"""Sending each occasion's mail once. One that fails is tried again for as long as the occasion lasts."""

import logging
from smtplib import SMTPDataError, SMTPRecipientsRefused
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.core.mail import EmailMessage
from django.db import transaction
from django.utils import timezone, translation

from backoffice.celery import app
from backoffice.models import AuditEntry
from corpactions.mail.occasions import Occasion, occasions
from corpactions.mail.switch import can_mail
from corpactions.models import Mailing

logger = logging.getLogger(__name__)

# After these the mail goes out at once. Whatever else is due waits for beat.
WANTS_APPROVAL = {"submitted", "reopened", "checked", "typed"}
NEWS = WANTS_APPROVAL | {"failed to apply", "could not yet apply", "retired", "closed", "ran", "refused"}
NEWS |= {"reconciled the book with", "entered a result post for"}


@app.task(name="corpactions.tasks.send_mail")
def send_mail() -> int:
    """Send the mail that is due, and return the number of messages that went out."""
    if not can_mail():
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
    EmailMessage(f"[corpactions] {subject}", body, to=addresses, headers={"Auto-Submitted": "auto-generated"}).send()
    Mailing.objects.filter(occasion=occasion.key).update(sent_at=timezone.now())
    return True


def _addresses(occasion: Occasion) -> list[str]:
    people = User.objects.filter(is_active=True, groups__name__in=occasion.roles).exclude(email="")
    return sorted({person.email for person in people if person.pk not in occasion.not_to})
