"""The list of contracts, its search, and the page of one."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from functools import reduce
from operator import or_
from typing import Any

from django.contrib import admin
from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery, Value
from django.http import HttpRequest
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.errors import Refusal
from backoffice.screens.base import FactScreen
from backoffice.screens.columns import figure_cell, written_places
from backoffice.tables.notation import LONGEST_VALUE, date_readings, month_reading
from series.admin.as_of import AsOfFilter, DatedScreen, KnowledgeFilter
from series.admin.contract_forms import CorrectTermsForm, ListSeriesForm
from series.admin.report import SeriesReport
from series.admin.shared import badge, cause_link, why_url
from series.admin.timelines import contract_timeline, with_states
from series.days import listing_date
from series.models import Contract, Product, ProductStatus, SeriesVersion
from series.report import products_named

RECENT = timedelta(days=14)  # yesterday's price may be for a contract that has expired since


class ListedOn(AsOfFilter):
    everything = _("All, expired ones too")

    def on_day(self, queryset: Any, day: date) -> Any:
        listed = queryset.filter(listed_date__lte=day, expiry_date__gte=day).not_withdrawn(day)
        return listed.annotate(as_of=Value(day))


def _terms(contract: Contract) -> SeriesVersion:
    return contract.terms_on(getattr(contract, "as_of", date.max))


@admin.register(Contract)
class ContractScreen(SeriesReport, DatedScreen[Contract], FactScreen[Contract]):
    detail_template = "admin/series/contract/contract.html"
    add_form = ListSeriesForm
    steps = {"correct": ("series.add_contract", CorrectTermsForm)}
    list_display = ["series", "figure_strike", "figure_size", "figure_shares", "figure_fraction", "cause", "state"]
    list_filter = [ListedOn, KnowledgeFilter, "product__type", "is_flexible", "is_lepo"]
    search_fields = ["product__code"]
    search_help_text = _("Any parts of a key, old or new, such as HOT 2015-06 C 64")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Contract]:
        strike = SeriesVersion.objects.filter(contract=OuterRef("pk")).order_by("-pk").values("strike")[:1]
        related = "versions", "suspensions", "product__formers", "product__statuses"
        contracts = Contract.objects.select_related("product").prefetch_related(*related)
        return contracts.order_by("product__code", "expiry_date", "call_put", Subquery(strike), "pk")

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        if "field_name" in request.GET:  # a search box on a form
            queryset = queryset.filter(expiry_date__gte=listing_date() - RECENT).not_withdrawn()
        for word in search_term.split():
            queryset = queryset.filter(_matching(word))
        return queryset, False

    def detail_context(self, request: HttpRequest, contract: Contract) -> dict[str, Any]:
        is_withdrawn, is_retired = _terms(contract).is_withdrawn, _is_retired(contract.product, date.max)
        return {
            "title": str(contract),
            "contract": contract,
            "versions": with_states(contract.versions.all()),
            "timeline": contract_timeline(contract),
            "is_withdrawn": is_withdrawn,
            "is_retired": is_retired,
            "is_live": contract.expiry_date >= listing_date() and not is_withdrawn,
        }

    @admin.display(description=_("series"))
    def series(self, contract: Contract) -> str:
        return str(_terms(contract))

    @admin.display(description=_("strike"))
    def figure_strike(self, contract: Contract) -> str | None:
        terms = _terms(contract)
        strike = terms.key.strike
        return None if strike is None else figure_cell(strike, written_places(strike), why_url(terms))

    @admin.display(description=_("size"))
    def figure_size(self, contract: Contract) -> str | None:
        terms = _terms(contract)
        return figure_cell(terms.contract_size, 4, why_url(terms))

    @admin.display(description=_("shares delivered"))
    def figure_shares(self, contract: Contract) -> str | None:
        return figure_cell(_terms(contract).deliverable_shares)

    @admin.display(description=_("paid in cash"))
    def figure_fraction(self, contract: Contract) -> str | None:
        return figure_cell(_terms(contract).cash_fraction, 4)

    @admin.display(description=_("cause"))
    def cause(self, contract: Contract) -> str:
        return cause_link(_terms(contract).cause)

    @admin.display(description=_("state"))
    def state(self, contract: Contract) -> str | None:
        terms, suspension = _terms(contract), contract.suspension
        if terms.is_withdrawn:
            return badge("withdrawn", gettext("Withdrawn"))
        if _is_retired(contract.product, terms.seen_date):
            return badge("retired", gettext("Retired"))
        if suspension and suspension.effective_date <= terms.seen_date:
            return badge("suspended", gettext("Suspended"))
        return badge("restored", gettext("Restored")) if terms.restores_id else None


def _is_retired(product: Product, day: date) -> bool:
    """Prefetch `statuses`."""
    known = (each for each in product.statuses.all() if each.is_known and each.effective_date <= day)
    last = max(known, key=lambda each: each.pk, default=None)
    return last is not None and last.status == ProductStatus.Status.RETIRED


def _matching(typed: str) -> Q:
    """Whatever the word can mean. A product's code may look like any other part of a key."""
    word = typed.upper()
    named, parts = products_named(word), list(_key_parts(word))
    if not (named or parts):
        similar = Q(code__startswith=word) | Q(underlying__isin=word) | Q(underlying__name__icontains=typed)
        named = list(Product.objects.filter(similar).values_list("pk", flat=True))
    return reduce(or_, parts, Q(product__in=named))


def _key_parts(word: str) -> Iterator[Q]:
    def any_version(**filters: object) -> Q:
        return Q(Exists(SeriesVersion.objects.filter(contract=OuterRef("pk"), **filters)))

    flags = {"C": Q(call_put="C"), "P": Q(call_put="P"), "LEPO": Q(is_lepo=True), "FLEX": Q(is_flexible=True)}
    if word in flags:
        yield flags[word]
    for expiry in expiries_meant(word):
        parts = zip(("year", "month", "day"), map(int, expiry.split("-")), strict=False)
        yield Q(**{f"expiry_date__{name}": part for name, part in parts})
    if re.fullmatch(r"[0-9]{1,9}([.,][0-9]{1,4})?", word):
        yield any_version(strike=Decimal(word.replace(",", ".")))
    if re.fullmatch(r"V[0-9]{1,3}", word):
        yield any_version(version=int(word[1:]))


def expiries_meant(word: str) -> set[str]:
    """The days or the month that a searched word can be, in ISO form. It may be spelt in any way that a table may."""
    with suppress(Refusal):
        if len(word) <= LONGEST_VALUE:
            return {each for each in (*date_readings(word).values(), month_reading(word)) if each}
    return set()
