"""What the API's records share: looking up the names of many rows at once."""

from collections.abc import Sequence
from datetime import date
from typing import Any, ClassVar

from rest_framework import serializers

from backoffice.api.fields import Whole
from corpactions.api.names import Named, Names
from corpactions.api.records.reference import Record


class BulkSerializer(serializers.Serializer[Any]):
    # Looks up what its records need for all rows at once. A docstring would be inherited into the schema.
    def records(self, rows: Sequence[Any], day: date | None) -> list[Record]:
        raise NotImplementedError


class NamedSerializer(BulkSerializer):
    # Rows carry the names of this date of theirs, unless a day is given.
    date_field: ClassVar[str] = "business_date"
    # A prefetched relation, which a list in the record shows.
    children: ClassVar[str | None] = None

    def with_children(self, rows: Sequence[Any]) -> list[Any]:
        return [*rows, *(child for row in rows if self.children for child in getattr(row, self.children).all())]

    def record(self, row: Any, names: Names, day: date | None = None) -> Record:
        named = Named(row, day or getattr(row, self.date_field), names)
        if self.children:
            children = sorted(getattr(row, self.children).all(), key=lambda child: child.pk)
            setattr(named, self.children, [Named(child, named.day, names) for child in children])
        return self.to_representation(named)

    def records(self, rows: Sequence[Any], day: date | None) -> list[Record]:
        names = Names(self.with_children(rows))
        return [self.record(row, names, day) for row in rows]


def records_of(serializer: serializers.Serializer[Any], rows: Sequence[Any], day: date | None = None) -> list[Record]:
    if rows and isinstance(serializer, BulkSerializer):
        return serializer.records(rows, day)
    return [serializer.to_representation(row) for row in rows]


class AboutContract(NamedSerializer):
    id = Whole()
    contract = Whole(source="contract_id")
    key = serializers.CharField(source="terms.key")


class AboutHolding(AboutContract):
    account_id = Whole()
    account = serializers.CharField(source="account.code")


class AboutShare(NamedSerializer):
    underlying_id = Whole()
    underlying_isin = serializers.CharField(source="underlying.isin")
