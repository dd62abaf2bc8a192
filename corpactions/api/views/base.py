"""What the routes of the book share: the feed position, the day, the filters, and the list as a file."""

from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing
from datetime import date
from functools import cached_property
from typing import Any, ClassVar, cast

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpResponseBase
from django.utils.cache import get_conditional_response
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer
from rest_framework.utils.urls import replace_query_param
from rest_framework.viewsets import GenericViewSet

from backoffice.api import downloads
from backoffice.api.paging import PAGING
from backoffice.api.parameters import Parameter
from backoffice.api.views import ReadView
from backoffice.audit.hashing import fingerprint
from backoffice.errors import Refusal
from backoffice.models import as_known_at
from corpactions.api.feed.publishing import feed_position
from corpactions.api.holds import told_holds
from corpactions.api.records.base import records_of
from corpactions.api.records.reference import Record
from corpactions.api.records.types import FACT_TYPES
from corpactions.api.views.filters import BY_PRODUCT, DAY_LOOKUPS, KNOWN_AT
from corpactions.models import FeedRow
from series.days import business_date
from series.identities import find_product
from series.models import Product


class BookView(ReadView):
    position: int

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        self.position = feed_position()
        self.headers["Feed-Position"] = str(self.position)
        self.reading.enter_context(as_known_at(self.query.get("known_at")))

    @cached_property
    def day(self) -> date:
        return self.query.get("as_of") or self.query.get("business_date") or business_date()

    def is_blocked(self, share: str) -> Exists:
        return Exists(told_holds(self.day).filter(underlying=OuterRef(share)))

    def parts_of(self, rows: QuerySet[Any]) -> Iterator[list[Any]]:
        # Closed with the transaction. Left to the garbage collector, the cursor would be closed inside a later one.
        reader = cast(Generator[Any, None, None], rows.iterator(downloads.ROWS_AT_ONCE))
        return downloads.in_parts(self.reading.enter_context(closing(reader)))

    def file(
        self, name: str, extension: str, serializer: Serializer[Any], parts: Iterable[Sequence[Record]], *basis: object
    ) -> HttpResponseBase:
        """A download. Its ETag is known before the content: it stands for the feed position and the `basis`."""
        columns = downloads.columns_of(serializer)
        # A book that was restored from a backup reaches the same position again, but at another time.
        reached = FeedRow.objects.filter(pk=self.position).values_list("recorded_at", flat=True).first()
        etag = f'"{fingerprint([self.request.get_full_path(), columns, self.position, reached, *basis])[:32]}"'
        self.headers["ETag"] = etag
        unchanged = get_conditional_response(self.request, etag)
        return unchanged or downloads.download(name, extension, columns, parts, self.reading)


class BookViewSet(BookView, GenericViewSet[Any]):
    """`parameters` apply to every route of the set, and `filters` to its list."""

    filters: ClassVar[dict[str, Parameter]] = {}
    ordering = "id"
    # Whether rows show the book on one day. Otherwise each carries the names of its own date.
    is_of_one_day = False

    def accepted_parameters(self) -> dict[str, Parameter]:
        if self.action == "retrieve":
            return self.parameters
        return self.parameters | self.filters | (PAGING if self.action == "list" else {})

    def records(self, rows: Sequence[Any]) -> list[Record]:
        return records_of(self.get_serializer(), rows, self.day if self.is_of_one_day else None)  # type: ignore[arg-type]

    def pinned_url(self) -> str:
        """For further pages, which must keep to this one's day when the business date moves on."""
        url = self.request.build_absolute_uri()
        return replace_query_param(url, "as_of", str(self.day)) if self.is_of_one_day else url

    def list(self, request: Request, **kwargs: Any) -> Response:
        return self.get_paginated_response(self.records(self.paginate_queryset(self.get_queryset()) or []))

    @extend_schema(responses={(200, "text/csv"): str})
    def csv(self, request: Request, **kwargs: Any) -> HttpResponseBase:
        """The whole list as one file."""
        parts = map(self.records, self.parts_of(self.get_queryset().order_by(self.ordering)))
        blocked = sorted(set(told_holds(self.day).values_list("underlying", flat=True)))
        name = request.path.rpartition("/")[2].removesuffix(".csv")
        return self.file(name, "csv", self.get_serializer(), parts, self.day, blocked)  # type: ignore[arg-type]

    def given(self, **lookups: str) -> Q:
        """A filter for those of the named parameters that were given."""
        return Q(**{lookup: self.query[name] for name, lookup in lookups.items() if name in self.query})

    def of_products(self, lookup: str = "contract__product") -> Q:
        """A filter for what the parameters `product` and `underlying` mean on the day."""
        if "product" not in self.query and "underlying" not in self.query:
            return Q()
        products: QuerySet[Product] = Product.objects.all()
        if share := self.query.get("underlying"):
            products = Product.objects.of_shares([share.pk], self.day)
        if code := self.query.get("product"):
            try:
                products = products.filter(pk=find_product(code, self.day).pk)
            except Refusal as refusal:
                raise ValidationError({"product": refusal.sentences}) from None
        # As values and not as a subquery, the database can tell how few rows there are.
        return Q(**{f"{lookup}__in": [*products.order_by().values_list("pk", flat=True)]})


class FactViewSet(BookViewSet):
    """The facts of one type that count, over any span of days."""

    parameters = KNOWN_AT
    record_type: ClassVar[str]
    product_lookup: ClassVar[str | None] = "contract__product"  # None for facts about a share

    def get_serializer_class(self) -> type[Serializer[Any]]:
        return FACT_TYPES[self.record_type].serializer

    def get_queryset(self) -> QuerySet[Any]:
        subject = self.of_products(self.product_lookup) if self.product_lookup else self.given(underlying="underlying")
        own = {name: name for name in self.filters if name not in BY_PRODUCT}
        return FACT_TYPES[self.record_type].counting().filter(subject, self.given(**own | DAY_LOOKUPS))


class WithDetail(BookViewSet):
    lookup_value_regex = "[0-9]{1,18}"
    lookup_url_kwarg = "id"

    def retrieve(self, request: Request, **kwargs: Any) -> Response:
        try:
            found = self.get_object()
        except Refusal as refusal:
            raise NotFound(str(refusal)) from None
        return Response(self.records([found])[0])
