"""Keeping in the history an approval that was sent by someone whose roles do not allow it."""

import inspect
import re
from functools import wraps
from typing import Any

from django.contrib.admin.utils import unquote
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse

from backoffice.actors import Actor
from backoffice.audit.refusals import record_refusal
from backoffice.errors import Refusal
from backoffice.language import as_message
from backoffice.screens.submissions import View

APPROVAL = re.compile(r".*_(approve|confirm|accept|release|dividends)")


def records_denied_approvals(view: View) -> View:
    """It goes around the view's transaction, which the denial rolls back."""

    @wraps(view)
    def recording(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            return view(request, *args, **kwargs)
        except PermissionDenied:
            route = request.resolver_match
            if request.method == "POST" and route and APPROVAL.fullmatch(route.url_name or ""):
                screen, actor = inspect.unwrap(view, stop=inspect.ismethod).__self__, Actor.behind(request)
                row = screen.get_object(request, unquote(kwargs["object_id"])) if "object_id" in kwargs else None
                refusal = Refusal("The roles of {name} do not allow it.", name=actor.name)
                record_refusal(actor, row or as_message(screen.opts.verbose_name_plural), refusal)
            raise

    return recording
