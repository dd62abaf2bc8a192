"""The facts about who holds what."""

from rest_framework import serializers

from backoffice.api.fields import Figure, Whole
from corpactions.api.names import Named
from corpactions.api.records.base import AboutHolding, AboutShare, NamedSerializer
from positions.models import CashEntry, Exercise, Order, Position
from series.keys import SettlementMethod


class PositionRecordSerializer(AboutHolding):
    """What an account holds from the close of a day on. With long and short at zero, the position is closed."""

    effective_date = serializers.DateField(source="business_date")
    long = serializers.IntegerField()
    short = serializers.IntegerField()
    source = serializers.ChoiceField(Position.Source.values)  # type: ignore[assignment]


class PositionStatementSerializer(AboutShare):
    """Whether a share's positions are confirmed for one day. Until they are, no position does not mean zero."""

    id = Whole()
    business_date = serializers.DateField()
    complete = serializers.BooleanField(source="is_complete")
    accounts = serializers.ListField(
        child=serializers.CharField(), help_text="While incomplete: the accounts covered so far, by their codes then."
    )


class OpenInterestSerializer(NamedSerializer):
    """The exchange's open interest for one day, in a contract or in a whole product."""

    id = Whole()
    product_id = Whole()
    product = serializers.CharField(source="product.code")
    contract = Whole(source="contract_id", allow_null=True, help_text="Null for the whole product.")
    key = serializers.SerializerMethodField()
    business_date = serializers.DateField()
    open_interest = serializers.IntegerField()

    def get_key(self, row: Named) -> str | None:
        return str(row.terms.key) if row.contract_id else None


class CashEntrySerializer(AboutHolding):
    """An amount, positive when the account receives it, and the figures that it was worked out from."""

    business_date = serializers.DateField()
    value_date = serializers.DateField()
    kind = serializers.ChoiceField(CashEntry.Kind.values)
    amount = Figure(2)
    currency = serializers.CharField()
    quantity = Whole(help_text="Long less short.")
    size = Figure(4, allow_null=True)
    price = Figure(2, allow_null=True)
    base_price = Figure(2, allow_null=True)
    cause = serializers.CharField()
    offsets = Whole(source="offsets_id", allow_null=True, help_text="The entry that it takes back.")


class DeliverySerializer(AboutShare):
    shares = Whole()
    reference_price = Figure(2, allow_null=True)


class ExerciseSerializer(AboutHolding):
    """One side of an exercise. Shares and amounts are positive when the account receives them."""

    children = "deliveries"

    business_date = serializers.DateField()
    side = serializers.ChoiceField(Exercise.Side.values)
    quantity = serializers.IntegerField()
    strike_amount = Figure(2)
    fraction_amount = Figure(2)
    settlement = serializers.ChoiceField([each.value for each in SettlementMethod], help_text="As it was booked.")
    cash_amount = Figure(2, help_text="All that it pays if it is settled in cash, and otherwise zero.")
    delivery_date = serializers.DateField()
    deliveries = DeliverySerializer(many=True)
    amends = Whole(
        source="amends_id",
        allow_null=True,
        help_text="The exercise that it puts right. Its quantity, shares and amounts are then the differences.",
    )
    cause = serializers.CharField(help_text="The reference of what led to it, or empty.")
    reference = serializers.CharField(help_text="The sender's, or empty.")


class OrderSerializer(AboutHolding):
    """An order, or one side of a quote."""

    reference = serializers.CharField()
    business_date = serializers.DateField()
    kind = serializers.ChoiceField(Order.Kind.values)
    side = serializers.ChoiceField(Order.Side.values)
    quantity = serializers.IntegerField()
    price = Figure(2, allow_null=True)
    deleted_date = serializers.DateField(allow_null=True, help_text="The first day whose close finds it gone.")
    deletion_cause = serializers.CharField(allow_null=True)
