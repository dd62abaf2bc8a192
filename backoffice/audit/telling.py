"""Audit entries in words, in the reader's language."""

import re
from datetime import datetime
from typing import NamedTuple

from django.utils.formats import date_format
from django.utils.timezone import localtime
from django.utils.translation import gettext

from backoffice.actors import SYSTEM
from backoffice.audit.events import SENTENCES
from backoffice.language import said
from backoffice.language.notation import local_value
from backoffice.models import AuditEntry

# People chose what these are called. The services wrote every other subject.
NAMED_BY_PEOPLE = {"auth.user", "series.underlying", "series.product", "positions.account"}
# Values that the services wrote, and values that only look like figures.
WORDED = {"status", "state", "kind", "type", "side", "refusal", "acknowledged", "doubts", "breaks", "first_finding"}
AS_TYPED = {"name", "code", "username", "first_name", "last_name", "reason", "notice", "underlying", "account"}
MOMENT = re.compile(r"[0-9-]{10}T[0-9:]{8}\.[0-9]{6}\+00:00")


class Change(NamedTuple):
    name: str
    before: str
    after: str


def sentence(entry: AuditEntry) -> str:
    subject = entry.subject if entry.subject_type in NAMED_BY_PEOPLE else said(entry.subject)
    return _told(entry.event, entry.actor, subject)


def reason(entry: AuditEntry) -> str:
    """The system's own reasons are translated."""
    return said(entry.reason) if entry.actor == SYSTEM.name else entry.reason


def event_label(event: str) -> str:
    return _told(event, "…", "…")


def _told(event: str, actor: str, subject: str) -> str:
    if (english := f"%(actor)s {event} %(subject)s") in SENTENCES:
        return gettext(english) % {"actor": actor, "subject": subject}
    return f"{actor} {event} {subject}"


def changes(entry: AuditEntry) -> list[Change]:
    names = sorted(entry.before.keys() | entry.after.keys())
    told = (
        Change(_label(name), _value(name, entry.before.get(name)), _value(name, entry.after.get(name)))
        for name in names
    )
    return [change for change in told if change.before or change.after]


def _label(name: str) -> str:
    """A field is translated. An account, a share or a series stays as it is."""
    return said(name.replace("_", " ")) if re.fullmatch("[a-z0-9_]+", name) else name


def _value(name: str, value: object) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{_label(key)}: {_value(key, inner)}" for key, inner in value.items())
    if isinstance(value, list):
        return ", ".join(_value(name, each) for each in value)
    if isinstance(value, bool):
        return gettext("yes") if value else gettext("no")
    text = "" if value is None else str(value)
    if name in AS_TYPED:
        return text
    if MOMENT.fullmatch(text):
        return date_format(localtime(datetime.fromisoformat(text)), "DATETIME_FORMAT")
    return (
        said(text.replace("_", " ") if text.isidentifier() else text) if name in WORDED else local_value(text) or text
    )
