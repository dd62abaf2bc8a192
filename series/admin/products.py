from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from backoffice.audit.trail import Operation
from backoffice.screens.base import RecordScreen
from backoffice.screens.columns import figure_column
from series.admin.shared import badge
from series.days import business_date
from series.models import Product, Underlying
from series.products import Status, save_product, save_underlying


@admin.register(Underlying)
class UnderlyingScreen(RecordScreen[Underlying]):
    list_display = ["name", "isin", "currency", "home_market"]
    search_fields = ["name", "isin", "=products__code", "formers__isin", "formers__name"]

    def save(self, op: Operation, record: Underlying) -> None:
        save_underlying(op, record)


class StatusFilter(admin.SimpleListFilter):
    title = parameter_name = "status"

    def lookups(self, request: HttpRequest, model_admin: object) -> list[tuple[str, str]]:
        return [(status.value, str(status.label)) for status in Status]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return queryset.in_status(business_date(), self.value()) if self.value() else queryset


@admin.register(Product)
class ProductScreen(RecordScreen[Product]):
    list_display = ["code", "underlying", "type", "currency", figure_column("contract_size"), "state", "predecessor"]
    list_filter = [StatusFilter, "type"]
    list_select_related = ["underlying", "predecessor"]
    search_fields = ["code", "formers__code", "isin", "underlying__name", "underlying__isin"]
    autocomplete_fields = ["underlying"]
    fieldsets = [
        (None, {"fields": ["code", "underlying", "type", "isin", "currency", "contract_size"]}),
        ("Options", {"fields": ["strike_decimals", "strike_step", "strikes_either_side"]}),
        ("Futures", {"fields": ["price_decimals"]}),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Product]:
        return Product.objects.with_status(business_date())

    @admin.display(description="status", ordering="status")
    def state(self, product: Product) -> str | None:
        return product.status and badge(product.status, str(Status(product.status).label))

    def save(self, op: Operation, record: Product) -> None:
        save_product(op, record)
