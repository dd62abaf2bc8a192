import re
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import OuterRef, Q, QuerySet, Subquery, Value
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern

from backoffice.actors import Actor
from backoffice.screens.base import FactScreen
from backoffice.screens.columns import figure_cell
from backoffice.screens.forms import CountField, DayField, Done, FigureField, ReasonField, StepForm, search_box
from series.admin.report import SeriesReportViews
from series.admin.shared import AsOfFilter, badge
from series.days import listing_date
from series.listing import SeriesEntry, list_series
from series.lookup import SeriesRef
from series.models import Contract, Product, SeriesVersion

RECENT = timedelta(days=14)  # yesterday's price may be for a contract that has expired since


class ListSeriesForm(StepForm):
    title = "List a series"

    product = search_box(Contract, "product")
    expiry = DayField()
    call_put = forms.ChoiceField(
        label="Call or put", choices=[("", "Future"), ("C", "Call"), ("P", "Put")], required=False
    )
    strike = FigureField(required=False)
    version = CountField(initial=0)
    contract_size = FigureField(required=False, help_text="Leave it empty for the product's standard size.")
    lepo = forms.BooleanField(label="LEPO", required=False)
    flexible = forms.BooleanField(required=False)
    day = DayField(label="Listed from", initial=listing_date)

    def perform(self, actor: Actor) -> Done:
        data = self.cleaned_data
        key = (data[name] for name in ("expiry", "call_put", "strike", "version", "lepo", "flexible"))
        ref = SeriesRef(data["product"].on(data["day"]).code, *key)
        return Done.of(list_series(actor, data["day"], [SeriesEntry(ref, data["contract_size"])]), str(ref))


class CorrectTermsForm(StepForm):
    intro = "The size can be corrected only while nothing refers to the contract."

    contract_size = FigureField()
    deliverable_shares = CountField(
        required=False, help_text="As the exchange reports them. Leave it empty to keep them, or to follow a new size."
    )
    reason = ReasonField()

    def __init__(self, contract: Contract, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.contract, self.title = contract, f"Correct {contract}"
        self.initial["contract_size"] = contract.terms_on(date.max).contract_size

    def perform(self, actor: Actor) -> Done:
        data, day = self.cleaned_data, max(listing_date(), self.contract.listed_date)
        entry = SeriesEntry(SeriesRef.to(self.contract, day), data["contract_size"], data["deliverable_shares"])
        return Done.of(list_series(actor, day, [entry], data["reason"]), "these terms")


class ListedOn(AsOfFilter):
    everything = "All, expired ones too"

    def on_day(self, queryset: Any, day: date) -> Any:
        return queryset.filter(listed_date__lte=day, expiry_date__gte=day).annotate(as_of=Value(day))


def _terms(contract: Contract) -> SeriesVersion:
    return contract.terms_on(getattr(contract, "as_of", date.max))


@admin.register(Contract)
class ContractScreen(FactScreen[Contract]):
    add_form = ListSeriesForm
    steps = {"correct": ("series.add_contract", CorrectTermsForm)}
    list_display = ["series", "figure_size", "figure_shares", "figure_fraction", "cause", "suspended"]
    list_filter = [ListedOn, "product__type", "is_flexible", "is_lepo"]
    search_fields = ["product__code"]
    search_help_text = "Any parts of a key, old or new, such as HOT 2015-06 C 64"

    def get_urls(self) -> list[URLPattern]:
        return SeriesReportViews(self).urls() + super().get_urls()

    def get_queryset(self, request: HttpRequest) -> QuerySet[Contract]:
        strike = SeriesVersion.objects.filter(contract=OuterRef("pk")).order_by("-pk").values("strike")[:1]
        contracts = Contract.objects.select_related("product", "suspension").prefetch_related(
            "versions", "product__formers"
        )
        return contracts.order_by("product__code", "expiry_date", "call_put", Subquery(strike), "pk")

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Contract], search_term: str
    ) -> tuple[QuerySet[Contract], bool]:
        if "field_name" in request.GET:  # a search box on a form
            queryset = queryset.filter(expiry_date__gte=listing_date() - RECENT)
        for word in search_term.upper().split():
            queryset = queryset.filter(_matching(word))
        return queryset, False

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        contract = self.viewable(request, object_id)
        return self.page(
            request,
            "admin/series/contract/contract.html",
            title=str(contract),
            contract=contract,
            versions=sorted(contract.versions.all(), key=lambda terms: terms.pk),
            baskets=contract.product.baskets.order_by("pk"),
            is_live=contract.expiry_date >= listing_date(),
        )

    def series(self, contract: Contract) -> str:
        return str(_terms(contract))

    @admin.display(description="size")
    def figure_size(self, contract: Contract) -> str | None:
        return figure_cell(_terms(contract).contract_size, 4)

    @admin.display(description="shares delivered")
    def figure_shares(self, contract: Contract) -> str | None:
        return figure_cell(_terms(contract).deliverable_shares)

    @admin.display(description="paid in cash")
    def figure_fraction(self, contract: Contract) -> str | None:
        return figure_cell(_terms(contract).cash_fraction, 4)

    def cause(self, contract: Contract) -> str:
        return _terms(contract).cause

    def suspended(self, contract: Contract) -> str | None:
        suspension = getattr(contract, "suspension", None)
        is_in_force = suspension and suspension.effective_date <= getattr(contract, "as_of", date.max)
        return badge("suspended") if is_in_force else None


def _matching(word: str) -> Q:
    def any_version(**filters: object) -> Q:
        return Q(pk__in=SeriesVersion.objects.filter(**filters).values("contract"))

    flags = {"C": Q(call_put="C"), "P": Q(call_put="P"), "LEPO": Q(is_lepo=True), "FLEX": Q(is_flexible=True)}
    if word in flags:
        return flags[word]
    if day := re.fullmatch(r"(2[0-9]{3})-([0-9]{2})(?:-([0-9]{2}))?", word):
        parts = zip(("year", "month", "day"), day.groups(), strict=True)
        return Q(**{f"expiry_date__{name}": int(part) for name, part in parts if part})
    if re.fullmatch(r"[0-9]{1,9}([.,][0-9]{1,4})?", word):
        return any_version(strike=Decimal(word.replace(",", ".")))
    if re.fullmatch(r"V[0-9]{1,3}", word):
        return any_version(version=int(word[1:])) | Q(product__code=word)
    if named := Product.objects.filter(Q(code=word) | Q(formers__code=word)):
        return Q(product__in=named)
    return (
        Q(product__code__startswith=word)
        | Q(product__underlying__isin=word)
        | Q(product__underlying__name__icontains=word)
    )
