"""The administrator's page: who is locked out, and who has an authenticator."""

from typing import Any

from django.contrib import admin
from django.contrib.auth.models import User
from django.db.models import Max
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.screens.base import Screen, check_allowed
from backoffice.screens.forms import Done, ReasonField, StepForm
from backoffice.signin import lockout, totp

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


def overview(request: HttpRequest) -> HttpResponse:
    check_allowed(request, PERMISSION)
    staff = User.objects.filter(is_active=True, is_staff=True).annotate(enrolled_at=Max("totpdevice__created_at"))
    context = {"title": TITLE, "staff": staff.order_by("username"), "locked_names": lockout.locked_names()}
    return _user_screen().page(request, "admin/signin/access.html", **context)


def step(request: HttpRequest, object_id: str, form: type[UserStep]) -> HttpResponse:
    screen = _user_screen()
    return screen.form_view(request, PERMISSION, form, screen.viewable(request, object_id))


def _user_screen() -> Screen[User]:
    screen = admin.site.get_model_admin(User)
    assert isinstance(screen, Screen)
    return screen
