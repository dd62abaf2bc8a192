"""Corporate actions in the API."""

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.mixins import RetrieveModelMixin

from backoffice.api.views import BookViewSet, Figure
from backoffice.errors import Refusal
from backoffice.values import parse_date, quoted
from corpactions.models import CorporateAction
from series.api import known_share
from series.identities import find_product
from series.keys import parse_product_code
from series.models import FormerProduct, Product

PUBLISHED = ("approved", "applied", "cancelled")


def _status(text: str) -> str:
    if text not in PUBLISHED:
        raise Refusal(f"{quoted(text)} is not one of {', '.join(PUBLISHED)}.")
    return text


def _product(text: str) -> Product:
    """By its present code, or else by an earlier one."""
    code = parse_product_code(text)
    former = FormerProduct.objects.filter(code=code).last()
    return Product.objects.filter(code=code).first() or (former.product if former else find_product(code))


class ActionSerializer(serializers.Serializer[CorporateAction]):
    id = serializers.IntegerField()
    reference = serializers.CharField()
    kind = serializers.CharField()
    status = serializers.CharField()
    underlying_isin = serializers.CharField(source="share_then.isin")
    underlying_name = serializers.CharField(source="share_then.name")
    currency = serializers.CharField(source="underlying.currency")
    ex_date = serializers.DateField()
    last_cum_date = serializers.DateField()
    terms = serializers.JSONField()
    description = serializers.CharField(source="parsed_terms.describe")
    published_r_factor = Figure(8, source="published_r")
    products = serializers.SerializerMethodField()
    successor_codes = serializers.JSONField()
    skip_without_open_interest = serializers.BooleanField()
    suspend_empty_months = serializers.BooleanField()
    wait_for_successor = serializers.BooleanField()
    closing_price = Figure(2, source="adjustment.price")
    r_factor = Figure(8, source="adjustment.r_factor")
    rulebook = serializers.CharField(source="adjustment.rulebook")
    outcomes = serializers.JSONField(source="adjustment.outcomes")

    def get_products(self, action: CorporateAction) -> list[str]:
        return sorted(product.on(action.dates[0]).code for product in action.products.all())


class ActionViewSet(RetrieveModelMixin, BookViewSet[CorporateAction]):
    serializer_class = ActionSerializer
    parameters = {"status": _status, "underlying": known_share, "product": _product, "ex_date": parse_date}

    def get_queryset(self) -> QuerySet[CorporateAction]:
        # Terms that no second person has approved stay in the house.
        published = CorporateAction.objects.filter(approved_by__isnull=False)
        filters = self.filters(status="status", underlying="underlying", product="products", ex_date="ex_date")
        actions = published.filter(**filters).select_related("underlying", "adjustment__closing_price")
        return actions.prefetch_related("products__formers", "underlying__formers")
