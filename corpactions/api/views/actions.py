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
from corpactions.api.records.types import ACTION
from corpactions.api.views.base import BookViewSet, WithDetail
from corpactions.api.views.filters import BY_SHARE
from corpactions.models import CorporateAction
from series.identities import find_product
from series.keys import parse_product_code
from series.models import Contract, FormerProduct, Product, SeriesVersion


def _product(text: str) -> Product:
    """The product with this code, or else the one that had it earlier."""
    code = parse_product_code(text)
    former = FormerProduct.objects.standing().filter(code=code).last()
    return Product.objects.filter(code=code).first() or (former.product if former else find_product(code))


def _approved(pk: str) -> CorporateAction:
    if action := approved_actions(CorporateAction.objects.filter(pk=pk)).first():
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
        return ACTION.rows().filter(dates, self.given(status="status", underlying="underlying", product="products"))

    def get_object(self) -> CorporateAction:
        return _approved(self.kwargs["id"])


class MappingSerializer(serializers.Serializer[Any]):
    """One contract before and after an action."""

    contract = Whole()
    old = SeriesVersionSerializer(allow_null=True, help_text="Null for a series that the action listed.")
    new = SeriesVersionSerializer()


class MappingViewSet(BookViewSet):
    """The contracts that an action's run changed, renamed or listed. It is empty until the action is applied."""

    serializer_class = MappingSerializer

    @cached_property
    def cause(self) -> CorporateAction:
        return _approved(self.kwargs["id"])

    def get_queryset(self) -> QuerySet[Contract]:
        if not hasattr(self.cause, "adjustment"):
            return Contract.objects.none()
        run = self.cause.adjustment
        last_cum_date, ex_date = self.cause.dates
        formers = FormerProduct.objects.standing().filter(operation=run.operation).select_related("product")
        renamed = [each.product_id for each in formers if each.product.on(ex_date).code != each.code]
        versions = SeriesVersion.objects.filter(contract=OuterRef("pk"))
        is_changed = Exists(versions.filter(operation=run.operation))
        is_live = Exists(versions.as_of(last_cum_date).filter(is_withdrawn=False)) & Q(expiry_date__gte=ex_date)
        meant = is_changed | Q(is_live, product__in=renamed)
        return Contract.objects.filter(meant, product__in=run.product_ids + renamed).only("pk")

    def records(self, rows: Sequence[Contract]) -> list[Record]:
        versions = SeriesVersion.objects.filter(contract__in=rows).order_by().in_bulk()
        last_cum_date, ex_date = self.cause.dates
        of_run = (each for each in versions.values() if each.operation == self.cause.adjustment.operation)
        written = {each.contract_id: each for each in of_run}
        names, serializer = Names([*versions.values()]), SeriesVersionSerializer()

        def mapping(pk: int) -> Record:
            new = written.get(pk) or versions[names.version_on(pk, last_cum_date).id]
            old = versions.get(new.previous_id) if pk in written else new
            before = serializer.record(old, names, last_cum_date) if old else None
            return {"contract": pk, "old": before, "new": serializer.record(new, names, ex_date)}

        return [mapping(contract.pk) for contract in rows]
