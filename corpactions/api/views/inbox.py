"""Delivering a notice to the inbox. It is the one route that writes, and its answers show nothing of the book."""

from typing import Any

from django.core.exceptions import SuspiciousOperation
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers, status
from rest_framework.exceptions import APIException, ParseError, ValidationError
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from backoffice.actors import Actor
from backoffice.api.authentication import IsApiSender
from backoffice.api.fields import Whole
from backoffice.api.parameters import Parameter, read_query
from backoffice.api.schema import UploadSchema
from backoffice.api.views import EnglishView, FormatOfTheRoute
from backoffice.errors import Refusal
from corpactions.inbox.receiving import receive
from corpactions.models import Delivery, Source
from corpactions.notices.documents import LARGEST_FILE
from corpactions.tasks import queue_delivery

FORM_ALLOWANCE = 10_000  # bytes for a form's boundaries and headers
FILE = {"type": "string", "format": "binary"}
BODIES = {
    "application/octet-stream": FILE,
    "multipart/form-data": {"type": "object", "required": ["file"], "properties": {"file": FILE}},
}


class TooLarge(APIException):
    status_code = status.HTTP_413_REQUEST_ENTITY_TOO_LARGE
    default_detail = f"The file is larger than {LARGEST_FILE // 10**6} MB, which is no notice."


class InboxDeliverySerializer(serializers.Serializer[Any]):
    id = Whole(help_text="The same file always gets the same id.")
    sha256 = serializers.CharField(help_text="Of the file as it is stored.")


class InboxView(EnglishView):
    """Stores a file of notices, which is read and sorted afterwards. It needs the role api-sender, not api-client."""

    permission_classes = [IsApiSender]
    parser_classes = [MultiPartParser]
    content_negotiation_class = FormatOfTheRoute
    http_method_names = ["post"]
    schema = UploadSchema()

    def accepted_parameters(self) -> dict[str, Parameter]:
        return {"name": Parameter(str, "What staff see as the file's name. The content alone tells the format.")}

    @extend_schema(
        operation_id="inbox_create",
        request=BODIES,
        responses={
            200: OpenApiResponse(InboxDeliverySerializer, "The inbox had these bytes already. Nothing was added."),
            201: OpenApiResponse(InboxDeliverySerializer, "The file is stored."),
        },
    )
    def post(self, request: Request) -> Response:
        query = read_query(request.query_params, self.accepted_parameters())
        content, file_name = _file(request)
        sender = request.user.get_username()
        # With no source at all, the sorting would believe what the text says about its author.
        source = Source.of_sender(sender) or Source.objects.get(standard=Source.Standard.OTHER)
        try:
            delivery, is_new = receive(
                Actor(sender, "api"), content, query.get("name") or file_name, Delivery.Channel.API, sender, source
            )
        except Refusal as refusal:
            raise ValidationError({"file": list(refusal.sentences)}) from None
        if is_new:
            queue_delivery(delivery.pk)
        answer = InboxDeliverySerializer(delivery).data
        return Response(answer, status.HTTP_201_CREATED if is_new else status.HTTP_200_OK)


def _file(request: Request) -> tuple[bytes, str]:
    """The content and the name of the form's file. A body of any other type is itself the file."""
    length = request.headers.get("Content-Length", "")
    if length.isdecimal() and int(length) > LARGEST_FILE + FORM_ALLOWANCE:
        raise TooLarge
    if request.content_type.lower().startswith("multipart/form-data"):
        content, name = _file_of_form(request)
    else:
        content, name = request.stream.read(LARGEST_FILE + 1) if request.stream else b"", ""
    if len(content) > LARGEST_FILE:
        raise TooLarge
    return content, name


def _file_of_form(request: Request) -> tuple[bytes, str]:
    try:
        fields, files = set(request.data), request.FILES.getlist("file")
    except (ParseError, SuspiciousOperation):
        raise ValidationError({"file": ["The form cannot be read."]}) from None
    if len(files) != 1 or fields != {"file"}:
        raise ValidationError({"file": ["Send one file in the field file, and no other field."]})
    return files[0].read(), files[0].name
