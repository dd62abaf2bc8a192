"""Accounts, and what they hold, pay and order."""

from typing import Any

from django.db.models import Q, QuerySet
from rest_framework import serializers

from backoffice.api.fields import Whole
from corpactions.api.records.holdings import OrderSerializer
from corpactions.api.records.reference import AccountSerializer
from corpactions.api.records.types import FACT_TYPES
from corpactions.api.views import filters as by
from corpactions.api.views.base import BookViewSet, FactViewSet
from corpactions.api.views.series import KeyFields
from positions.models import Account, Position


class AccountViewSet(BookViewSet):
    """Every account."""

    serializer_class = AccountSerializer
    queryset = Account.objects.all()


class HoldingViewSet(BookViewSet):
    parameters = by.ON_A_DAY
    filters = by.BY_HOLDING
    is_of_one_day = True

    def of_holding(self) -> Q:
        return self.of_products() & self.given(contract="contract", account="account")


class PositionSerializer(KeyFields):
    """What an account holds at the close of a day. Long and short are never netted."""

    account_id = Whole()
    account = serializers.CharField(source="account.code")
    long = serializers.IntegerField()
    short = serializers.IntegerField()
    since = serializers.DateField(source="business_date")


class PositionViewSet(HoldingViewSet):
    """The open positions at the close of the day."""

    serializer_class = PositionSerializer

    def get_queryset(self) -> QuerySet[Position]:
        return Position.objects.open_on(self.day).filter(self.of_holding(), contract__expiry_date__gte=self.day)


class PositionStatementViewSet(FactViewSet):
    """The statement that counts for each share and day. A share without one is not confirmed."""

    record_type = "position_statement"
    filters = by.OVER_DAYS | by.BY_SHARE
    product_lookup = None


class OpenInterestViewSet(FactViewSet):
    """The exchange's figure that counts for each contract, or whole product, and day."""

    record_type = "open_interest"
    filters = by.OVER_DAYS | by.BY_CONTRACT
    product_lookup = "product"


class OrderViewSet(HoldingViewSet):
    """The orders and quotes in the book at the close of the day."""

    serializer_class = OrderSerializer

    def get_queryset(self) -> QuerySet[Any]:
        return FACT_TYPES["order"].needed_from(self.day).filter(self.of_holding(), business_date__lte=self.day)


class CashEntryViewSet(FactViewSet):
    """Margin, equalisation payments and all other cash."""

    record_type = "cash_entry"
    filters = by.OVER_DAYS | by.BY_HOLDING | by.BY_CAUSE | by.BY_KIND_OF_CASH | by.BY_VALUE_DATE


class ExerciseViewSet(FactViewSet):
    """Exercises and assignments."""

    record_type = "exercise"
    filters = by.OVER_DAYS | by.BY_HOLDING
