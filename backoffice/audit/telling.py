"""Audit entries in words, in the reader's language."""

from django.utils.translation import gettext

from backoffice.language import said
from backoffice.models import AuditEntry


def sentence(entry: AuditEntry) -> str:
    return f"{entry.actor} {gettext(entry.event)} {said(entry.subject)}"
