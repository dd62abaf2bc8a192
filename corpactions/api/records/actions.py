"""Corporate actions. Terms that no second person has approved stay in the house."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from backoffice.api.fields import Figure, Moment, Whole
from backoffice.database.batches import grouped
from corpactions.api.records.base import BulkSerializer
from corpactions.api.records.reference import Record
from corpactions.models import CorporateAction
from series.models import FormerProduct, FormerShare

Status = CorporateAction.Status

STANDING = [each.value for each in Status if each not in (Status.DRAFT, Status.SUBMITTED, Status.REJECTED)]
WITHDRAWN = "withdrawn"


def approved_actions(among: QuerySet[CorporateAction]) -> QuerySet[CorporateAction]:
    actions = among.filter(approved_by__isnull=False, status__in=STANDING)
    return actions.select_related("underlying", "adjustment__closing_price").defer("adjustment__inputs", "acknowledged")


def _by_first(rows: QuerySet[Any, Any]) -> dict[int, list[Any]]:
    return grouped((row[0], row) for row in rows)


def _former_on(day: date, formers: Sequence[Any]) -> Any:
    """The former names that applied on the day, or None if the present ones did."""
    return next((former for former in formers if former.until_date > day), None)


class ActionSerializer(BulkSerializer):
    """An action as it was approved, with the names of its last cum day."""

    id = Whole()
    reference = serializers.CharField(help_text="The `cause` in what it wrote.")
    kind = serializers.CharField()
    status = serializers.ChoiceField([*STANDING, WITHDRAWN])
    underlying_id = Whole()
    underlying_isin = serializers.CharField(source="share.isin")
    underlying_name = serializers.CharField(source="share.name")
    currency = serializers.CharField(source="underlying.currency")
    ex_date = serializers.DateField()
    last_cum_date = serializers.DateField()
    terms = serializers.DictField(help_text="Each kind has its own.")
    description = serializers.CharField()
    published_r_factor = Figure(8, source="published_r", allow_null=True)
    products = serializers.ListField(child=serializers.CharField(), source="codes", read_only=True)
    successor_codes = serializers.DictField(child=serializers.CharField())
    skip_without_open_interest = serializers.BooleanField()
    suspend_empty_months = serializers.BooleanField()
    wait_for_successor = serializers.BooleanField()
    approved_at = Moment()
    corrects = Whole(source="corrects_id", allow_null=True, help_text="The action that it undoes and replaces.")
    corrected_price = Figure(2, allow_null=True, help_text="The closing price that a correction brings.")
    closing_price = Figure(2, source="adjustment.price", allow_null=True)
    r_factor = Figure(8, source="adjustment.r_factor", allow_null=True)
    r_factors = serializers.DictField(
        child=Figure(8, allow_null=True),
        source="adjustment.r_factors",
        allow_null=True,
        help_text="By code, for the products that did not take `r_factor`. Null for one that took no factor.",
    )
    rulebook = serializers.CharField(source="adjustment.rulebook", allow_null=True)
    outcomes = serializers.DictField(child=serializers.CharField(), source="adjustment.outcomes", allow_null=True)

    def records(self, rows: Sequence[Any], day: date | None) -> list[Record]:
        """Names are read as plain values. Prefetching for `on` would build several querysets for each row."""
        ids = [action.pk for action in rows]
        links = CorporateAction.products.through.objects.filter(corporateaction__in=ids)
        products = _by_first(links.values_list("corporateaction", "product", "product__code"))
        former_products = FormerProduct.objects.standing().filter(product__in=links.values("product")).order_by("pk")
        codes = _by_first(former_products.values_list("product", "until_date", "code", named=True))
        former_shares = FormerShare.objects.standing().filter(share__actions__in=ids).order_by("pk")
        shares = _by_first(former_shares.values_list("share", "until_date", "isin", "name", named=True))
        for action in rows:
            cum = action.last_cum_date
            action.share = _former_on(cum, shares[action.underlying_id]) or action.underlying
            then = (getattr(_former_on(cum, codes[pk]), "code", code) for _, pk, code in products[action.pk])
            action.codes = sorted(then)
            action.description = action.parsed_terms().describe()
        return [self.to_representation(action) for action in rows]
