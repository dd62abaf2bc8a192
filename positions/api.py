"""Positions in the API."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from backoffice.errors import Refusal
from backoffice.values import parse_date
from positions.accounts import parse_account
from positions.models import Account, Position
from series.api import AsOfViewSet, KeySerializer, known_share
from series.keys import parse_product_code
from series.models.contracts import KEY_RELATIONS


def known_account(text: str) -> Account:
    if account := Account.objects.filter(code=parse_account(text)).first():
        return account
    raise Refusal(f"There is no account {text}.")


class PositionSerializer(serializers.Serializer[Position]):
    account = serializers.CharField(source="account.code")
    long = serializers.IntegerField()
    short = serializers.IntegerField()
    since = serializers.DateField(source="business_date")

    def to_representation(self, instance: Position) -> dict[str, Any]:
        terms = instance.contract.terms_on(self.context["day"])
        return {**KeySerializer(terms).data, **super().to_representation(instance)}


class PositionViewSet(AsOfViewSet[Position]):
    serializer_class = PositionSerializer
    parameters = {
        "as_of": parse_date,
        "account": known_account,
        "product": parse_product_code,
        "underlying": known_share,
    }

    def get_queryset(self) -> QuerySet[Position]:
        held = Position.objects.open_on(self.day).filter(contract__expiry_date__gte=self.day)
        chosen = held.filter(contract__product__in=self.products(), **self.filters(account="account"))
        return chosen.select_related("account", "contract__product").prefetch_related(*KEY_RELATIONS)
