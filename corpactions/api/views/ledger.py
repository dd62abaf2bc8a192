"""Journals and share deliveries, and the route by which the general ledger marks a journal as posted."""

from typing import Any

from django.db.models import F, QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from backoffice.actors import Actor
from backoffice.api.authentication import IsApiLedger
from backoffice.api.fields import Moment
from backoffice.api.parameters import Parameter, day_parameter, number_parameter, read_query
from backoffice.api.schema import WritingSchema
from backoffice.api.views import EnglishView, FormatOfTheRoute
from backoffice.errors import Refusal
from corpactions.api.records.ledger import JournalLineSerializer, JournalSerializer, ShareDeliverySerializer
from corpactions.api.records.types import FACT_TYPES
from corpactions.api.views import filters as by
from corpactions.api.views.base import BookViewSet
from corpactions.ledger.journals import lines_with_sides, mark_as_posted
from corpactions.models import Journal
from positions.accounts import parse_reference
from positions.models import Delivery


class JournalViewSet(BookViewSet):
    """One journal for each closed business day."""

    serializer_class = JournalSerializer
    parameters = by.KNOWN_AT
    filters = by.OVER_DAYS

    def get_queryset(self) -> QuerySet[Any]:
        return FACT_TYPES["journal"].rows().filter(self.given(**by.DAY_LOOKUPS))


class JournalLineViewSet(BookViewSet):
    """The lines of the journals, two for each cash entry."""

    serializer_class = JournalLineSerializer
    parameters = by.KNOWN_AT
    filters = by.OVER_DAYS | {"journal": number_parameter("A journal's number.")}

    def get_queryset(self) -> QuerySet[Any]:
        days = {name: f"journal__{lookup}" for name, lookup in by.DAY_LOOKUPS.items()}
        lines = lines_with_sides().select_related("journal", "entry")
        return lines.filter(self.given(journal="journal__number", **days))


class ShareDeliveryViewSet(BookViewSet):
    """The shares that exercises and assignments move."""

    serializer_class = ShareDeliverySerializer
    parameters = by.KNOWN_AT
    filters = by.OVER_DAYS | by.BY_SHARE | {"delivery_date": day_parameter("The day on which the shares move.")}

    def get_queryset(self) -> QuerySet[Any]:
        of_exercise = {
            name: F(f"exercise__{name}") for name in ("account_id", "business_date", "delivery_date", "cause")
        }
        deliveries: QuerySet[Any] = Delivery.objects.exclude(shares=0).annotate(**of_exercise)
        return deliveries.filter(self.given(underlying="underlying", delivery_date="delivery_date", **by.DAY_LOOKUPS))


class PostingSerializer(serializers.Serializer[Any]):
    posted_at = Moment(source="recorded_at")
    posting_reference = serializers.CharField(source="reference")


class PostingView(EnglishView):
    """Marks a journal as posted. The same request may be repeated. It needs the role api-ledger."""

    permission_classes = [IsApiLedger]
    content_negotiation_class = FormatOfTheRoute
    http_method_names = ["post"]
    schema = WritingSchema()

    def accepted_parameters(self) -> dict[str, Parameter]:
        return {"reference": Parameter(parse_reference, "The ledger's own reference for the posting.")}

    @extend_schema(operation_id="journals_posted", request=None, responses=PostingSerializer)
    def post(self, request: Request, number: str) -> Response:
        query = read_query(request.query_params, self.accepted_parameters())
        if request.stream:  # a reference in it would be lost in silence
            raise ValidationError({"reference": ["Give it in the query string, and send no body."]})
        journal = Journal.objects.filter(number=int(number)).first()
        if journal is None:
            raise NotFound(f"There is no journal {number}.")
        try:
            posting = mark_as_posted(Actor(request.user.get_username(), "api"), journal, query.get("reference", ""))
        except Refusal as refusal:
            raise ValidationError({"reference": list(refusal.sentences)}) from None
        return Response(PostingSerializer(posting).data)
