"""Saving and deleting the few rows that are edited in place."""

from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models

from backoffice.audit.trail import Operation, snapshot, stored_snapshot
from backoffice.errors import Refusal
from backoffice.message import Message


def save_record(op: Operation, record: models.Model) -> bool:
    """Validate, save and log. Returns whether anything changed."""
    before = stored_snapshot(record)
    verb = "change" if before else "add"
    meta = record._meta
    op.actor.require(f"{meta.app_label}.{verb}_{meta.model_name}", f"{verb} {meta.verbose_name_plural}")
    try:
        record.full_clean()
    except ValidationError as error:
        raise Refusal(*_sentences(error.message_dict)) from None
    record.save()
    return op.record_change("changed" if before else "added", record, before)


def change_record(op: Operation, record: models.Model, event: str, **values: object) -> None:
    """Set, save and log. The caller has checked the values and the actor's right."""
    before = snapshot(record)
    for name, value in values.items():
        setattr(record, name, value)
    record.save()
    op.record_change(event, record, before)


def delete_record(op: Operation, record: models.Model) -> None:
    meta = record._meta
    op.actor.require(
        f"{meta.app_label}.delete_{meta.model_name}",
        Message("delete {verbose_name_plural}", verbose_name_plural=meta.verbose_name_plural),
    )
    op.record("deleted", record, before=snapshot(record))
    record.delete()


def _sentences(errors: dict[str, Any]) -> list[str]:
    return [
        message if field == NON_FIELD_ERRORS else f"{field}: {message}"
        for field, messages in errors.items()
        for message in messages
    ]
