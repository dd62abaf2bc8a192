"""Products and series in the API."""

from datetime import date
from typing import Any, TypeVar

from django.db import models
from django.db.models import Exists, OuterRef, QuerySet
from rest_framework import serializers
from rest_framework.mixins import RetrieveModelMixin

from backoffice.api.views import BookViewSet, Figure
from backoffice.errors import Refusal
from backoffice.values import parse_date, parse_isin, quoted, show
from series.days import business_date
from series.keys import parse_product_code, parse_product_type
from series.models import Hold, Product, SeriesVersion
from series.products import Status, find_share, unknown_product

M = TypeVar("M", bound=models.Model)


def known_product(text: str) -> Product:
    if product := Product.objects.filter(code=parse_product_code(text)).first():
        return product
    raise unknown_product(text)


def known_share(text: str) -> Any:
    return find_share(parse_isin(text))


def _status(text: str) -> str:
    if text not in Status.values:
        raise Refusal(f"{quoted(text)} is not one of {', '.join(Status.values)}.")
    return text


class AsOfViewSet(BookViewSet[M]):
    @property
    def day(self) -> date:
        return self.query.get("as_of") or business_date()

    def is_held(self, share: str) -> Exists:
        return Exists(Hold.objects.filter(underlying=OuterRef(share), from_date__lte=self.day))


class ProductSerializer(serializers.Serializer[Product]):
    code = serializers.CharField()
    type = serializers.CharField()
    isin = serializers.CharField()
    underlying_isin = serializers.CharField(source="underlying.isin")
    underlying_name = serializers.CharField(source="underlying.name")
    currency = serializers.CharField()
    contract_size = Figure(4)
    strike_decimals = serializers.IntegerField()
    price_decimals = serializers.IntegerField()
    status = serializers.CharField()
    status_date = serializers.DateField()
    predecessor = serializers.CharField()
    successor = serializers.CharField(source="listed_successor")
    held = serializers.BooleanField()


class ProductViewSet(RetrieveModelMixin, AsOfViewSet[Product]):
    serializer_class = ProductSerializer
    lookup_field, lookup_value_regex = "code", "[A-Z0-9]+"
    parameters = {"as_of": parse_date, "underlying": known_share, "type": parse_product_type, "status": _status}

    def get_queryset(self) -> QuerySet[Product]:
        listed = Product.objects.in_status(self.day, *Status.values).with_status(self.day)
        return (
            listed.filter(**self.filters(underlying="underlying", type="type", status="status"))
            .select_related("underlying", "predecessor")
            .annotate(
                listed_successor=listed.filter(predecessor=OuterRef("pk")).values("code"),
                held=self.is_held("underlying"),
            )
        )


class KeySerializer(serializers.Serializer[SeriesVersion]):
    contract = serializers.IntegerField(source="contract_id")
    key = serializers.CharField()
    product = serializers.CharField(source="contract.product.code")
    expiry = serializers.DateField(source="contract.expiry_date")
    call_put = serializers.SerializerMethodField()
    strike = serializers.SerializerMethodField()
    version = serializers.IntegerField()
    lepo = serializers.BooleanField(source="contract.is_lepo")
    flexible = serializers.BooleanField(source="contract.is_flexible")
    contract_size = Figure(4)

    def get_call_put(self, terms: SeriesVersion) -> str | None:
        return terms.contract.call_put or None

    def get_strike(self, terms: SeriesVersion) -> str | None:
        return None if terms.strike is None else f"{terms.key.strike:f}"


class SeriesSerializer(KeySerializer):
    type = serializers.CharField(source="contract.product.type")
    deliverable_shares = serializers.IntegerField()
    cash_fraction = Figure(4)
    status = serializers.CharField(source="trading_state")
    effective_date = serializers.DateField()
    cause = serializers.CharField()
    cum_settlement_price = serializers.SerializerMethodField()
    adjusted_settlement_price = serializers.SerializerMethodField()
    held = serializers.BooleanField()

    def get_cum_settlement_price(self, terms: SeriesVersion) -> str | None:
        return None if terms.cum_price is None else show(terms.cum_price, terms.contract.product.price_decimals)

    def get_adjusted_settlement_price(self, terms: SeriesVersion) -> str | None:
        price = terms.adjusted_price
        return None if price is None else show(price, terms.contract.product.price_decimals)


class SeriesViewSet(AsOfViewSet[SeriesVersion]):
    serializer_class = SeriesSerializer
    parameters = {"as_of": parse_date, "product": known_product, "underlying": known_share, "expiry": parse_date}

    def get_queryset(self) -> QuerySet[SeriesVersion]:
        share = "contract__product__underlying"
        filters = self.filters(product="contract__product", underlying=share, expiry="contract__expiry_date")
        live = SeriesVersion.objects.live_on(self.day).with_trading_state(self.day)
        return live.filter(**filters).annotate(held=self.is_held(share))
