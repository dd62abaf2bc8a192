"""What every route does: it speaks English, checks its parameters, and reads one snapshot of the database."""

from contextlib import ExitStack
from typing import Any, ClassVar

from django.http import HttpRequest, HttpResponseBase
from django.utils import translation
from django.utils.cache import get_conditional_response, set_response_etag
from rest_framework.exceptions import MethodNotAllowed, NotFound
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from backoffice.api.parameters import Parameter, read_query
from backoffice.database.snapshot import consistent_snapshot


class EnglishView(APIView):
    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        with translation.override("en"):
            response = super().dispatch(request, *args, **kwargs)
            if isinstance(response, Response):
                response.render()
        response["Content-Language"] = "en"
        return response


class FormatOfTheRoute(DefaultContentNegotiation):
    """Answers in the route's own format, whatever `Accept` says: a client of CSV must still be told of an error."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> tuple[Any, str]:
        return renderers[0], renderers[0].media_type


class NoSuchRoute(EnglishView):
    """Answers an unknown route in JSON, where Django's page is HTML."""

    content_negotiation_class = FormatOfTheRoute
    schema = None

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        raise NotFound("There is no such route. /api/v1/ lists them.")


class ReadView(EnglishView):
    parameters: ClassVar[dict[str, Parameter]] = {}
    content_negotiation_class = FormatOfTheRoute
    http_method_names = ["get", "head", "post"]

    reading: ExitStack
    query: dict[str, Any]

    def accepted_parameters(self) -> dict[str, Parameter]:
        return self.parameters

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        with ExitStack() as self.reading:
            response = super().dispatch(request, *args, **kwargs)
        response["Cache-Control"] = "private, no-cache"
        if isinstance(response, Response) and response.status_code == 200 and request.method != "POST":
            set_response_etag(response)
            response = get_conditional_response(request, response["ETag"], response=response) or response
            for name, value in self.headers.items():  # a 304 says the feed position too
                response.setdefault(name, value)
        return response

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if request.method not in self.allowed_methods:
            raise MethodNotAllowed(str(request.method))
        self.reading.enter_context(consistent_snapshot())
        self.query = read_query(request.query_params, self.accepted_parameters())
