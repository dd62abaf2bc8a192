from typing import Any

from django.contrib.admin import AdminSite
from django.db import transaction
from django.http import HttpRequest, HttpResponseRedirect

from backoffice.actors import Actor
from backoffice.audit.trail import operation

APP_ORDER = ["corpactions", "series", "positions", "backoffice", "auth"]


class DeskSite(AdminSite):
    site_header = site_title = "corpactions"
    index_title = "Desk"
    site_url = None

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.disable_action("delete_selected")

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        return sorted(super().get_app_list(request, app_label), key=lambda app: APP_ORDER.index(app["app_label"]))

    def password_change(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> Any:
        with transaction.atomic():
            response = super().password_change(request, extra_context)
            actor = Actor.behind(request)
            if isinstance(response, HttpResponseRedirect) and actor.user:
                with operation(actor) as op:
                    op.record("set the password of", actor.user)
        return response
