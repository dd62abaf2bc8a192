from collections.abc import Callable
from decimal import Decimal
from functools import cached_property
from typing import Any, ClassVar, TypeVar

from django.db import models
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.mixins import ListModelMixin
from rest_framework.viewsets import GenericViewSet

from backoffice.errors import Refusal
from backoffice.values import parse_count, show

M = TypeVar("M", bound=models.Model)

PAGING: dict[str, Callable[[str], Any]] = {"cursor": str, "page_size": parse_count}


class Figure(serializers.Field[Decimal, str, str, Any]):
    """A decimal as a string with at least `places` decimals, never rounded."""

    def __init__(self, places: int = 0, **kwargs: Any) -> None:
        self.places = places
        super().__init__(read_only=True, **kwargs)

    def to_representation(self, value: Decimal) -> str:
        return show(value, self.places)


class BookViewSet(ListModelMixin, GenericViewSet[M]):
    """A read-only list. A misspelt filter is an error, never an unfiltered list."""

    parameters: ClassVar[dict[str, Callable[[str], Any]]]

    @cached_property
    def query(self) -> dict[str, Any]:
        parsers = self.parameters | PAGING
        values, errors = {}, {}
        for name, texts in self.request.query_params.lists():
            try:
                if name not in parsers:
                    raise Refusal(f"There is no such parameter. Use {', '.join(parsers)}.")
                if len(texts) > 1:
                    raise Refusal("It is given more than once.")
                values[name] = parsers[name](texts[0])
            except Refusal as refusal:
                errors[name] = list(refusal.sentences)
        if errors:
            raise ValidationError(errors)
        return values

    def filters(self, **lookups: str) -> dict[str, Any]:
        """Query filters for those of the named parameters that were given."""
        return {lookup: self.query[name] for name, lookup in lookups.items() if name in self.query}
