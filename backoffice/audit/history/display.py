"""Audit entries in words, in the reader's language."""

import re
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from django.apps import apps
from django.utils.formats import date_format
from django.utils.timezone import localtime
from django.utils.translation import gettext

from backoffice.actors import SYSTEM
from backoffice.audit.history.events import WORDS
from backoffice.language import local_figure, translate_message
from backoffice.language.notation import local_value
from backoffice.models import AuditEntry

# People chose what these are called. The services wrote every other subject.
NAMED_BY_PEOPLE = {"auth.user", "series.underlying", "series.product", "positions.account"}
# Values that the services wrote, and values that only look like figures.
WORDED = {"status", "state", "kind", "type", "side", "refusal", "acknowledged", "doubts", "breaks", "first_finding"}
AS_TYPED = {"name", "code", "username", "first_name", "last_name", "reason", "notice", "underlying", "account"}
OURS, PRICE = re.compile("[a-z][a-z0-9_]*"), re.compile(r"[0-9]+(\.[0-9]{1,2})?")
MOMENT = re.compile(r"[0-9-]{10}T[0-9:]{8}\.[0-9]{6}\+00:00")


class Change(NamedTuple):
    name: str
    before: str
    after: str


def sentence(entry: AuditEntry) -> str:
    subject = entry.subject if entry.subject_type in NAMED_BY_PEOPLE else translate_message(entry.subject)
    return _told(entry.event, entry.actor, subject)


def reason(entry: AuditEntry) -> str:
    """The system's own reasons are translated."""
    return translate_message(entry.reason) if entry.actor == SYSTEM.name else entry.reason


def event_label(event: str) -> str:
    return _told(event, "…", "…")


def _told(event: str, actor: str, subject: str) -> str:
    """The catalogue has each event as a whole sentence. One that it lacks is told in English."""
    template = f"%(actor)s {event.replace('%', '%%')} %(subject)s"
    return gettext(template) % {"actor": actor, "subject": subject}


def changes(entry: AuditEntry) -> list[Change]:
    labels, before, after = _field_labels(entry.subject_type), entry.before, entry.after
    told = (
        Change(labels.get(name) or _word(name), _value(name, before.get(name)), _value(name, after.get(name)))
        for name in sorted(before.keys() | after.keys())
    )
    return [change for change in told if change.before or change.after]


def _field_labels(subject_type: str) -> dict[str, str]:
    try:
        meta = apps.get_model(subject_type)._meta
    except (LookupError, ValueError):
        return {}
    return {field.name: translate_message(field.verbose_name) for field in (*meta.fields, *meta.many_to_many)}


def _word(name: str) -> str:
    """One of ours is translated. An account, a share or a series stays as it is."""
    if name in WORDS:
        return str(WORDS[name])
    return translate_message(name.replace("_", " ")) if OURS.fullmatch(name) else name


def _value(name: str, value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return gettext("yes") if value else gettext("no")
        case list():
            return ", ".join(_value(name, each) for each in value)
        case dict():
            inner = ((key, _value("status" if name == "products" else key, each)) for key, each in value.items())
            return "; ".join(f"{_word(key)}: {text}" for key, text in inner)
    return str(value) if name in AS_TYPED else _text(name, str(value))


def _text(name: str, text: str) -> str:
    if name in WORDED:
        return _word(text) if OURS.fullmatch(text) else translate_message(text)
    if MOMENT.fullmatch(text):
        return date_format(localtime(datetime.fromisoformat(text)), "DATETIME_FORMAT")
    if name.endswith("price") and PRICE.fullmatch(text):  # entries keep no trailing zeros
        return local_figure(Decimal(text), 2)
    return local_value(text) or text
