"""The lists and forms of shares and products."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet, Value
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from backoffice.audit.trail import Operation
from backoffice.screens.base import RecordScreen
from backoffice.screens.choosers import ChooserField
from backoffice.screens.columns import figure_cell
from backoffice.screens.forms import RecordForm, as_form_error
from backoffice.values import parse_currency
from series.admin.as_of import AsOfFilter, DatedScreen, KnowledgeFilter
from series.admin.shared import badge, warn_of_calendar_change
from series.days import business_date
from series.models import Product, ProductStatus, Underlying
from series.products import Status, save_product, save_underlying


class CurrencyField(forms.CharField):
    def to_python(self, value: object) -> str:
        text = super().to_python(value)
        with as_form_error():
            return parse_currency(text) if text else ""


class QuotedForm(RecordForm):
    """The form of a share or a product."""

    class Meta:
        field_classes = {"currency": CurrencyField}


@admin.register(Underlying)
class UnderlyingScreen(RecordScreen[Underlying]):
    form = QuotedForm
    list_display = ["name", "isin", "currency", "home_market"]
    search_fields = ["name", "isin", "=products__code", "formers__isin", "formers__name"]

    def choice_label(self, share: Underlying) -> str:
        """A company's ordinary and preference shares often have one name."""
        return f"{share.name} ({share.isin})"

    def save(self, op: Operation, record: Underlying) -> None:
        save_underlying(op, record)

    def save_model(self, request: HttpRequest, obj: Underlying, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if "home_market" in form.changed_data:
            warn_of_calendar_change(request)


class ExistingOn(AsOfFilter):
    everything = _("All, later ones too")

    def on_day(self, queryset: Any, day: date) -> Any:
        return queryset.with_status(day).filter(status__isnull=False).annotate(as_of=Value(day))

    def on_any_day(self, queryset: Any) -> Any:
        return queryset.with_status(business_date())


class StatusFilter(admin.SimpleListFilter):
    """Products in one status. It follows `ExistingOn`, which adds the status on the chosen day."""

    title = _("status")
    parameter_name = "status"

    def lookups(self, request: HttpRequest, model_admin: object) -> list[tuple[str, Any]]:
        return Status.choices

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        status = self.value()
        if not status:
            return queryset
        # Few products have ever been in run-off, and the day's status is worked out only for those.
        return queryset.filter(status=status, pk__in=ProductStatus.objects.filter(status=status).values("product"))


def _day(product: Product) -> date:
    return getattr(product, "as_of", date.max)


@admin.register(Product)
class ProductScreen(DatedScreen[Product], RecordScreen[Product]):
    form = QuotedForm
    list_display = ["code_then", "share_then", "type", "currency", "figure_size", "state", "predecessor"]
    list_filter = [ExistingOn, KnowledgeFilter, StatusFilter, "type"]
    list_select_related = ["underlying", "predecessor"]
    search_fields = ["code", "formers__code", "isin", "underlying__name", "underlying__isin"]
    autocomplete_fields = ["underlying"]
    fieldsets = [
        (None, {"fields": ["code", "underlying", "type", "isin", "currency", "contract_size"]}),
        (
            _("Options"),
            {"fields": ["exercise_style", "settlement", "strike_decimals", "strike_step", "strikes_either_side"]},
        ),
        (_("Futures"), {"fields": ["price_decimals"]}),
    ]

    def formfield_for_choice_field(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        """A form that was written for an earlier release lacks the choices that have a default."""
        return super().formfield_for_choice_field(db_field, request, required=not db_field.has_default(), **kwargs)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Product]:
        return Product.objects.prefetch_related("formers", "underlying__formers")

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        return super().formfield_for_foreignkey(db_field, request, form_class=ChooserField, **kwargs)

    @admin.display(description=_("code"), ordering="code")
    def code_then(self, product: Product) -> str:
        return product.on(_day(product)).code

    @admin.display(description=_("share"), ordering="underlying__name")
    def share_then(self, product: Product) -> str:
        return product.on(_day(product)).underlying.on(_day(product)).name

    @admin.display(description=_("standard contract size"), ordering="contract_size")
    def figure_size(self, product: Product) -> str | None:
        return figure_cell(product.on(_day(product)).contract_size, url=self.url("history", product.pk))

    @admin.display(description=_("status"), ordering="status")
    def state(self, product: Product) -> str | None:
        return badge(product.status, Status(product.status).label) if product.status else None

    def save(self, op: Operation, record: Product) -> None:
        save_product(op, record)
