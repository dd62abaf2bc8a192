"""The administrator's page: who is locked out, who has an authenticator, and who waits to be linked."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth.models import User
from django.db.models import Max, OuterRef, Value
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.errors import Refusal
from backoffice.screens.base import Screen, check_allowed
from backoffice.screens.forms import Done, ReasonField, StepForm
from backoffice.signin import lockout, totp
from backoffice.signin.sso import links
from backoffice.signin.sso.models import Identity

PERMISSION = "auth.change_user"
TITLE = _("Lockouts and authenticators")


class UserStep(StepForm):
    def __init__(self, user: User, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.user = user


class UnlockForm(UserStep):
    title = _("Unlock")
    intro = _("The failed attempts are forgotten, and the user can sign in again at once.")
    button = _("Unlock")

    def perform(self, actor: Actor) -> Done:
        lockout.unlock(actor, self.user)
        return Done(gettext("%(user)s can sign in again.") % {"user": self.user}, reverse("admin:access"))


class ResetForm(UserStep):
    title = _("Reset the authenticator")
    intro = _(
        "Make sure that you know who is asking: after this, the password is enough to sign in and set up a new one."
    )
    button = _("Reset the authenticator")
    reason = ReasonField()

    def perform(self, actor: Actor) -> Done:
        totp.reset(actor, self.user, self.cleaned_data["reason"])
        return Done(gettext("The authenticator of %(user)s is reset.") % {"user": self.user}, reverse("admin:access"))


class LinkForm(StepForm):
    title = _("Link a person")
    button = _("Link")
    user = forms.ModelChoiceField(User.objects.none(), required=False, label=_("Their user here"))
    username = forms.CharField(required=False, label=_("Or a name for a new user"), max_length=150)

    def __init__(self, identity: Identity, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.identity = identity
        self.fields["user"].queryset = links.unlinked_users().filter(is_staff=True)  # type: ignore[attr-defined]
        self.intro = gettext(
            "%(name)s has signed in at the sign-on service, as the subject %(subject)s. Ask them whether they have "
            "ever had a user here. With two users, one person could approve their own work."
        ) % {"name": identity.name, "subject": identity.subject}

    def perform(self, actor: Actor) -> Done:
        user, username = self.cleaned_data["user"], self.cleaned_data["username"]
        if bool(user) == bool(username):
            raise Refusal("Either choose their user, or give a name for a new one.")
        if user:
            links.link(actor, self.identity.subject, user)
        else:
            user = links.link_new_user(actor, self.identity.subject, username)
        names = {"name": self.identity.name, "user": user}
        return Done(gettext("%(name)s can now sign in as %(user)s.") % names, reverse("admin:access"))


def overview(request: HttpRequest) -> HttpResponse:
    check_allowed(request, PERMISSION)
    staff = User.objects.filter(is_active=True, is_staff=True).annotate(enrolled_at=Max("totpdevice__created_at"))
    subject = links.identities().filter(user=OuterRef("pk")).values("subject") if links.configured() else Value("")
    context = {
        "title": TITLE,
        "staff": staff.annotate(subject=subject).order_by("username"),
        "locked_names": lockout.held_up_names(),
        "waiting": links.identities().filter(user=None).order_by("pk"),
        "has_provider": links.configured() is not None,
    }
    return _user_screen().page(request, "admin/signin/access.html", **context)


def step(request: HttpRequest, object_id: str, form: type[UserStep]) -> HttpResponse:
    screen = _user_screen()
    return screen.form_view(request, PERMISSION, form, screen.viewable(request, object_id))


def link(request: HttpRequest, number: int) -> HttpResponse:
    check_allowed(request, PERMISSION)
    identity = get_object_or_404(links.identities(), pk=number)
    return _user_screen().form_view(request, PERMISSION, partial(LinkForm, identity))


def _user_screen() -> Screen[User]:
    screen = admin.site.get_model_admin(User)
    assert isinstance(screen, Screen)
    return screen
