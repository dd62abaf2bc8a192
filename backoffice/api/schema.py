"""How a view describes itself in OpenAPI."""

from typing import TYPE_CHECKING, Any, cast

from drf_spectacular.contrib.knox_auth_token import KnoxTokenScheme
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter

from backoffice.api.parameters import NUMBER

if TYPE_CHECKING:  # a view loads this module as it is defined
    from backoffice.api.views import ReadView


class TokenScheme(KnoxTokenScheme):  # type: ignore[no-untyped-call]
    target_class = "backoffice.api.authentication.ApiTokenAuthentication"
    name = "token"


def _error(description: str, **shape: Any) -> dict[str, Any]:
    shape = shape or {"required": ["detail"], "properties": {"detail": {"type": "string"}}}
    return {"description": description, "content": {"application/json": {"schema": {"type": "object", **shape}}}}


def _header(description: str, kind: str) -> dict[str, Any]:
    return {"description": description, "required": True, "schema": {"type": kind}}


def _reference(section: str, name: str) -> dict[str, str]:
    return {"$ref": f"#/components/{section}/{name}"}


ERRORS = {"400": "BadRequest", "401": "Unauthorised", "403": "Forbidden", "404": "NotFound", "429": "TooManyRequests"}
ERRORS |= {"503": "Unavailable"}


def add_shared_components(result: dict[str, Any], **kwargs: Any) -> dict[str, Any]:
    sentences = {"type": "array", "items": {"type": "string"}}
    retry_after = {"Retry-After": _header("Seconds to wait.", "integer")}
    result["components"]["headers"] = {
        "Feed-Position": _header("The last change that the answer reflects.", "integer"),
        "ETag": _header("To send back in If-None-Match.", "string"),
    }
    result["components"]["responses"] = {
        "NotModified": {"description": "The answer is still the one with the ETag in If-None-Match."},
        "BadRequest": _error("What is wrong, under the name of each parameter.", additionalProperties=sentences),
        "Unauthorised": _error("The token is missing, unknown, revoked or expired."),
        "Forbidden": _error("The token's user lacks the role that the route needs, which for reading is api-client."),
        "NotFound": _error("There is no such object or cursor."),
        "TooLarge": _error("The file is too large."),
        "TooManyRequests": {**_error("The token's rate limit is used up."), "headers": retry_after},
        "Unavailable": {**_error("The database is busy or does not answer."), "headers": retry_after},
    }
    return result


class ApiSchema(AutoSchema):
    """Adds the view's declared parameters, and the answers that all routes share."""

    def get_override_parameters(self) -> list[Any]:
        ids = [name for name in ("id", "contract", "number") if f"{{{name}}}" in self.path]
        return [OpenApiParameter(name, {**NUMBER}, OpenApiParameter.PATH) for name in ids] + [
            OpenApiParameter(name, {**each.schema}, description=each.description, required=each.required)
            for name, each in cast("ReadView", self.view).accepted_parameters().items()
        ]

    def get_operation_id(self) -> str:
        """A list's file would otherwise count as an object that is retrieved."""
        return super().get_operation_id().replace(".csv_retrieve", "_csv")

    def get_tags(self) -> list[str]:
        return [tag.removesuffix(".csv") for tag in super().get_tags()]

    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*args, **kwargs)
        if operation is None:
            return None
        self.add_shared_answers(operation["responses"])
        return operation

    def add_shared_answers(self, responses: dict[str, Any]) -> None:
        is_get = self.method == "GET"
        sent = ["Feed-Position", "ETag"] if is_get else ["Feed-Position"]
        headers = {name: _reference("headers", name) for name in sent}
        responses["200"] |= {"headers": headers, "description": "The answer, read from one state of the book."}
        others = {"304": "NotModified", **ERRORS} if is_get else ERRORS
        responses |= {status: _reference("responses", name) for status, name in others.items()}


class WritingSchema(ApiSchema):
    """For a route that writes, and reads nothing of the book."""

    errors = ERRORS

    def add_shared_answers(self, responses: dict[str, Any]) -> None:
        responses |= {status: _reference("responses", name) for status, name in sorted(self.errors.items())}


class UploadSchema(WritingSchema):
    """For a route that takes a file."""

    errors = {status: name for status, name in ERRORS.items() if status != "404"} | {"413": "TooLarge"}
