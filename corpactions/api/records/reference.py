"""Shares, products, accounts and the calendar. They are edited in place, and refer to others by id alone."""

from datetime import date, timedelta
from typing import Any

from rest_framework import serializers

from backoffice.api.fields import Figure, OptionalText, Whole
from positions.models import Account
from series.keys import ExerciseStyle, ProductType, SettlementMethod
from series.models import BusinessDay, ClosedDay, Product, Underlying

Record = dict[str, Any]

EARLIER = "What was different before. On a day, the first entry whose `until_date` is later applies."


class EarlierUnderlyingSerializer(serializers.Serializer[Any]):
    until_date = serializers.DateField()
    isin = serializers.CharField()
    name = serializers.CharField()


class EarlierProductSerializer(serializers.Serializer[Any]):
    until_date = serializers.DateField()
    code = serializers.CharField()
    isin = serializers.CharField()
    underlying_id = Whole()
    contract_size = Figure(4)


def _earlier(present: Underlying | Product) -> list[Record]:
    def values(day: date) -> Record:
        return {name: getattr(present.on(day), name) for name in present.dated_fields}

    before = {former.until_date: values(former.until_date - timedelta(1)) for former in present.all_formers()}
    # A change that was undone leaves no difference.
    return [{"until_date": end, **before[end]} for end in sorted(before) if before[end] != values(end)]


class _Renamable(serializers.Serializer[Any]):
    def to_representation(self, instance: Underlying | Product) -> Record:
        latest = instance.on(date.max)
        latest.earlier = _earlier(instance)  # type: ignore[union-attr]
        return super().to_representation(latest)


def record_on(record: Record, day: date) -> Record:
    """A share's or a product's record with that day's values."""
    return next((record | then for then in record["earlier"] if then["until_date"] > day.isoformat()), record)


class UnderlyingFields(serializers.Serializer[Any]):
    id = Whole()
    isin = serializers.CharField()
    name = serializers.CharField()
    currency = serializers.CharField()
    home_market = serializers.CharField()


class UnderlyingRecordSerializer(UnderlyingFields, _Renamable):
    """A share, with its latest ISIN and name."""

    earlier = EarlierUnderlyingSerializer(many=True, help_text=EARLIER)


class ProductFields(serializers.Serializer[Any]):
    id = Whole()
    code = serializers.CharField()
    type = serializers.ChoiceField([each.value for each in ProductType])
    isin = serializers.CharField()
    underlying_id = Whole()
    currency = serializers.CharField()
    contract_size = Figure(4, help_text="The standard size, which new series have.")
    strike_decimals = serializers.IntegerField()
    price_decimals = serializers.IntegerField()
    exercise_style = serializers.ChoiceField([each.value for each in ExerciseStyle], help_text="Of an option.")
    settlement = serializers.ChoiceField(
        [each.value for each in SettlementMethod], help_text="Of an option's exercises."
    )
    predecessor_id = Whole(allow_null=True)


class ProductRecordSerializer(ProductFields, _Renamable):
    """A product, with its latest code, ISIN, share and standard size."""

    earlier = EarlierProductSerializer(many=True, help_text=EARLIER)


class AccountSerializer(serializers.Serializer[Account]):
    """Who holds positions."""

    id = Whole()
    code = serializers.CharField()
    name = serializers.CharField()


class BusinessDayRecordSerializer(serializers.Serializer[BusinessDay]):
    """The business date. There is one such record, whose id is 1."""

    id = Whole(source="is_open")
    date = serializers.DateField()


class ClosedDaySerializer(serializers.Serializer[ClosedDay]):
    """A closure that was entered, beyond the calendars that come with the program."""

    id = Whole()
    date = serializers.DateField()
    market = OptionalText(
        help_text="A share's `home_market`, a currency that is not paid, or null for the whole exchange."
    )
    reason = serializers.CharField()
    withdrawn = serializers.SerializerMethodField(
        help_text="Whether it was deleted, or marked as open. Only the feed and snapshots keep it."
    )

    def get_withdrawn(self, day: ClosedDay) -> bool:
        return False
