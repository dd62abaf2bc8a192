"""The answer to a request that has failed: a 503 if the database is busy or away, and otherwise a 500."""

import sys

from django.db import connection
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext_lazy as _
from django.views import defaults

from backoffice.database.outages import Outage, outage_of, with_little_patience
from backoffice.runtime.logs import View

RETRY_SECONDS = 30
FOR_PROGRAMS = ("/api/", "/metrics")
FAULT = "Something went wrong. The fault is in the server's log."  # not shown
SENTENCES = {
    Outage.BUSY: _("The database is busy with other work, such as a large file. Try again in a moment."),
    Outage.AWAY: _("The database does not answer. Try again in a moment, and tell an administrator if this goes on."),
}


def limit_waiting(get_response: View) -> View:
    """Middleware. Requests that wait for a lock without end would use up the server's threads."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        with connection.execute_wrapper(with_little_patience):
            return get_response(request)

    return middleware


def server_error(request: HttpRequest) -> HttpResponse:
    """Django calls it while it handles the error, be that a view's or a middleware's. It asks the database nothing."""
    outage, is_for_program = outage_of(sys.exception()), request.path_info.startswith(FOR_PROGRAMS)
    if outage is None:
        if is_for_program:
            return JsonResponse({"detail": FAULT}, status=500)
        return defaults.server_error(request)
    response: HttpResponse
    if is_for_program:
        with translation.override("en"):
            response = JsonResponse({"detail": str(SENTENCES[outage])}, status=503)
    else:
        context = {"sentence": SENTENCES[outage], "was_sending": request.method == "POST"}
        response = HttpResponse(render_to_string("503.html", context), status=503)
    response["Retry-After"] = RETRY_SECONDS
    add_never_cache_headers(response)
    return response
