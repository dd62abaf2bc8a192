"""What single sign-on asks of each request in an open session."""

import re
from contextlib import suppress

from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponseBase, HttpResponseRedirect
from django.urls import reverse
from django.utils.translation import gettext

from backoffice.errors import Refusal
from backoffice.runtime.logs import View
from backoffice.signin.sso import links
from backoffice.signin.sso.admission import NoRole, check_again
from backoffice.signin.sso.views import BY_PROVIDER, back_to_sign_in

ADMINISTRATION = re.compile("/admin/(auth|access|backoffice|authenticator|password_change|login|logout)/")


def follow_the_provider(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        if request.path_info.startswith("/admin/") and isinstance(request.user, User):
            check = _check_provider_session if BY_PROVIDER in request.session else _check_password_session
            if response := check(request, request.user):
                return response
        return get_response(request)

    return middleware


def _check_provider_session(request: HttpRequest, user: User) -> HttpResponseBase | None:
    try:
        check_again(user)
        if not user.is_staff:
            raise NoRole
    except Refusal as refusal:
        logout(request)
        if request.path_info.startswith(("/admin/login/", "/admin/logout/")):
            return None
        if request.method == "POST":
            messages.warning(request, gettext("Nothing was changed."))
        return back_to_sign_in(request, refusal, request.get_full_path())
    return None


def _check_password_session(request: HttpRequest, user: User) -> HttpResponseBase | None:
    if not links.configured():
        return None
    if not links.may_use_password(user.username):
        logout(request)
    elif links.is_linked(user):
        with suppress(Refusal):  # an emergency goes by the roles that are known
            check_again(user)
    elif request.method == "POST" and not ADMINISTRATION.match(request.path_info):
        # Its holder has a user at the provider too, and could be both of the four eyes.
        sentence = gettext("Nothing was changed. An emergency account that is linked to no person only manages users.")
        messages.error(request, sentence)
        return HttpResponseRedirect(reverse("admin:index"))
    return None
