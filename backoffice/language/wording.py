"""Keeping the templates of stored messages, so that a run's log or the history can be shown in German later."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any, Self

from django.db import models

from backoffice.message import Message, from_json, to_json


def wording_of(value: object) -> list[Any] | None:
    """The templates and values of all messages within a text, a list or a mapping."""
    return [to_json(message) for message in dict.fromkeys(_messages_in(value))] or None


def with_wording(value: Any, wording: list[Any] | None) -> Any:
    """The value, with each text turned back into the message that spells it.

    A template counts only if it gives exactly the stored English, so an edited wording cannot falsify the history.
    """
    messages = {}
    with suppress(AttributeError, LookupError, TypeError, ValueError):
        messages = {message: message for message in map(from_json, wording or [])}
    return _restored(value, messages) if messages else value


def _messages_in(value: object) -> Iterator[Message]:
    if isinstance(value, Message):
        yield value
    elif isinstance(value, list | tuple | Mapping):
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from _messages_in(each)


def _restored(value: Any, messages: Mapping[str, Message]) -> Any:
    match value:
        case str():
            return messages.get(value, value)
        case list():
            return [_restored(each, messages) for each in value]
        case dict():
            return {name: _restored(each, messages) for name, each in value.items()}
    return value


class WordingField(models.JSONField):
    def pre_save(self, model_instance: models.Model, add: bool) -> list[Any] | None:
        return wording_of([getattr(model_instance, each.attname) for each in model_instance._meta.concrete_fields])


class KeepsWording(models.Model):
    """A row whose messages are still messages when it is read again. `QuerySet.update` must set `wording` itself."""

    wording = WordingField(null=True, blank=True, editable=False)

    class Meta:
        abstract = True

    @classmethod
    def from_db(cls, db: str | None, field_names: Collection[str], values: Collection[Any]) -> Self:
        wording = dict(zip(field_names, values, strict=True)).get("wording")
        return super().from_db(db, field_names, with_wording(list(values), wording))
