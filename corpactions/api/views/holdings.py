"""Accounts, and what they hold, pay and order."""

from typing import Any

from django.db.models import Q, QuerySet
from rest_framework import serializers

from backoffice.api.fields import Whole
from backoffice.api.parameters import choice_parameter, day_parameter
from corpactions.api.records.holdings import (
    CashEntrySerializer,
    ExerciseSerializer,
    OpenInterestSerializer,
    OrderSerializer,
    PositionStatementSerializer,
)
from corpactions.api.records.reference import AccountSerializer
from corpactions.api.records.types import CASH_ENTRY, EXERCISE, OPEN_INTEREST, ORDER, POSITION_STATEMENT
from corpactions.api.views import filters as by
from corpactions.api.views.base import BookViewSet
from corpactions.api.views.series import KeyFields
from positions.models import Account, CashEntry, Position


class AccountViewSet(BookViewSet):
    """Every account."""

    serializer_class = AccountSerializer
    queryset = Account.objects.all()


class HoldingViewSet(BookViewSet):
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
    parameters, filters = by.ON_A_DAY, by.BY_HOLDING
    is_of_one_day = True

    def get_queryset(self) -> QuerySet[Position]:
        return Position.objects.open_on(self.day).filter(self.of_holding(), contract__expiry_date__gte=self.day)


class PositionStatementViewSet(BookViewSet):
    """The statement that counts for each share and day. A share without one is not confirmed."""

    serializer_class = PositionStatementSerializer
    parameters = by.KNOWN_AT
    filters = {**by.OVER_DAYS, **by.BY_SHARE}

    def get_queryset(self) -> QuerySet[Any]:
        return POSITION_STATEMENT.counting().filter(self.given(underlying="underlying", **by.DAY_LOOKUPS))


class OpenInterestViewSet(BookViewSet):
    """The exchange's figure that counts for each contract, or whole product, and day."""

    serializer_class = OpenInterestSerializer
    parameters = by.KNOWN_AT
    filters = {**by.OVER_DAYS, **by.BY_CONTRACT}

    def get_queryset(self) -> QuerySet[Any]:
        given = self.given(contract="contract", **by.DAY_LOOKUPS)
        return OPEN_INTEREST.counting().filter(self.of_products("product"), given)


class OrderViewSet(HoldingViewSet):
    """The orders and quotes in the book at the close of the day."""

    serializer_class = OrderSerializer
    parameters, filters = by.ON_A_DAY, by.BY_HOLDING
    is_of_one_day = True

    def get_queryset(self) -> QuerySet[Any]:
        return ORDER.needed_from(self.day).filter(self.of_holding(), business_date__lte=self.day)


class CashEntryViewSet(HoldingViewSet):
    """Margin, equalisation payments and all other cash."""

    serializer_class = CashEntrySerializer
    parameters = by.KNOWN_AT
    filters = {
        **by.OVER_DAYS,
        **by.BY_HOLDING,
        **by.BY_CAUSE,
        "kind": choice_parameter(CashEntry.Kind.values),
        "value_date": day_parameter("The day on which it is paid."),
    }

    def get_queryset(self) -> QuerySet[Any]:
        given = self.given(cause="cause", kind="kind", value_date="value_date", **by.DAY_LOOKUPS)
        return CASH_ENTRY.counting().filter(self.of_holding(), given)


class ExerciseViewSet(HoldingViewSet):
    """Exercises and assignments."""

    serializer_class = ExerciseSerializer
    parameters = by.KNOWN_AT
    filters = {**by.OVER_DAYS, **by.BY_HOLDING}

    def get_queryset(self) -> QuerySet[Any]:
        return EXERCISE.counting().filter(self.of_holding(), self.given(**by.DAY_LOOKUPS))
