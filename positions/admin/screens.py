from datetime import date
from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet, Value
from django.http import HttpRequest

from backoffice.actors import Actor
from backoffice.screens.base import FactScreen, RecordScreen
from backoffice.screens.columns import figure_column
from positions.admin import forms
from positions.models import Account, CashEntry, Exercise, MarketOpenInterest, Order, Position, PositionStatement
from positions.orders import delete_orders
from series.admin.shared import AsOfFilter, ContractFactScreen
from series.days import listing_date

BY_ACCOUNT_OR_PRODUCT = ["=account__code", "=contract__product__code"]


@admin.register(Account)
class AccountScreen(RecordScreen[Account]):
    list_display = ["code", "name"]
    search_fields = ["code", "name"]


class HeldOn(AsOfFilter):
    everything = "Every change"

    def on_day(self, queryset: Any, day: date) -> Any:
        return queryset.open_on(day).filter(contract__expiry_date__gte=day).annotate(as_of=Value(day))


@admin.register(Position)
class PositionScreen(ContractFactScreen[Position]):
    add_form = forms.PositionForm
    list_display = ["series", "account", figure_column("long"), figure_column("short"), "business_date", "source"]
    list_filter = [HeldOn]
    list_select_related = ["account"]
    search_fields = BY_ACCOUNT_OR_PRODUCT
    ordering = ["contract", "account", "business_date", "pk"]


@admin.register(PositionStatement)
class StatementScreen(FactScreen[PositionStatement]):
    add_form = forms.StatementForm
    list_display = ["business_date", "underlying", "is_complete", "recorded_at"]
    list_select_related = ["underlying"]
    search_fields = ["underlying__name", "underlying__isin"]
    date_hierarchy = "business_date"


@admin.register(MarketOpenInterest)
class MarketInterestScreen(ContractFactScreen[MarketOpenInterest]):
    add_form = forms.MarketInterestForm
    list_display = ["business_date", "__str__", figure_column("open_interest"), "recorded_at"]
    list_select_related = ["product"]
    search_fields = ["=product__code"]


class LiveOn(AsOfFilter):
    everything = "All, deleted ones too"

    def on_day(self, queryset: Any, day: date) -> Any:
        return queryset.live_on(day)


@admin.register(Order)
class OrderScreen(ContractFactScreen[Order]):
    add_form = forms.OrderForm
    list_display = [
        "reference",
        "account",
        "series",
        "kind",
        "side",
        figure_column("quantity"),
        figure_column("price", 2, "limit"),
        "deleted",
    ]
    list_filter = [LiveOn, "kind"]
    list_select_related = ["account", "deletion"]
    search_fields = [*BY_ACCOUNT_OR_PRODUCT, "reference"]
    readonly_fields = ["deleted", "recorded_at"]
    actions = ["take_out"]

    def deleted(self, order: Order) -> object:
        return getattr(order, "deletion", None)

    def has_take_out_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("positions.add_orderdeletion")

    @admin.action(description="Delete from the order book", permissions=["take_out"])
    def take_out(self, request: HttpRequest, queryset: QuerySet[Order]) -> None:
        orders = Order.objects.filter(pk__in=queryset.values("pk"))
        messages.success(request, f"Deleted: {delete_orders(Actor.behind(request), listing_date(), orders)}.")


@admin.register(Exercise)
class ExerciseScreen(ContractFactScreen[Exercise]):
    add_form = forms.ExerciseForm
    list_display = [
        "business_date",
        "account",
        "side",
        "series",
        figure_column("quantity"),
        "delivered",
        figure_column("strike_amount", 2),
        figure_column("fraction_amount", 2, "cash for the fraction"),
        "delivery_date",
    ]
    list_select_related = ["account"]
    search_fields = BY_ACCOUNT_OR_PRODUCT
    date_hierarchy = "business_date"
    readonly_fields = ["delivered", "recorded_at"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Exercise]:
        return super().get_queryset(request).prefetch_related("deliveries__underlying")


@admin.register(CashEntry)
class CashScreen(ContractFactScreen[CashEntry]):
    list_display = [
        "business_date",
        "account",
        "kind",
        "series",
        figure_column("amount", 2),
        "currency",
        figure_column("quantity"),
    ]
    list_filter = ["kind"]
    list_select_related = ["account"]
    search_fields = [*BY_ACCOUNT_OR_PRODUCT, "=cause"]
    date_hierarchy = "business_date"
