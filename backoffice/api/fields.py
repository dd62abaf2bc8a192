"""How the API writes figures, ids, moments and optional text."""

from datetime import UTC
from decimal import Decimal
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from backoffice.values import show


@extend_schema_field({"type": "string", "format": "decimal", "pattern": r"^-?[0-9]+(\.[0-9]+)?$", "example": "63.81"})
class Figure(serializers.Field[Decimal, str, str, Any]):
    """A decimal as a string with at least `places` decimals, never rounded. Without `places` it keeps its own."""

    def __init__(self, places: int | None = None, **kwargs: Any) -> None:
        self.places = places
        super().__init__(read_only=True, **kwargs)

    def to_representation(self, value: Decimal) -> str:
        return f"{value:f}" if self.places is None else show(value, self.places)


@extend_schema_field({"type": "integer", "format": "int64"})
class Whole(serializers.IntegerField):
    """An id or a count. Without its format, generated clients would give it 32 bits."""


class Moment(serializers.DateTimeField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(default_timezone=UTC, **kwargs)


class OptionalText(serializers.CharField):
    """Null for an empty column."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(allow_null=True, read_only=True, **kwargs)

    def get_attribute(self, instance: Any) -> Any:
        return super().get_attribute(instance) or None
