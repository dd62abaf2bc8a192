"""The page that Prometheus reads. Each figure comes from the database, so every web server gives the same."""

from collections.abc import Iterable

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.crypto import constant_time_compare
from django.utils.module_loading import import_string
from django.views.decorators.cache import never_cache
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, Metric, generate_latest

from backoffice.database.snapshot import consistent_snapshot


class Collector:
    def collect(self) -> Iterable[Metric]:
        with consistent_snapshot():
            return list(import_string(settings.METRICS)())


@never_cache
def page(request: HttpRequest) -> HttpResponse:
    if not settings.METRICS_TOKEN:
        return JsonResponse({"detail": "The metrics are off until CORPACTIONS_METRICS_TOKEN is set."}, status=404)
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not constant_time_compare(token, settings.METRICS_TOKEN):
        detail = "Send the header Authorization with the word Bearer and the value of CORPACTIONS_METRICS_TOKEN."
        return JsonResponse({"detail": detail}, status=401, headers={"WWW-Authenticate": "Bearer"})
    return HttpResponse(generate_latest(Collector()), CONTENT_TYPE_PLAIN_0_0_4)
