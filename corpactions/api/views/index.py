"""The API's list of routes, where the book stands, and the days on which a market is closed."""

from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from backoffice.api.fields import Whole
from corpactions.api.records.reference import ClosedDaySerializer
from corpactions.api.views.base import BookView, BookViewSet
from series.models import ClosedDay

URLS_BY_NAME = {"type": "object", "additionalProperties": {"type": "string"}}
STATUS = inline_serializer("Status", {"business_date": serializers.DateField(), "feed_position": Whole()})


class IndexView(BookView):
    """The routes that take no id."""

    routes: dict[str, str] = {}

    @extend_schema(operation_id="index", tags=["status"], responses={200: URLS_BY_NAME})
    def get(self, request: Request) -> Response:
        return Response({label: reverse(name, request=request) for label, name in self.routes.items()})


class StatusView(BookView):
    """Where the book stands."""

    @extend_schema(responses=STATUS)
    def get(self, request: Request) -> Response:
        return Response({"business_date": self.day, "feed_position": self.position})


class ClosedDayViewSet(BookViewSet):
    """The closures that were entered, beyond the calendars that come with the program."""

    serializer_class = ClosedDaySerializer
    queryset = ClosedDay.objects.filter(is_open=False)
