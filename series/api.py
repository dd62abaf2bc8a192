"""Products and series in the API."""

from datetime import date
from functools import cached_property
from typing import Any, TypeVar

from django.db import models
from django.db.models import Exists, OuterRef, QuerySet
from rest_framework import serializers
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.mixins import RetrieveModelMixin

from backoffice.api.views import BookViewSet, Figure
from backoffice.errors import Refusal
from backoffice.values import parse_date, parse_isin, quoted, show
from series.baskets import baskets_on
from series.days import business_date
from series.identities import find_product, find_share
from series.keys import parse_product_code, parse_product_type
from series.models import Basket, Hold, Product, SeriesVersion
from series.models.products import ProductQuerySet
from series.products import Status

M = TypeVar("M", bound=models.Model)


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

    def products(self) -> ProductQuerySet:
        """Those that the parameters `product` and `underlying` mean on that day."""
        products = Product.objects.all()
        if share := self.query.get("underlying"):
            products = products.of_shares([share.pk], self.day)
        try:
            return (
                products.filter(pk=find_product(self.query["product"], self.day).pk)
                if "product" in self.query
                else products
            )
        except Refusal as refusal:
            raise ValidationError({"product": list(refusal.sentences)}) from None

    def get_serializer_context(self) -> dict[str, Any]:
        return {**super().get_serializer_context(), "day": self.day}

    def is_held(self, share: str) -> Exists:
        return Exists(Hold.objects.filter(underlying=OuterRef(share), from_date__lte=self.day))


class ProductSerializer(serializers.Serializer[Product]):
    code = serializers.CharField()
    type = serializers.CharField()
    isin = serializers.CharField()
    currency = serializers.CharField()
    contract_size = Figure(4)
    strike_decimals = serializers.IntegerField()
    price_decimals = serializers.IntegerField()
    status = serializers.CharField()
    status_date = serializers.DateField()
    held = serializers.BooleanField()

    @cached_property
    def baskets(self) -> dict[int, Basket]:
        return baskets_on(self.context["day"])

    def to_representation(self, instance: Product) -> dict[str, Any]:
        day = self.context["day"]
        product, basket = instance.on(day), self.baskets.get(instance.pk)
        share, successor = product.underlying.on(day), getattr(instance, "successor", None)
        is_listed = successor and any(status.effective_date <= day for status in successor.statuses.all())
        return {
            **super().to_representation(product),
            "underlying_isin": share.isin,
            "underlying_name": share.name,
            "predecessor": instance.predecessor and instance.predecessor.on(day).code,
            "successor": successor.on(day).code if successor and is_listed else None,
            "basket": basket and basket.pairs_on(day),
        }


class ProductViewSet(RetrieveModelMixin, AsOfViewSet[Product]):
    serializer_class = ProductSerializer
    lookup_field, lookup_value_regex = "code", "[A-Z0-9]+"
    parameters = {"as_of": parse_date, "underlying": known_share, "type": parse_product_type, "status": _status}

    def get_queryset(self) -> QuerySet[Product]:
        listed = self.products().in_status(self.day, *Status.values).with_status(self.day)
        related = (
            "formers",
            "underlying__formers",
            "predecessor__formers",
            "successor__formers",
            "successor__statuses",
        )
        chosen = listed.filter(**self.filters(type="type", status="status")).annotate(held=self.is_held("underlying"))
        return chosen.select_related("underlying", "predecessor", "successor").prefetch_related(*related)

    def get_object(self) -> Product:
        try:
            product = self.get_queryset().filter(pk=find_product(self.kwargs["code"], self.day).pk).first()
        except Refusal as refusal:
            raise NotFound(str(refusal)) from None
        if product is None:
            raise NotFound(f"{self.kwargs['code']} is not listed on {self.day}.")
        return product


class KeySerializer(serializers.Serializer[SeriesVersion]):
    contract = serializers.IntegerField(source="contract_id")
    key = serializers.CharField()
    product = serializers.CharField(source="key.product")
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
    equalisation = Figure(2)
    fair_value = Figure(2)
    held = serializers.BooleanField()

    def get_cum_settlement_price(self, terms: SeriesVersion) -> str | None:
        return None if terms.cum_price is None else show(terms.cum_price, terms.contract.product.price_decimals)

    def get_adjusted_settlement_price(self, terms: SeriesVersion) -> str | None:
        price = terms.adjusted_price
        return None if price is None else show(price, terms.contract.product.price_decimals)


class SeriesViewSet(AsOfViewSet[SeriesVersion]):
    serializer_class = SeriesSerializer
    parameters = {"as_of": parse_date, "product": parse_product_code, "underlying": known_share, "expiry": parse_date}

    def get_queryset(self) -> QuerySet[SeriesVersion]:
        live = SeriesVersion.objects.live_on(self.day).with_trading_state(self.day)
        chosen = live.filter(contract__product__in=self.products(), **self.filters(expiry="contract__expiry_date"))
        return chosen.annotate(held=self.is_held("contract__product__underlying"))
