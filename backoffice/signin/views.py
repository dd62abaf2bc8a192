"""The pages of signing in. Someone who owes a code is not signed in at all, so no other page has to ask for one."""

import time
from base64 import b32encode
from collections.abc import Callable
from dataclasses import dataclass
from textwrap import wrap
from typing import Any, Self

import django_otp
import segno
from axes.handlers.proxy import AxesProxyHandler
from django import forms
from django.conf import settings
from django.contrib import admin, auth, messages
from django.contrib.admin.forms import AdminAuthenticationForm, AdminPasswordChangeForm
from django.contrib.auth.models import User
from django.contrib.auth.signals import user_login_failed
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext, gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django_otp.plugins.otp_totp.models import TOTPDevice, default_key

from backoffice.errors import Refusal
from backoffice.language import translate_message
from backoffice.signin import totp
from backoffice.signin.sso import links
from backoffice.signin.sso.views import BY_PROVIDER

PASSWORD_GIVEN, NEW_KEY = "password_given", "new_totp_key"
SECONDS_FOR_THE_CODE = 600


@dataclass(frozen=True)
class PasswordGiven:
    """What the session knows between the two steps."""

    user: User
    destination: str

    def keep(self, request: HttpRequest) -> None:
        if request.user.is_authenticated:
            auth.logout(request)
        request.session.flush()
        request.session[PASSWORD_GIVEN] = {
            "user": self.user.pk,
            "password_hash": self.user.get_session_auth_hash(),
            "until": time.time() + SECONDS_FOR_THE_CODE,
            "destination": self.destination,
        }

    @classmethod
    def of(cls, request: HttpRequest) -> Self | None:
        """The session's own, unless the time is up or the user has lost access or got a new password meanwhile."""
        kept = request.session.get(PASSWORD_GIVEN)
        if kept and time.time() < kept["until"]:
            user = User.objects.filter(pk=kept["user"], is_active=True, is_staff=True).first()
            if user and constant_time_compare(user.get_session_auth_hash(), kept["password_hash"]):
                return cls(user, kept["destination"])
        return None


class CodeForm(forms.Form):
    code = forms.RegexField(
        r"\A[0-9]{3} ?[0-9]{3}\Z",  # apps show a gap in the middle
        strip=True,
        label=_("Code"),
        error_messages={"invalid": _("Enter the six digits that the app shows.")},
        widget=forms.TextInput({"inputmode": "numeric", "autocomplete": "one-time-code", "autofocus": True}),
    )

    def clean_code(self) -> str:
        return str(self.cleaned_data["code"]).replace(" ", "")


class NewPasswordForm(AdminPasswordChangeForm):
    """Whoever set the old password must not know the new one."""

    def clean_new_password1(self) -> str:
        if self.cleaned_data["new_password1"] == self.cleaned_data.get("old_password"):
            raise forms.ValidationError(gettext("Choose a password that differs from the old one."))
        return str(self.cleaned_data["new_password1"])


class PasswordView(LoginView):
    form_class = AdminAuthenticationForm

    def get_template_names(self) -> list[str]:
        if not links.configured():
            return ["admin/login.html"]
        wants_password = "emergency" in self.request.GET or self.request.method == "POST"
        return ["admin/signin/emergency.html" if wants_password else "admin/signin/sso.html"]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return {
            **super().get_context_data(**kwargs),
            **admin.site.each_context(self.request),
            "title": gettext("Log in"),
            "app_path": self.request.get_full_path(),
            "username": self.request.user.get_username(),
        }

    def form_valid(self, form: Any) -> HttpResponse:
        user = form.get_user()
        self.request.session.pop(BY_PROVIDER, None)
        if not (settings.REQUIRE_TOTP or totp.has_authenticator(user)):
            return super().form_valid(form)
        PasswordGiven(user, self.get_success_url()).keep(self.request)
        return redirect("admin:login_code")


@never_cache
@sensitive_post_parameters()
def code_step(request: HttpRequest) -> HttpResponse:
    """After the password: a code, or for someone who has no authenticator yet, setting one up."""
    given = PasswordGiven.of(request)
    if given is None:
        return redirect("admin:login")
    user = given.user
    if not AxesProxyHandler.is_allowed(request, {"username": user.username}):
        return locked_out(request)

    def finish(device: TOTPDevice) -> HttpResponse:
        del request.session[PASSWORD_GIVEN]
        auth.login(request, user, "django.contrib.auth.backends.ModelBackend")
        django_otp.login(request, device)
        return redirect(given.destination)

    if not totp.has_authenticator(user):
        return _enrolment(request, user, finish)
    form = CodeForm(request.POST or None)
    if form.is_valid():
        try:
            return finish(totp.check_code(user, form.cleaned_data["code"]))
        except Refusal as refusal:
            form.add_error("code", translate_message(refusal))
            if isinstance(refusal, totp.WrongCode):  # counts towards the lockout, like a wrong password
                user_login_failed.send(__name__, credentials={"username": user.username}, request=request)
    return _page(request, "code", gettext("Enter your code"), form=form)


@sensitive_post_parameters()
def own_authenticator(request: HttpRequest) -> HttpResponse:
    """The page on which anyone who is signed in may set up codes, even where they are not compulsory."""
    assert isinstance(request.user, User), "admin views have a signed-in user"

    def finish(device: TOTPDevice) -> HttpResponse:
        django_otp.login(request, device)
        messages.success(request, gettext("Your authenticator is set up. Signing in now needs one of its codes."))
        return redirect("admin:index")

    if not links.may_use_password(request.user.username):
        return left_to_the_provider(request)
    if totp.has_authenticator(request.user):
        return _page(request, "enrolled", gettext("Authenticator"))
    return _enrolment(request, request.user, finish)


def _enrolment(request: HttpRequest, user: User, finish: Callable[[TOTPDevice], HttpResponse]) -> HttpResponse:
    # The key belongs to this session, so an earlier visitor who knew the password has seen a different one.
    key = request.session.setdefault(NEW_KEY, default_key())
    form = CodeForm(request.POST or None)
    if form.is_valid():
        try:
            device = totp.enrol(user, key, form.cleaned_data["code"])
        except Refusal as refusal:
            form.add_error("code", translate_message(refusal))
        else:
            del request.session[NEW_KEY]
            return finish(device)
    offered = TOTPDevice(user=user, key=key)
    qr_code = segno.make(offered.config_url).svg_data_uri(scale=4, light="white")
    typable_key = " ".join(wrap(b32encode(offered.bin_key).decode(), 4))
    return _page(request, "enrol", gettext("Set up your authenticator"), form=form, qr_code=qr_code, key=typable_key)


def left_to_the_provider(request: HttpRequest) -> HttpResponse:
    messages.info(request, gettext("Passwords and authenticators are kept by the sign-on service. Change them there."))
    return redirect("admin:index")


def locked_out(request: HttpRequest, response: object = None, credentials: object = None) -> HttpResponse:
    minutes = int(settings.AXES_COOLOFF_TIME.total_seconds() // 60)
    page = _page(request, "locked", gettext("Locked out"), minutes=minutes)
    page.status_code = 429
    return page


def _page(request: HttpRequest, name: str, title: str, **context: Any) -> HttpResponse:
    return render(request, f"admin/signin/{name}.html", {**admin.site.each_context(request), "title": title, **context})
