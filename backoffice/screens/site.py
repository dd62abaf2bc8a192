"""The desk's admin site: the order of its menu, and its pages for signing in."""

from collections.abc import Hashable
from typing import Any

from django.contrib.admin import AdminSite
from django.contrib.auth.views import PasswordChangeView
from django.db import transaction
from django.http import HttpRequest, HttpResponseRedirect
from django.urls import URLPattern, URLResolver, get_script_prefix, path, reverse
from django.utils.translation import get_language, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.audit.trail import operation
from backoffice.screens.choosers import ChoicesView
from backoffice.screens.denials import records_denied_approvals
from backoffice.screens.submissions import takes_effect_once
from backoffice.signin import access, oversight, views
from backoffice.signin.sso import links, views as sso_views

APP_ORDER = ["corpactions", "series", "positions", "backoffice", "auth"]


class DeskSite(AdminSite):
    site_header = site_title = "corpactions"
    index_title = _("Desk")
    site_url = None

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.disable_action("delete_selected")
        self._menus: dict[Hashable, list[Any]] = {}

    def admin_view(self, view: Any, cacheable: bool = False) -> Any:
        """Every page of the admin passes through here, Django's own too."""
        return super().admin_view(records_denied_approvals(takes_effect_once(view)), cacheable)

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        """Every page has the menu, which is slow to work out. People with the same rights share one."""
        user = request.user
        rights = user.is_active, user.is_superuser, frozenset(user.get_all_permissions())
        key = rights, app_label, get_language(), get_script_prefix()
        if key not in self._menus:
            self._menus[key] = self._menu(request, app_label)
        return self._menus[key]

    def _menu(self, request: HttpRequest, app_label: str | None) -> list[Any]:
        apps = {app["app_label"]: app for app in super().get_app_list(request, app_label)}
        if "auth" in apps and request.user.has_perm(access.PERMISSION):
            link = {"name": access.TITLE, "object_name": "Access", "admin_url": reverse("admin:access")}
            apps["auth"]["models"].append(link)
        if "corpactions" in apps and oversight.may_oversee(request.user):
            link = {"name": oversight.TITLE, "object_name": "Oversight", "admin_url": reverse("admin:oversight")}
            apps["corpactions"]["models"].append(link)
        for app in apps.values():
            for link in app["models"]:
                link["name"] = str(link["name"])  # translated once, and not on every page
        return [apps.pop(label) for label in APP_ORDER if label in apps] + list(apps.values())

    def get_urls(self) -> list[URLPattern | URLResolver]:
        step = self.admin_view(access.step)
        return [
            path("login/code/", views.code_step, name="login_code"),
            path("login/sso/", sso_views.begin, name="login_sso"),
            path("login/sso/done/", sso_views.finish, name="login_sso_done"),
            path("approvers/", self.admin_view(oversight.page), name="oversight"),
            path("authenticator/", self.admin_view(views.own_authenticator), name="authenticator"),
            path("access/", self.admin_view(access.overview), name="access"),
            path("access/<object_id>/unlock/", step, {"form": access.UnlockForm}, "access_unlock"),
            path("access/<object_id>/reset/", step, {"form": access.ResetForm}, "access_reset"),
            path("access/<int:number>/link/", self.admin_view(access.link), name="access_link"),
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
        actor, request.current_app = Actor.behind(request), self.name
        if not links.may_use_password(actor.name):
            return views.left_to_the_provider(request)
        change = PasswordChangeView.as_view(
            form_class=views.NewPasswordForm,
            success_url=reverse("admin:password_change_done"),
            extra_context={**self.each_context(request), **(extra_context or {})},
        )
        with transaction.atomic():
            response = change(request)
            if isinstance(response, HttpResponseRedirect) and actor.user:
                with operation(actor) as op:
                    op.record("set the password of", actor.user)
        return response
