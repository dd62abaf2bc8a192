"""Decimal columns that are exact on both databases, and the constraints that many tables share."""

from collections.abc import Collection, Iterable
from decimal import Decimal
from typing import Any

from django.db import models

from backoffice.values import DIGITS, Measure


def shape(measure: Measure) -> dict[str, Any]:
    """Arguments for a `DecimalField` that holds this measure."""
    return {"max_digits": DIGITS, "decimal_places": measure.places}


def positive(name: str, *columns: str, message: str = "") -> models.CheckConstraint:
    """The columns must be more than zero. Give a marked `message` if a form or a file can break the constraint."""
    condition = models.Q(**{f"{column}__gt": Decimal(0) for column in columns})
    message = message or f"The {' and '.join(columns).replace('_', ' ')} must be more than zero."
    return models.CheckConstraint(name=name, condition=condition, violation_error_message=message)


def different_people(name: str, first: str, second: str) -> models.CheckConstraint:
    """Four eyes, held by the database. It passes while either person is still missing."""
    return models.CheckConstraint(name=name, condition=~models.Q(**{first: models.F(second)}))


def is_referred_to(row: models.Model, relations: Iterable[object], but: Collection[str]) -> bool:
    """Whether any row points at this one by one of these relations, leaving out those named in `but`."""
    keys = [each.field for each in relations if isinstance(each, models.ManyToOneRel) and each.name not in but]
    return any(key.model._base_manager.filter(**{key.name: row}).exists() for key in keys)
