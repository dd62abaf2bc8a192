"""Shares and products on a day."""

from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, prefetch_related_objects
from rest_framework import serializers
from rest_framework.exceptions import NotFound

from backoffice.api.parameters import Parameter, choice_parameter
from backoffice.values import parse_isin, show
from corpactions.api.records.reference import ProductFields, Record, UnderlyingFields
from corpactions.api.views.base import WithDetail
from corpactions.api.views.filters import BY_SHARE, ON_A_DAY
from series.identities import find_product, find_share
from series.keys import ProductType, parse_product_type
from series.models import Basket, Product, ProductStatus, Underlying
from series.models.products import FORMERS
from series.products import Status

HELD = (
    "Whether an action that takes effect by that day has yet to be applied, so that terms may be out of date. "
    "One that lacks approval counts only once the business date has reached its ex-date."
)


class UnderlyingSerializer(UnderlyingFields):
    """A share on a day."""

    held = serializers.BooleanField(help_text=HELD)


class UnderlyingViewSet(WithDetail):
    """Shares, with the ISINs and names of the day."""

    serializer_class = UnderlyingSerializer
    lookup_url_kwarg, lookup_value_regex = "isin", "[A-Z0-9]{12}"
    parameters = ON_A_DAY
    is_of_one_day = True

    def get_queryset(self) -> QuerySet[Underlying]:
        return Underlying.objects.annotate(held=self.is_blocked("pk")).prefetch_related(FORMERS)

    def get_object(self) -> Underlying:
        return self.get_queryset().get(pk=find_share(parse_isin(self.kwargs["isin"])).pk)

    def records(self, rows: Sequence[Underlying]) -> list[Record]:
        return super().records([share.on(self.day) for share in rows])


class ProductSerializer(ProductFields):
    """A product on a day."""

    underlying_isin = serializers.CharField(source="share.isin")
    underlying_name = serializers.CharField(source="share.name")
    status = serializers.ChoiceField(Status.values)
    status_date = serializers.DateField()
    predecessor = serializers.CharField(source="predecessor_code", allow_null=True)
    successor = serializers.CharField(source="successor_code", allow_null=True)
    basket = serializers.DictField(
        child=serializers.CharField(), allow_null=True, help_text="Weights by ISIN, and `cash` if there is any."
    )
    held = serializers.BooleanField(help_text=HELD)


class ProductViewSet(WithDetail):
    """The products that are listed on the day, or have been retired by then."""

    serializer_class = ProductSerializer
    lookup_url_kwarg, lookup_value_regex = "code", "[A-Z0-9]+"
    parameters = ON_A_DAY
    filters = {
        **BY_SHARE,
        "type": Parameter(parse_product_type, f"One of {', '.join(ProductType)}."),
        "status": choice_parameter(Status.values),
    }
    is_of_one_day = True

    def get_queryset(self) -> QuerySet[Product]:
        listed = Product.objects.with_status(self.day).filter(status__isnull=False)  # type: ignore[misc]
        chosen = listed.filter(self.of_products("pk"), self.given(type="type", status="status"))
        return chosen.annotate(held=self.is_blocked("underlying"))

    def get_object(self) -> Product:
        if product := self.get_queryset().filter(pk=find_product(self.kwargs["code"], self.day).pk).first():
            return product
        raise NotFound(f"{self.kwargs['code']} is not listed on {self.day}.")

    def records(self, rows: Sequence[Product]) -> list[Record]:
        """Adds shares, successors and baskets, in the same queries whether or not any product has them."""
        day, ids = self.day, [product.pk for product in rows]
        has_begun = Exists(ProductStatus.objects.as_of(day).filter(product=OuterRef("pk")))
        earlier = {product.predecessor_id for product in rows}
        related = list(Product.objects.filter(Q(predecessor__in=ids) | Q(pk__in=earlier), has_begun))
        prefetch_related_objects([*rows, *related], "formers")
        codes = {each.pk: each.on(day).code for each in related}
        successors = {each.predecessor_id: codes[each.pk] for each in related}

        products: list[Any] = [copy(product.on(day)) for product in rows]
        baskets = Basket.objects.as_of(day).filter(product__in=ids)
        parts = list(baskets.values_list("product", "cash", "parts__underlying", "parts__weight"))
        share_ids = {each.underlying_id for each in products} | {share for _, _, share, _ in parts}
        present = Underlying.objects.filter(pk__in=share_ids).prefetch_related(FORMERS)
        shares = {each.pk: each.on(day) for each in present}
        pairs: dict[int, dict[str, str]] = defaultdict(dict)
        for product_id, cash, share, weight in parts:
            pairs[product_id] |= {shares[share].isin: show(weight)} if share else {}
            pairs[product_id] |= {"cash": show(cash, 2)} if cash else {}

        for product in products:
            product.share = shares[product.underlying_id]
            product.predecessor_code = codes.get(product.predecessor_id)
            product.successor_code = successors.get(product.pk)
            product.basket = dict(sorted(pairs[product.pk].items())) or None
        return super().records(products)
