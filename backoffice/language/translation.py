"""Showing a message in the reader's language."""

from datetime import date

from django.utils import translation
from django.utils.formats import date_format, get_format

from backoffice.language.frozen.matcher import translate_stored_text
from backoffice.language.notation import local_mark
from backoffice.message import Figure, Message, Translation, fill


def translate_message(sentence: object) -> str:
    """The message, or the `str` of any object, in the active language and as plain text."""
    text = "" if sentence is None else str(sentence)
    if not isinstance(text, Message):
        return translate_stored_text(str.__str__(text))  # no longer a safe string, if it was one
    if (local := _translated(text)) == text:
        return text  # English may yet be stored, so it keeps its template
    translated = Translation(local)
    translated.original = text
    return translated


def as_message(label: object) -> Message:
    """One of Django's lazy labels, such as a field's name, for use within a message."""
    with translation.override("en"):
        return Message(str(label))


def _translated(message: Message) -> str:
    template = message.template and translation.gettext(message.template)
    return fill(template, {name: _local(value) for name, value in message.values.items()})


def _local(value: str | int | date) -> object:
    match value:
        case Message():
            return _translated(value)
        case Figure():
            return local_mark(value)
        case date():
            return date_format(value)
        case int() if get_format("DECIMAL_SEPARATOR") == ",":
            return _Count(value)
    return value


class _Count(int):
    """Where the comma is the decimal mark, `{count:,}` puts a space between the thousands."""

    def __format__(self, spec: str) -> str:
        return super().__format__(spec).replace(",", "\N{NARROW NO-BREAK SPACE}")
