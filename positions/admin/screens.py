"""The lists of accounts, positions, open interest, orders and cash."""

from datetime import date
from typing import Any

from django.contrib import admin, messages
from django.contrib.admin.widgets import AdminTextareaWidget
from django.db.models import Q, QuerySet, TextField, Value
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.language import translate_message
from backoffice.screens.base import SHORT_PAGE, FactScreen, M, RecordScreen
from backoffice.screens.filters import PeriodFilter
from positions.admin import forms
from positions.models import Account, CashEntry, Client, MarketOpenInterest, Order, Position, PositionStatement
from positions.orders import delete_orders
from series.admin.as_of import AsOfFilter, DatedScreen, KnowledgeFilter
from series.admin.shared import REFERENCE, ContractFactScreen, cause_link
from series.days import listing_date
from series.ways_out import to_book_change

BY_PERIOD = ("business_date", PeriodFilter)


class AccountFactScreen(ContractFactScreen[M]):
    """Rows of an account in a contract."""

    list_select_related = ["account"]
    search_help_text = _("An account, a product code, or both")

    def matching(self, word: str) -> Q:
        return super().matching(word) | Q(account__in=list(Account.objects.filter(code=word.upper())))


@admin.register(Client)
class ClientScreen(RecordScreen[Client]):
    list_display = ["name", "language", "emails"]
    search_fields = ["name", "emails"]
    formfield_overrides = {TextField: {"widget": AdminTextareaWidget({"rows": 4})}}


@admin.register(Account)
class AccountScreen(RecordScreen[Account]):
    list_display = ["code", "name", "client", "clearing_account"]
    list_select_related = ["client"]
    search_fields = ["code", "name", "client__name", "clearing_account"]
    autocomplete_fields = ["client"]


class HeldOn(AsOfFilter):
    everything = _("Every change")

    def on_day(self, queryset: Any, day: date) -> Any:
        return queryset.open_on(day).filter(contract__expiry_date__gte=day).annotate(as_of=Value(day))


@admin.register(Position)
class PositionScreen(DatedScreen[Position], AccountFactScreen[Position]):
    add_form = forms.PositionForm
    list_display = ["series", "account", "long", "short", "business_date", "source"]
    list_decimals = {"long": 0, "short": 0}
    list_display_links = ["account"]
    list_filter = [HeldOn, KnowledgeFilter]
    ordering = ["contract_id", "account_id", "business_date", "pk"]  # as in the index

    def way_to_change(self, row: Position) -> str:
        slot = {"account": row.account_id, "contract": row.contract_id}
        return to_book_change("position", day=row.business_date, long=row.long, short=row.short, **slot)


@admin.register(PositionStatement)
class StatementScreen(FactScreen[PositionStatement]):
    add_form = forms.StatementForm
    list_per_page = SHORT_PAGE
    list_display = ["business_date", "underlying", "is_complete", "recorded_at"]
    list_select_related = ["underlying"]
    search_fields = ["underlying__name", "underlying__isin"]
    list_filter = [BY_PERIOD]

    def way_to_change(self, row: PositionStatement) -> str:
        return to_book_change("statement", underlying=row.underlying_id, day=row.business_date)


@admin.register(MarketOpenInterest)
class MarketInterestScreen(ContractFactScreen[MarketOpenInterest]):
    add_form = forms.MarketInterestForm
    list_display = ["business_date", "series", "open_interest", "recorded_at"]
    list_decimals = {"open_interest": 0}
    list_filter = [BY_PERIOD]
    product_path = "product"

    def get_queryset(self, request: HttpRequest) -> QuerySet[MarketOpenInterest]:
        return super().get_queryset(request).select_related("product").prefetch_related("product__formers")

    @admin.display(description=_("product or series"), ordering="product__code")
    def series(self, row: MarketOpenInterest) -> str:
        return super().series(row) if row.contract_id else str(row)


class LiveOn(AsOfFilter):
    everything = _("All, deleted ones too")

    def on_day(self, queryset: Any, day: date) -> Any:
        return queryset.live_on(day)


@admin.register(Order)
class OrderScreen(DatedScreen[Order], AccountFactScreen[Order]):
    add_form = forms.OrderForm
    list_display = ["reference", "account", "series", "kind", "side", "quantity", "price", "deleted"]
    list_decimals = {"quantity": 0, "price": 2}
    list_filter = [LiveOn, KnowledgeFilter, "kind"]
    list_select_related = ["account", "deletion"]
    search_help_text = _("An account, a product code or part of a reference")
    readonly_fields = ["series", "deleted", "recorded_at"]
    actions = ["take_out"]

    def matching(self, word: str) -> Q:
        return super().matching(word) | Q(reference__icontains=word)

    @admin.display(description=_("deleted"))
    def deleted(self, order: Order) -> str:
        deletion = getattr(order, "deletion", None)
        return translate_message(deletion) if deletion and deletion.is_known else ""

    def has_take_out_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("positions.add_orderdeletion")

    @admin.action(description=_("Delete from the order book"), permissions=["take_out"])
    def take_out(self, request: HttpRequest, queryset: QuerySet[Order]) -> None:
        orders = Order.objects.filter(pk__in=queryset.values("pk"))
        count = delete_orders(Actor.behind(request), listing_date(), orders)
        messages.success(request, gettext("Deleted: %(count)s.") % {"count": count})


@admin.register(CashEntry)
class CashScreen(AccountFactScreen[CashEntry]):
    list_display = ["business_date", "account", "sort", "series", "amount", "currency", "quantity", "origin"]
    list_decimals = {"amount": 2, "quantity": 0}
    also_exports = ("value_date", "id")
    list_filter = [BY_PERIOD, "kind"]
    search_help_text = _("An account, a product code or an action, such as CA-12")
    exclude = ["operation", "cause"]
    readonly_fields = ["series", "origin", "recorded_at"]

    def matching(self, word: str) -> Q:
        by_cause = Q(cause=word.upper()) if REFERENCE.fullmatch(word.upper()) else Q()
        return super().matching(word) | by_cause

    @admin.display(description=_("kind"), ordering="kind")
    def sort(self, entry: CashEntry) -> str:
        kind = str(CashEntry.Kind(entry.kind).label)  # `get_kind_display` would translate all choices, for each row
        if entry.offsets_id is None:
            return kind
        return format_html('{} (<a href="{}">{}</a>)', kind, self.url("change", entry.offsets_id), gettext("offset"))

    @admin.display(description=_("cause"))
    def origin(self, entry: CashEntry) -> str:
        return cause_link(entry.cause)
