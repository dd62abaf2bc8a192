"""How a view describes itself in OpenAPI."""

from typing import Any

from drf_spectacular.contrib.knox_auth_token import KnoxTokenScheme
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter


class TokenScheme(KnoxTokenScheme):  # type: ignore[no-untyped-call]
    target_class = "backoffice.api.authentication.ApiTokenAuthentication"
    name = "token"


def _object(**rest: Any) -> dict[str, Any]:
    return {"application/json": {"schema": {"type": "object", **rest}}}


def _error(description: str) -> dict[str, Any]:
    return {"description": description, "content": _object(required=["detail"], properties={"detail": _text()})}


def _text() -> dict[str, Any]:
    return {"type": "string"}


def _header(description: str, kind: str) -> dict[str, Any]:
    return {"description": description, "required": True, "schema": {"type": kind}}


class ApiSchema(AutoSchema):
    """Adds the view's declared parameters, and the answers that all routes share."""

    def get_override_parameters(self) -> list[Any]:
        return [
            OpenApiParameter(name, {**each.schema}, description=each.description, required=each.required)
            for name, each in self.view.accepted_parameters().items()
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
        sentences = {"type": "array", "items": _text()}
        responses = operation["responses"]
        responses["400"] = {
            "description": "What is wrong, under the name of each parameter.",
            "content": _object(additionalProperties=sentences),
        }
        responses["401"] = _error("The token is missing, unknown, revoked or expired.")
        responses["403"] = _error("The token's user lacks the role api-client.")
        responses["404"] = _error("There is no such object or cursor.")
        responses["429"] = _error("The token's rate limit is used up.")
        responses["429"]["headers"] = {"Retry-After": _header("Seconds to wait.", "integer")}
        headers = {"Feed-Position": _header("The last change that the answer reflects.", "integer")}
        if self.method == "GET":
            headers["ETag"] = _header("To send back in If-None-Match.", "string")
            responses["304"] = {"description": "The answer is still the one with the ETag in If-None-Match."}
        responses["200"] |= {"headers": headers, "description": "The answer, read from one state of the book."}
        return operation
