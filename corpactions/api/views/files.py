"""What the routes that take a file share. They are the only ones that write, and show nothing of the book."""

from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import Any, ClassVar

from django.core.exceptions import SuspiciousOperation
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers, status
from rest_framework.exceptions import APIException, ParseError, ValidationError
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from backoffice.actors import Actor
from backoffice.api.parameters import Parameter, read_query
from backoffice.api.schema import UploadSchema
from backoffice.api.views import EnglishView, FormatOfTheRoute
from backoffice.errors import Refusal
from corpactions.files.originals import FileTooLarge, Original, Readable, copied

FORM_ALLOWANCE = 10_000  # bytes for a form's boundaries and headers
FILE = {"type": "string", "format": "binary"}
BODIES = {
    "application/octet-stream": FILE,
    "multipart/form-data": {"type": "object", "required": ["file"], "properties": {"file": FILE}},
}


class TooLarge(APIException):
    status_code = status.HTTP_413_REQUEST_ENTITY_TOO_LARGE


def takes_a_file(operation_id: str, answer: type[serializers.Serializer[Any]], if_repeated: str) -> Any:
    responses = {200: OpenApiResponse(answer, if_repeated), 201: OpenApiResponse(answer, "The file is stored.")}
    return extend_schema(operation_id=operation_id, request=BODIES, responses=responses)


class FileView(EnglishView):
    parser_classes = [MultiPartParser]
    content_negotiation_class = FormatOfTheRoute
    http_method_names = ["post"]
    schema = UploadSchema()
    most_bytes: ClassVar[int]
    too_large: ClassVar[str]

    def accepted_parameters(self) -> dict[str, Parameter]:
        return {"name": Parameter(str, "What staff see as the file's name. The content alone tells the format.")}

    def store(self, sender: Actor, original: Original, query: dict[str, Any]) -> tuple[Any, bool]:
        """Returns the answer, and whether the file is new."""
        raise NotImplementedError

    def post(self, request: Request) -> Response:
        query = read_query(request.query_params, self.accepted_parameters())
        try:
            with self._original(request, query.get("name", "")) as original:
                answer, is_new = self.store(Actor(request.user.get_username(), "api"), original, query)
        except FileTooLarge:
            raise TooLarge(self.too_large) from None
        except Refusal as refusal:
            raise ValidationError({"file": list(refusal.sentences)}) from None
        return Response(answer, status.HTTP_201_CREATED if is_new else status.HTTP_200_OK)

    @contextmanager
    def _original(self, request: Request, name: str) -> Iterator[Original]:
        """The form's file. A body of any other type is itself the file."""
        header = request.headers.get("Content-Length", "")
        length = int(header) if header.isdecimal() else 0
        if length > self.most_bytes + FORM_ALLOWANCE:
            raise TooLarge(self.too_large)
        is_form = request.content_type.lower().startswith("multipart/form-data")
        file, own_name = _file_of_form(request) if is_form else (request.stream or BytesIO(), "")
        with copied(file, name or own_name, self.most_bytes) as original:
            if not is_form and original.size < length:
                raise ValidationError({"file": ["The body is shorter than its Content-Length. Send it again."]})
            yield original


def _file_of_form(request: Request) -> tuple[Readable, str]:
    try:
        fields, files = set(request.data), request.FILES.getlist("file")
    except (ParseError, SuspiciousOperation):
        raise ValidationError({"file": ["The form cannot be read."]}) from None
    if len(files) != 1 or fields != {"file"}:
        raise ValidationError({"file": ["Send one file in the field file, and no other field."]})
    return files[0], files[0].name
