"""Saving and deleting the few rows that are edited in place."""

from collections.abc import Iterator, Mapping

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models

from backoffice.audit.trail import Operation, snapshot, stored_snapshot
from backoffice.errors import Refusal
from backoffice.language import as_message
from backoffice.message import Message, joined
from backoffice.names import check_no_controls


def save_record(op: Operation, record: models.Model) -> bool:
    """Validate, save and log. Returns whether anything changed."""
    before, meta = stored_snapshot(record), record._meta
    step = Message("change {records}" if before else "add {records}", records=as_message(meta.verbose_name_plural))
    op.actor.require(f"{meta.app_label}.{'change' if before else 'add'}_{meta.model_name}", step)
    try:
        _check_texts(record, before)
        record.full_clean()
    except ValidationError as error:
        raise Refusal(*_sentences(error.message_dict)) from None
    record.save()
    return op.record_change("changed" if before else "added", record, before)


def _check_texts(record: models.Model, before: Mapping[str, object]) -> None:
    """Raise `ValidationError` for control characters. A text that is as it was `before` blocks no other change."""
    errors = {}
    for field in record._meta.fields:
        text = getattr(record, field.attname)
        if isinstance(text, str) and text != before.get(field.name):
            try:
                check_no_controls(text, has_lines=isinstance(field, models.TextField))
            except Refusal as refusal:
                errors[field.name] = refusal.sentences[0]
    if errors:
        raise ValidationError(errors)


def change_record(op: Operation, record: models.Model, event: str, **values: object) -> None:
    """Set, save and log. The caller has checked the values and the actor's right."""
    before = snapshot(record)
    for name, value in values.items():
        setattr(record, name, value)
    record.save()
    op.record_change(event, record, before)


def delete_record(op: Operation, record: models.Model) -> None:
    meta = record._meta
    step = Message("delete {records}", records=as_message(meta.verbose_name_plural))
    op.actor.require(f"{meta.app_label}.delete_{meta.model_name}", step)
    op.record("deleted", record, before=snapshot(record))
    record.delete()


def _sentences(errors: dict[str, list[str]]) -> Iterator[str]:
    for field, texts in errors.items():
        for sentence in map(Message, texts):
            yield sentence if field == NON_FIELD_ERRORS else joined([field, sentence], ": ")
