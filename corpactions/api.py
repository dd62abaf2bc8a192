"""Corporate actions in the API."""

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.mixins import RetrieveModelMixin

from backoffice.api.views import BookViewSet, Figure
from backoffice.errors import Refusal
from backoffice.values import parse_date, quoted
from corpactions.models import CorporateAction
from series.api import known_product, known_share

PUBLISHED = ("approved", "applied", "cancelled")


def _status(text: str) -> str:
    if text not in PUBLISHED:
        raise Refusal(f"{quoted(text)} is not one of {', '.join(PUBLISHED)}.")
    return text


class ActionSerializer(serializers.Serializer[CorporateAction]):
    id = serializers.IntegerField()
    reference = serializers.CharField()
    kind = serializers.CharField()
    status = serializers.CharField()
    underlying_isin = serializers.CharField(source="underlying.isin")
    underlying_name = serializers.CharField(source="underlying.name")
    currency = serializers.CharField(source="underlying.currency")
    ex_date = serializers.DateField()
    last_cum_date = serializers.DateField()
    terms = serializers.JSONField()
    products = serializers.ListField(source="products.all", child=serializers.CharField())
    successor_codes = serializers.JSONField()
    skip_without_open_interest = serializers.BooleanField()
    suspend_empty_months = serializers.BooleanField()
    wait_for_successor = serializers.BooleanField()
    closing_price = Figure(2, source="adjustment.closing_price.price")
    r_factor = Figure(8, source="adjustment.r_factor")
    rulebook = serializers.CharField(source="adjustment.rulebook")
    outcomes = serializers.JSONField(source="adjustment.outcomes")


class ActionViewSet(RetrieveModelMixin, BookViewSet[CorporateAction]):
    serializer_class = ActionSerializer
    parameters = {"status": _status, "underlying": known_share, "product": known_product, "ex_date": parse_date}

    def get_queryset(self) -> QuerySet[CorporateAction]:
        # Terms that no second person has approved stay in the house.
        published = CorporateAction.objects.filter(approved_by__isnull=False)
        filters = self.filters(status="status", underlying="underlying", product="products", ex_date="ex_date")
        actions = published.filter(**filters).select_related("underlying", "adjustment__closing_price")
        return actions.prefetch_related("products")
