"""The facts about what is listed, and its prices."""

from rest_framework import serializers

from backoffice.api.fields import Figure, OptionalText, Whole
from corpactions.api.records.base import AboutContract, AboutShare, NamedSerializer
from series.models import ClosingPrice, ProductStatus


class _AboutProduct(NamedSerializer):
    date_field = "effective_date"

    id = Whole()
    product_id = Whole()
    product = serializers.CharField(source="product.code")
    effective_date = serializers.DateField()
    cause = serializers.CharField()


class ProductStatusSerializer(_AboutProduct):
    """A product's status from a date on. Before its first one, the product is not listed."""

    status = serializers.ChoiceField(ProductStatus.Status.values)


class BasketPartSerializer(AboutShare):
    weight = Figure(0)


class BasketSerializer(_AboutProduct):
    """What a product delivers from a date on, for each unit of size. With no parts and no cash, it is its share."""

    children = "parts"

    parts = BasketPartSerializer(many=True)
    cash = Figure(2)


class SeriesVersionSerializer(AboutContract):
    """A contract's terms from a date on."""

    date_field = "effective_date"

    product_id = Whole(source="terms.contract.product_id")
    product = serializers.CharField(source="terms.key.product")
    expiry = serializers.DateField(source="terms.key.expiry")
    call_put = OptionalText(source="terms.key.call_put", help_text="C or P, and null for a future.")
    strike = Figure(2, allow_null=True)
    version = serializers.IntegerField()
    lepo = serializers.BooleanField(source="terms.key.lepo")
    flexible = serializers.BooleanField(source="terms.key.flexible")
    contract_size = Figure(4)
    deliverable_shares = Whole()
    cash_fraction = Figure(4)
    effective_date = serializers.DateField()
    cause = serializers.CharField(help_text="The reference of what led to it, or empty.")
    cum_settlement_price = Figure(2, source="cum_price", allow_null=True)
    adjusted_settlement_price = Figure(2, source="adjusted_price", allow_null=True)
    equalisation = Figure(2, allow_null=True)
    fair_value = Figure(2, allow_null=True)
    restores = Whole(source="restores_id", allow_null=True, help_text="The version whose terms it brings back.")
    withdrawn = serializers.BooleanField(source="is_withdrawn", help_text="Whether it ends the contract's listing.")


class SuspensionSerializer(AboutContract):
    """Whether a contract is suspended from a date on."""

    date_field = "effective_date"

    effective_date = serializers.DateField()
    lifted = serializers.BooleanField(source="is_lifted")


class SettlementPriceSerializer(AboutContract):
    """A contract's price for one day."""

    business_date = serializers.DateField()
    price = Figure(2)


class ClosingPriceSerializer(AboutShare):
    """A share's closing price for one day."""

    id = Whole()
    business_date = serializers.DateField()
    price = Figure(2)
    source = serializers.ChoiceField(ClosingPrice.Source.values)  # type: ignore[assignment]
    confirmed = serializers.BooleanField(help_text="Whether a second person has confirmed it.")
