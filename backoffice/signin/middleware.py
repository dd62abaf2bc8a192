"""Keeps out sessions that were opened without a code that is now required."""

from django.conf import settings
from django.contrib.auth import logout
from django.http import HttpRequest, HttpResponseBase
from django_otp import DEVICE_ID_SESSION_KEY

from backoffice.runtime.logs import View
from backoffice.signin.sso.views import BY_PROVIDER


def end_unverified_sessions(get_response: View) -> View:
    """Sign out a session that predates compulsory codes, or whose authenticator has been reset.

    After single sign-on, the second factor is the provider's to ask for.
    """

    def middleware(request: HttpRequest) -> HttpResponseBase:
        # The health pages must answer while the database, and so the session, cannot be read.
        if not request.path_info.startswith("/health/") and BY_PROVIDER not in request.session:
            needs_device = settings.REQUIRE_TOTP or DEVICE_ID_SESSION_KEY in request.session
            if needs_device and request.user.is_authenticated and not getattr(request.user, "otp_device", None):
                logout(request)
        return get_response(request)

    return middleware
