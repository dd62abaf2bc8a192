"""The feed, and the snapshots that it goes on from."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.http import HttpResponseBase
from drf_spectacular import utils as openapi
from rest_framework import serializers
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from backoffice.api.downloads import MEDIA_TYPES, in_parts
from backoffice.api.fields import Moment, Whole
from backoffice.api.paging import PAGE_SIZE, USUAL_PAGE
from backoffice.api.parameters import day_parameter, number_parameter
from backoffice.values import quoted
from corpactions.api.feed.publishing import latest_rows
from corpactions.api.feed.reading import changes_after
from corpactions.api.records.base import records_of
from corpactions.api.records.reference import Record
from corpactions.api.records.types import RECORD_TYPES, RecordType
from corpactions.api.views.base import BookView


class ChangeSerializer(serializers.Serializer[Any]):
    sequence = Whole(help_text="Counts from 1 in commit order, without gaps.")
    transaction_end = Whole(source="row.transaction_end", help_text="The sequence of its transaction's last change.")
    committed_at = Moment(source="row.recorded_at")
    type = serializers.CharField(source="row.type")
    id = Whole(help_text="Of the new record. Store it under its type and this id.")
    old = serializers.ReadOnlyField()
    new = serializers.ReadOnlyField()


def _change_of(kind: RecordType) -> type[ChangeSerializer]:
    """For the schema, which then tells what each type's records hold."""
    fields = {
        "type": serializers.ChoiceField([kind.name]),
        "old": kind.serializer(allow_null=True, help_text="What it replaces, if anything."),
        "new": kind.serializer(),
    }
    return type(f"{kind.name.title().replace('_', '')}ChangeSerializer", (ChangeSerializer,), fields)


CHANGE_PAGE = openapi.inline_serializer(
    "ChangePage",
    {
        "next": serializers.URLField(allow_null=True, help_text="Null when there are no further changes yet."),
        "last": Whole(help_text="The `after` of the next request."),
        "results": openapi.PolymorphicProxySerializer(
            component_name="Change",
            serializers={name: _change_of(kind) for name, kind in RECORD_TYPES.items()},
            resource_type_field_name="type",
            many=True,
        ),
    },
)


class ChangesView(BookView):
    """What has changed in the book, in commit order."""

    parameters = {
        "after": number_parameter("A feed position: the last change that you have. 0 unless it is given."),
        "page_size": PAGE_SIZE,
    }

    @openapi.extend_schema(operation_id="changes_list", responses=CHANGE_PAGE)
    def get(self, request: Request) -> Response:
        after = self.query.get("after", 0)
        if after > self.position:
            problem = f"The feed ends at {self.position}. If the book was restored from a backup, take new snapshots."
            raise ValidationError({"after": [problem]})
        changes = changes_after(after, self.query.get("page_size", USUAL_PAGE))
        last = after + len(changes)
        further = replace_query_param(request.build_absolute_uri(), "after", last) if last < self.position else None
        return Response({"next": further, "last": last, "results": ChangeSerializer(changes, many=True).data})


class SnapshotView(BookView):
    """All records of one type, as the feed has them at the answer's `Feed-Position`."""

    parameters = {"from_date": day_parameter("Leave out the records that matter only to earlier days.")}
    extension = ""

    def get(self, request: Request, type: str) -> HttpResponseBase:
        if type not in RECORD_TYPES:
            raise NotFound(f"{quoted(type)} is not one of {', '.join(RECORD_TYPES)}.")
        kind = RECORD_TYPES[type]
        return self.file(type, self.extension, kind.serializer(), self._parts(kind))

    def _parts(self, kind: RecordType) -> Iterator[Sequence[Record]]:
        rows = kind.needed_from(self.query["from_date"]) if "from_date" in self.query else kind.rows()
        serializer = kind.serializer()
        for part in self.parts_of(rows.order_by("pk")):
            yield records_of(serializer, part)
        if kind.when_gone:  # only the feed still has what they were
            gone = {f"new__{name}": value for name, value in kind.when_gone.items()}
            withdrawn = latest_rows(kind).filter(**gone).order_by("record_id")
            yield from in_parts(withdrawn.values_list("new", flat=True))


def _described(extension: str) -> Any:
    file = openapi.extend_schema(
        operation_id=f"snapshots_{extension}",
        parameters=[openapi.OpenApiParameter("type", str, openapi.OpenApiParameter.PATH, enum=list(RECORD_TYPES))],
        responses={(200, MEDIA_TYPES[extension]): str},
    )
    return openapi.extend_schema_view(get=file)


@_described("csv")
class CsvSnapshotView(SnapshotView):
    extension = "csv"


@_described("jsonl")
class LinesSnapshotView(SnapshotView):
    extension = "jsonl"
