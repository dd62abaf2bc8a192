"""Series on a day, their versions, and prices."""

from typing import Any

from django.db.models import F, Min, QuerySet
from django.http import Http404
from rest_framework import serializers
from rest_framework.exceptions import NotFound

from backoffice.api.fields import Figure, OptionalText, Whole
from backoffice.api.parameters import day_parameter
from backoffice.values import padded
from corpactions.api.names import Named
from corpactions.api.records.base import NamedSerializer
from corpactions.api.records.listed import SeriesVersionSerializer
from corpactions.api.records.reference import Record
from corpactions.api.views import filters as by
from corpactions.api.views.base import BookViewSet, FactViewSet, WithDetail
from corpactions.api.views.products import HELD
from series.keys import ProductType
from series.models import Contract, SeriesVersion


class KeyFields(NamedSerializer):
    contract = Whole(source="contract_id", help_text="The identity to keep. The key changes with each adjustment.")
    key = serializers.CharField(source="terms.key")
    product_id = Whole(source="terms.contract.product_id")
    product = serializers.CharField(source="terms.key.product")
    expiry = serializers.DateField(source="terms.key.expiry")
    call_put = OptionalText(source="terms.key.call_put", help_text="C or P, and null for a future.")
    strike = Figure(source="terms.key.strike", allow_null=True)
    version = serializers.IntegerField(source="terms.key.version")
    lepo = serializers.BooleanField(source="terms.key.lepo")
    flexible = serializers.BooleanField(source="terms.key.flexible")
    contract_size = Figure(4, source="terms.contract_size")


class SeriesSerializer(KeyFields):
    """A contract with its terms on a day."""

    type = serializers.ChoiceField([each.value for each in ProductType], source="terms.product.type")
    deliverable_shares = Whole()
    cash_fraction = Figure(4)
    status = serializers.ChoiceField(["active", "suspended", "retired"], source="trading_state")
    effective_date = serializers.DateField()
    cause = serializers.CharField(help_text="The reference of what led to these terms, or empty.")
    cum_settlement_price = Figure(source="cum_price", allow_null=True)
    adjusted_settlement_price = Figure(source="adjusted_price", allow_null=True)
    equalisation = Figure(2, allow_null=True)
    fair_value = Figure(2, allow_null=True)
    held = serializers.BooleanField(help_text=HELD)

    def to_representation(self, instance: Named) -> Record:
        for name in ("cum_price", "adjusted_price"):
            if (price := getattr(instance, name)) is not None:
                setattr(instance, name, padded(price, instance.terms.product["price_decimals"]))
        return super().to_representation(instance)


class SeriesViewSet(WithDetail):
    """The contracts that are listed on the day and have not expired."""

    serializer_class = SeriesSerializer
    lookup_url_kwarg, lookup_field = "contract", "contract"
    ordering = "contract_id"  # an adjustment between two pages moves no row
    parameters = by.ON_A_DAY
    filters = {**by.BY_PRODUCT, "expiry": day_parameter("The expiry date.")}
    is_of_one_day = True

    def get_queryset(self) -> QuerySet[SeriesVersion]:
        live = SeriesVersion.objects.live_on(self.day).select_related(None).prefetch_related(None)
        chosen = live.filter(self.given(expiry="contract__expiry_date"))
        if products := self.of_products("product"):
            # PostgreSQL would walk all contracts by id until it meets these. The + 0 keeps it from doing so here too.
            first = Contract.objects.filter(products).aggregate(first=Min(F("pk") + 0))["first"] or 0
            chosen = chosen.filter(contract__in=Contract.objects.filter(products, pk__gte=first))
        return chosen.with_trading_state(self.day).annotate(held=self.is_blocked("contract__product__underlying"))

    def get_object(self) -> Any:
        try:
            return super().get_object()
        except Http404:
            raise NotFound(f"Contract {self.kwargs['contract']} is not listed on {self.day}.") from None


class SeriesVersionViewSet(BookViewSet):
    """All the terms that contracts have had or will have, in the order in which they were recorded."""

    serializer_class = SeriesVersionSerializer
    parameters = by.KNOWN_AT
    filters = {"as_of": day_parameter("Only those that have begun by this day."), **by.BY_CONTRACT, **by.BY_CAUSE}

    def get_queryset(self) -> QuerySet[SeriesVersion]:
        given = self.given(as_of="effective_date__lte", contract="contract", cause="cause")
        return SeriesVersion.objects.filter(self.of_products(), given)


class SettlementPriceViewSet(FactViewSet):
    """The price that counts for each contract and day."""

    record_type = "settlement_price"
    filters = by.OVER_DAYS | by.BY_CONTRACT


class ClosingPriceViewSet(FactViewSet):
    """The closing price that counts for each share and day."""

    record_type = "closing_price"
    filters = by.OVER_DAYS | by.BY_SHARE
    product_lookup = None
