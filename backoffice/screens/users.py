"""Django's user screens, with roles in place of loose permissions and every change in the trail."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.forms import AdminPasswordChangeForm, UserChangeForm
from django.contrib.auth.models import Group, User
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils import timezone
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext, gettext_lazy as _
from knox.models import AuthToken

from backoffice.actors import Actor
from backoffice.audit.trail import operation, stored_snapshot
from backoffice.errors import Refusal
from backoffice.language import translate_message
from backoffice.screens.base import Screen, check_allowed
from backoffice.screens.forms import CountField, RecordForm
from backoffice.screens.submissions import shown_once
from backoffice.signin import users
from backoffice.signin.roles import API_ROLES, may_have_tokens, needs_the_admin, role_label
from backoffice.signin.sso import links
from backoffice.signin.views import left_to_the_provider

FROM_THE_PROVIDER = ["first_name", "last_name", "email", "is_staff", "is_superuser"]


class TokenForm(forms.Form):
    days = CountField(label=_("Valid for days"), min_value=1, initial=users.DEFAULT_TOKEN_DAYS)


class PasswordForm(AdminPasswordChangeForm):  # type: ignore[type-arg]
    """Django joins this help to a warning as it starts, so both stay English."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "usable_password" in self.fields:
            self.fields["usable_password"].help_text = format_html(
                '{}<ul id="id_unusable_warning" class="messagelist"><li class="warning">{}</li></ul>',
                gettext("Whether the user can sign in with a password. An API client needs none."),
                gettext("If you disable it, the user’s present password is lost."),
            )


class UserForm(RecordForm, UserChangeForm):  # type: ignore[type-arg]
    """Django's form, with the checks of every other record."""


class RolesField(forms.ModelMultipleChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: Group) -> str:
        return role_label(obj)


class RoleFilter(admin.RelatedFieldListFilter):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.title = _("roles")
        self.lookup_choices = [(pk, role_label(name)) for pk, name in self.lookup_choices]


