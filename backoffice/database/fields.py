"""Decimal columns that are exact on both databases."""

from decimal import Decimal
from typing import Any

from django.db import models

from backoffice.message import Message
from backoffice.values import DIGITS, Measure


def shape(measure: Measure) -> dict[str, Any]:
    """Arguments for a `DecimalField` that holds this measure."""
    return {"max_digits": DIGITS, "decimal_places": measure.places}


def positive(name: str, *columns: str) -> models.CheckConstraint:
    return models.CheckConstraint(
        name=name,
        condition=models.Q(**{f"{column}__gt": Decimal(0) for column in columns}),
        violation_error_message=Message(
            "The {columns} must be more than zero.", columns=" and ".join(columns).replace("_", " ")
        ),
    )


def different_people(name: str, first: str, second: str) -> models.CheckConstraint:
    """Four eyes, held by the database. It passes while either person is still missing."""
    return models.CheckConstraint(name=name, condition=~models.Q(**{first: models.F(second)}))
