"""The OpenAPI schema and its Swagger page. They show nothing of the book, and so need no token."""

from typing import Any

from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer, OpenApiJsonRenderer2, OpenApiYamlRenderer
from drf_spectacular.views import SpectacularSwaggerSplitView
from rest_framework.request import Request
from rest_framework.response import Response

from backoffice.api.views import EnglishView


def openapi_schema() -> dict[str, Any]:
    return dict(SchemaGenerator().get_schema(public=True))  # type: ignore[no-untyped-call]


class SchemaView(EnglishView):
    authentication_classes = permission_classes = ()
    renderer_classes = [OpenApiJsonRenderer2, OpenApiJsonRenderer, OpenApiYamlRenderer]
    schema = None

    def get(self, request: Request) -> Response:
        return Response(openapi_schema())


class SwaggerView(EnglishView, SpectacularSwaggerSplitView):
    url_name = "api-schema"
    template_name = "api/swagger.html"