class UserScreen(Screen[User], UserAdmin[User]):
    list_display = ["username", "roles", "is_active", "is_staff", "is_superuser", "api_tokens"]
    list_filter = ["is_staff", "is_superuser", "is_active", ("groups", RoleFilter)]
    fieldsets = [
        (None, {"fields": ["username", "password", "first_name", "last_name", "email"]}),
        (_("Access"), {"fields": ["groups", "is_active", "is_staff", "is_superuser", "api_tokens"]}),
    ]
    readonly_fields = ["roles", "api_tokens"]
    form = UserForm
    change_password_form = PasswordForm
    actions = ["revoke_tokens"]
    routes = {"tokens": "<object_id>/tokens/"}

    def get_fieldsets(self, request: HttpRequest, obj: User | None = None) -> Any:
        """The password's row is only a way to reset it. Django would show a reader the roles' untranslated names."""
        fieldsets = super().get_fieldsets(request, obj)
        may_change = self.has_change_permission(request, obj)
        if may_change and not (obj and links.is_linked(obj)):
            return fieldsets
        hidden = [] if may_change and obj and links.may_use_password(obj.username) else ["password"]
        return [
            (name, {"fields": ["roles" if each == "groups" else each for each in of["fields"] if each not in hidden]})
            for name, of in fieldsets
        ]

    def get_readonly_fields(self, request: HttpRequest, obj: User | None = None) -> Any:
        return [*self.readonly_fields, *(FROM_THE_PROVIDER if obj and links.is_linked(obj) else ())]

    def formfield_for_manytomany(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        return RolesField(
            Group.objects.order_by("pk"),
            label=capfirst(_("roles")),
            required=False,
            widget=forms.CheckboxSelectMultiple,
            help_text=_("Giving a role that works on these pages also lets the user sign in."),
        )

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return super().get_queryset(request).prefetch_related("groups", "auth_token_set")

    @admin.display(description=_("API tokens"))
    def api_tokens(self, user: User) -> str:
        tokens, now = user.auth_token_set.all(), timezone.now()  # type: ignore[attr-defined]
        if not (tokens or user.is_superuser or any(group.name in API_ROLES for group in user.groups.all())):
            return self.get_empty_value_display()
        label = gettext("Tokens: %(count)s") % {"count": sum(token.expiry > now for token in tokens)}
        return format_html('<a href="{}">{}</a>', self.url("tokens", user.pk), label)

    @admin.display(description=_("roles"))
    def roles(self, user: User) -> str:
        return ", ".join(map(role_label, user.groups.all()))

    def has_delete_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return False  # the history names them; make them inactive instead

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        form.stored = stored_snapshot(obj)
        # Only what is new counts, so that an administrator can still take the staff status from someone with a role.
        given = set(form.cleaned_data.get("groups", ())) - set(form.initial.get("groups", ()))
        if needs_the_admin(given) or (obj.is_superuser and "is_superuser" in form.changed_data):
            obj.is_staff = True
        super().save_model(request, obj, form, change)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        with operation(Actor.behind(request)) as op:
            op.record_change("changed" if change else "added", form.instance, form.stored)
            # In both directions: release 0.1.0 left an inactive user's sessions and tokens in place.
            if change and "is_active" in form.changed_data:
                users.end_access(op.actor, form.instance)
            elif change and form.instance.is_staff != form.stored["is_staff"]:
                users.end_sessions(form.instance)

    @transaction.atomic
    def user_change_password(self, request: HttpRequest, id: str, form_url: str = "") -> HttpResponse:
        check_allowed(request, "auth.change_user")
        user, actor = self.viewable(request, id), Actor.behind(request)
        if not links.may_use_password(user.username):
            return left_to_the_provider(request)
        response = super().user_change_password(request, id, form_url)
        if isinstance(response, HttpResponseRedirect) and User.objects.get(pk=user.pk).password != user.password:
            with operation(actor) as op:
                op.record("set the password of", user)
        return response

    def tokens_view(self, request: HttpRequest, object_id: str) -> HttpResponse:
        """A new token is in the answer to the POST and nowhere else: a message would put it in a cookie."""
        user, may_change = self.viewable(request, object_id), self.has_change_permission(request)
        form, issued = TokenForm(), None
        if request.method == "POST":
            check_allowed(request, "auth.change_user")
            if "revoke" in request.POST:
                return self._revoke(request, user)
            form = TokenForm(request.POST)
            if form.is_valid():
                try:
                    issued = users.issue_token(Actor.behind(request), user, form.cleaned_data["days"])
                except Refusal as refusal:
                    form.add_error(None, translate_message(refusal))
        tokens = AuthToken.objects.filter(user=user).order_by("-created")
        context = {
            "title": gettext("API tokens of %(user)s") % {"user": user},
            "tokens": [(users.token_name(token), token) for token in tokens],
            "now": timezone.now(),
            "may_change": may_change,
            "is_client": may_have_tokens(user),
        }
        page = self.page(request, "admin/auth/user/tokens.html", original=user, issued=issued, form=form, **context)
        repeat = gettext("The token was issued once and cannot be shown again. If you missed it, revoke it.")
        return shown_once(page, repeat) if issued else page

    def _revoke(self, request: HttpRequest, user: User) -> HttpResponse:
        name = request.POST["revoke"]
        try:
            users.revoke_token(Actor.behind(request), user, name)
        except Refusal as refusal:
            messages.error(request, translate_message(refusal))
        else:
            messages.success(request, gettext("The token %(name)s is revoked.") % {"name": name})
        return HttpResponseRedirect(self.url("tokens", user.pk))

    @admin.action(description=_("Revoke all API tokens"), permissions=["change"])
    def revoke_tokens(self, request: HttpRequest, queryset: QuerySet[User]) -> None:
        count = sum(users.revoke_tokens(Actor.behind(request), user) for user in queryset)
        messages.success(request, gettext("Tokens revoked: %(count)s.") % {"count": count})
