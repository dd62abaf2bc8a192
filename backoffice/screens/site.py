"""The desk's admin site: the order of its menu, and its pages for signing in."""

from typing import Any

from django.contrib.admin import AdminSite
from django.db import transaction
from django.http import HttpRequest, HttpResponseRedirect
from django.urls import URLPattern, URLResolver, path, reverse
from django.utils.translation import gettext_lazy as _

from backoffice.actors import Actor
from backoffice.audit.trail import operation
from backoffice.screens.choosers import ChoicesView
from backoffice.screens.submissions import takes_effect_once
from backoffice.signin import access, views

APP_ORDER = ["corpactions", "series", "positions", "backoffice", "auth"]


class DeskSite(AdminSite):
    site_header = site_title = "corpactions"
    index_title = _("Desk")
    site_url = None

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.disable_action("delete_selected")

    def admin_view(self, view: Any, cacheable: bool = False) -> Any:
        """Every page of the admin passes through here, Django's own too."""
        return super().admin_view(takes_effect_once(view), cacheable)

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        apps = {app["app_label"]: app for app in super().get_app_list(request, app_label)}
        if "auth" in apps and request.user.has_perm(access.PERMISSION):
            link = {"name": access.TITLE, "object_name": "Access", "admin_url": reverse("admin:access")}
            apps["auth"]["models"].append(link)
        return [apps.pop(label) for label in APP_ORDER if label in apps] + list(apps.values())

    def get_urls(self) -> list[URLPattern | URLResolver]:
        step = self.admin_view(access.step)
        return [
            path("login/code/", views.code_step, name="login_code"),
            path("authenticator/", self.admin_view(views.own_authenticator), name="authenticator"),
            path("access/", self.admin_view(access.overview), name="access"),
            path("access/<object_id>/unlock/", step, {"form": access.UnlockForm}, "access_unlock"),
            path("access/<object_id>/reset/", step, {"form": access.ResetForm}, "access_reset"),
            *super().get_urls(),
        ]

    def autocomplete_view(self, request: HttpRequest) -> Any:
        return ChoicesView.as_view(admin_site=self)(request)

    def login(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> Any:
        if request.method == "GET" and self.has_permission(request):
            return HttpResponseRedirect(reverse("admin:index"))
        request.current_app = self.name
        return views.PasswordView.as_view(extra_context=extra_context)(request)

    def password_change(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> Any:
        with transaction.atomic():
            response = super().password_change(request, extra_context)
            actor = Actor.behind(request)
            if isinstance(response, HttpResponseRedirect) and actor.user:
                with operation(actor) as op:
                    op.record("set the password of", actor.user)
        return response
