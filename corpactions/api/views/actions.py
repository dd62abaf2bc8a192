"""Approved actions, and what each made of every series."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from rest_framework import serializers
from rest_framework.exceptions import NotFound

from backoffice.api.fields import Whole
from backoffice.api.parameters import Parameter, choice_parameter, day_parameter
from corpactions.api.names import Names
from corpactions.api.records.actions import STANDING, ActionSerializer, approved_actions
from corpactions.api.records.listed import SeriesVersionSerializer
from corpactions.api.records.reference import Record
from corpactions.api.views.base import BookViewSet, WithDetail
from corpactions.api.views.filters import BY_SHARE
from corpactions.models import CorporateAction
from series.identities import find_product
from series.keys import parse_product_code
from series.models import Contract, FormerProduct, Product, SeriesVersion


def _product(text: str) -> Product:
    """By its present code, or else by an earlier one."""
    code = parse_product_code(text)
    former = FormerProduct.objects.filter(code=code).last()
    return Product.objects.filter(code=code).first() or (former.product if former else find_product(code))


def _approved(pk: str) -> CorporateAction:
    if action := approved_actions().filter(pk=pk).first():
        return action
    raise NotFound(f"There is no approved action {pk}.")


class ActionViewSet(WithDetail):
    """The actions that a second person has approved. One that loses its approval leaves the list."""

    serializer_class = ActionSerializer
    filters = {
        **BY_SHARE,
        "product": Parameter(_product, "A product's code, present or former."),
        "status": choice_parameter(STANDING),
        "ex_date": day_parameter("Only this ex-date."),
        "from_date": day_parameter("Only this ex-date and later ones."),
    }

    def get_queryset(self) -> QuerySet[CorporateAction]:
        dates = self.given(ex_date="ex_date", from_date="ex_date__gte")
        return approved_actions().filter(
            dates, self.given(status="status", underlying="underlying", product="products")
        )

    def get_object(self) -> CorporateAction:
        return _approved(self.kwargs["id"])


class MappingSerializer(serializers.Serializer[Any]):
    """One contract before and after an action."""

    contract = Whole()
    old = SeriesVersionSerializer(allow_null=True, help_text="Null for a series that the action listed.")
    new = SeriesVersionSerializer()


class MappingViewSet(BookViewSet):
    """The contracts that an action changed, renamed or listed. It is empty until the action is applied."""

    serializer_class = MappingSerializer

    @cached_property
    def cause(self) -> CorporateAction:
        return _approved(self.kwargs["id"])

    def get_queryset(self) -> QuerySet[Contract]:
        action, (last_cum_date, ex_date) = self.cause, self.cause.dates
        formers = FormerProduct.objects.filter(cause=action.reference).select_related("product")
        renamed = [each.product_id for each in formers if each.product.on(ex_date).code != each.code]
        is_renamed = Q(product__in=renamed, listed_date__lte=last_cum_date, expiry_date__gte=ex_date)
        is_changed = Exists(SeriesVersion.objects.filter(contract=OuterRef("pk"), cause=action.reference))
        covered = [each["id"] for each in action.adjustment.products.values()] if hasattr(action, "adjustment") else []
        return Contract.objects.filter(is_renamed | is_changed, product__in=covered + renamed).only("pk")

    def records(self, rows: Sequence[Contract]) -> list[Record]:
        versions = list(SeriesVersion.objects.filter(contract__in=rows).order_by("pk"))
        of_contract: dict[int, list[SeriesVersion]] = {contract.pk: [] for contract in rows}
        for version in versions:
            of_contract[version.contract_id].append(version)
        names, serializer, (last_cum_date, ex_date) = Names(versions), SeriesVersionSerializer(), self.cause.dates
        pairs = {pk: self._before_and_after(own) for pk, own in of_contract.items()}
        return [
            {
                "contract": pk,
                "old": old and serializer.record(old, names, last_cum_date),
                "new": serializer.record(new, names, ex_date),
            }
            for pk, (old, new) in pairs.items()
        ]

    def _before_and_after(self, versions: Sequence[SeriesVersion]) -> tuple[SeriesVersion | None, SeriesVersion]:
        last_cum_date, ex_date = self.cause.dates
        if written := [each for each in versions if each.cause == self.cause.reference]:
            earlier = [each for each in versions if each.pk < written[0].pk and each.effective_date <= ex_date]
            return earlier[-1] if earlier else None, written[-1]
        unchanged = [each for each in versions if each.effective_date <= last_cum_date][-1]
        return unchanged, unchanged
