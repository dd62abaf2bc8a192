"""Audit entries in words, in the reader's language."""

import re
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from django.apps import apps
from django.conf import settings
from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.timezone import localtime
from django.utils.translation import gettext, gettext_lazy as _, pgettext_lazy

from backoffice.actors import SYSTEM
from backoffice.audit.sign_ins import NOBODY
from backoffice.language import local_figure, translate_message
from backoffice.language.notation import local_value
from backoffice.message import Message
from backoffice.models import AuditEntry
from backoffice.signin.roles import role_label

CHANNELS = {
    "admin": pgettext_lazy("channel", "admin"),
    "command": pgettext_lazy("channel", "command"),
    "task": pgettext_lazy("channel", "task"),
    "service": _("Eurex's reference data"),
}
# Release 0.1.0 stored this reason of ours without its template, under the operator's name.
FROM_A_NOTICE = "From the notice "  # not shown
# People chose what these are called. The services wrote every other subject.
NAMED_BY_PEOPLE = {"auth.user", "series.underlying", "series.product", "positions.account", "positions.client"}
NAMED_BY_PEOPLE |= {"backoffice.identity"}
# Values that the services wrote, and values that only look like figures.
WORDED = {"status", "state", "kind", "type", "side", "refusal", "acknowledged", "doubts", "breaks", "first_finding"}
WORDED |= {"coverage", "holder", "exercise_style", "settlement"}
AS_TYPED = {"name", "code", "username", "first_name", "last_name", "reason", "notice", "underlying", "account"}
AS_TYPED |= {"owner", "client", "clearing_account", "ledger_account", "contra_account", "reference"}
AS_TYPED |= {"address", "emails", "recipients", "reply", "identity", "issuer", "subject", "user"}
# What values are called. Any other name is looked up with spaces for its underscores; see looked_up.txt in tools.
WORDS = {
    "interest_rate_percent": _("interest rate in percent"),
    "r_factor": _("R-factor"),
    "run_off": _("in run-off"),
    "sha256": _("SHA-256"),
    "shares_complete": _("shares with complete positions"),
    "shares_incomplete": _("shares with incomplete positions"),
}
OURS, PRICE = re.compile("[a-z][a-z0-9_]*"), re.compile(r"[0-9]+(\.[0-9]{1,2})?")
MOMENT = re.compile(r"[0-9-]{10}T[0-9:]{8}\.[0-9]{6}\+00:00")


class Change(NamedTuple):
    name: str
    before: str
    after: str


def sentence(entry: AuditEntry) -> str:
    """Who did what to which subject."""
    subject = entry.subject if entry.subject_type in NAMED_BY_PEOPLE else translate_message(entry.subject)
    return _event_sentence(entry.event, actor_name(entry.actor), subject)


def actor_name(name: str) -> str:
    """A user's name as it is. The one for a failed sign-in is a word of ours."""
    return gettext("(unknown)") if name == NOBODY.name else name


def channel(entry: AuditEntry) -> str:
    return str(CHANNELS.get(entry.channel, entry.channel))


def reason(entry: AuditEntry) -> str:
    """Why it was done. A reason that the system gave is translated, and one that a person typed is not."""
    is_ours = isinstance(entry.reason, Message) or entry.actor == SYSTEM.name
    is_ours = is_ours or entry.reason.startswith(FROM_A_NOTICE)
    return translate_message(entry.reason) if is_ours else entry.reason


def event_label(event: str) -> str:
    return _event_sentence(event, "…", "…")


def _event_sentence(event: str, actor: str, subject: str) -> str:
    """The catalogue has each event as a whole sentence. One that it lacks is shown in English."""
    template = f"%(actor)s {event.replace('%', '%%')} %(subject)s"
    return gettext(template) % {"actor": actor, "subject": subject}


def changes(entry: AuditEntry) -> list[Change]:
    labels = _field_labels(entry.subject_type)
    before, after = entry.before, entry.after
    every = (
        Change(labels.get(name) or _word(name), _value(name, before.get(name)), _value(name, after.get(name)))
        for name in sorted(before.keys() | after.keys())
    )
    return [change for change in every if change.before or change.after]


def _field_labels(subject_type: str) -> dict[str, str]:
    try:
        meta = apps.get_model(subject_type)._meta
    except (LookupError, ValueError):
        return {}
    return {field.name: gettext(str(field.verbose_name)) for field in (*meta.fields, *meta.many_to_many)}


def _word(name: str) -> str:
    """One of ours is translated. An account, a share or a series stays as it is."""
    if name in WORDS:
        return str(WORDS[name])
    if not OURS.fullmatch(name):
        return name
    words = name.replace("_", " ")
    for label in (words, str(capfirst(words))):  # the catalogue may have it as a heading only
        if gettext(label) != label:
            return gettext(label)
    return words


def _value(name: str, value: object) -> str:
    match value:
        case None:
            return ""
        case Message():
            return translate_message(value)
        case bool():
            return gettext("yes") if value else gettext("no")
        case list():
            return ", ".join(_value(name, each) for each in value)
        case dict() if name == "columns":  # by a file's own headings
            return "; ".join(f"{heading}: {_word(column or 'left_out')}" for heading, column in value.items())
        case dict():
            inner = ((key, _value("status" if name == "products" else key, each)) for key, each in value.items())
            return "; ".join(f"{_word(key)}: {text}" for key, text in inner)
    return str(value) if name in AS_TYPED else _text(name, str(value))


def _text(name: str, text: str) -> str:
    if name == "groups":
        return role_label(text)
    if name == "language":
        return gettext(dict(settings.LANGUAGES).get(text, text))
    if name in WORDED:
        return _word(text) if OURS.fullmatch(text) else translate_message(text)  # a sentence that 0.1.0 stored
    if MOMENT.fullmatch(text):
        return date_format(localtime(datetime.fromisoformat(text)), "DATETIME_FORMAT")
    if name.endswith("price") and PRICE.fullmatch(text):  # entries keep no trailing zeros
        return local_figure(Decimal(text), 2)
    return local_value(text) or text
