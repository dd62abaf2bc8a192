"""Django's user screens, with roles in place of loose permissions and every change in the trail."""

from typing import Any

from django.contrib import admin, messages
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect

from backoffice import users
from backoffice.actors import Actor
from backoffice.audit.trail import operation, stored_snapshot
from backoffice.errors import Refusal
from backoffice.screens.base import Screen


class UserScreen(Screen[User], UserAdmin[User]):
    list_display = ["username", "roles", "is_active", "is_staff", "is_superuser"]
    fieldsets = [
        (None, {"fields": ["username", "password", "first_name", "last_name", "email"]}),
        ("Access", {"fields": ["is_active", "is_staff", "is_superuser", "groups"]}),
    ]
    actions = ["issue_token", "revoke_tokens"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return super().get_queryset(request).prefetch_related("groups")

    def roles(self, user: User) -> str:
        return ", ".join(group.name for group in user.groups.all())

    def has_delete_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return False  # the history names them; make them inactive instead

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        form.stored = stored_snapshot(obj)
        super().save_model(request, obj, form, change)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        with operation(Actor.behind(request)) as op:
            op.record_change("changed" if change else "added", form.instance, form.stored)

    @transaction.atomic
    def user_change_password(self, request: HttpRequest, id: str, form_url: str = "") -> HttpResponse:
        user, actor = self.viewable(request, id), Actor.behind(request)
        response = super().user_change_password(request, id, form_url)
        if isinstance(response, HttpResponseRedirect) and User.objects.get(pk=user.pk).password != user.password:
            with operation(actor) as op:
                op.record("set the password of", user)
        return response

    @admin.action(description="Issue an API token for a year", permissions=["change"])
    def issue_token(self, request: HttpRequest, queryset: QuerySet[User]) -> None:
        for user in queryset:
            try:
                token = users.issue_token(Actor.behind(request), user, users.DEFAULT_TOKEN_DAYS)
            except Refusal as refusal:
                messages.error(request, str(refusal))
            else:
                messages.success(request, f"The token of {user} is shown only once: {token}")

    @admin.action(description="Revoke all API tokens", permissions=["change"])
    def revoke_tokens(self, request: HttpRequest, queryset: QuerySet[User]) -> None:
        count = sum(users.revoke_tokens(Actor.behind(request), user) for user in queryset)
        messages.success(request, f"Tokens revoked: {count}.")
