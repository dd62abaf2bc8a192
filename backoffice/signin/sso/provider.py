"""Talking to the provider. Authlib checks the state, and the ID token's signature, issuer, audience, age and nonce."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import requests
from authlib.common.errors import AuthlibBaseError
from authlib.integrations.base_client import MismatchingStateError
from authlib.integrations.django_client import DjangoIntegration, DjangoOAuth2App
from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from joserfc.errors import JoseError

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.signin.sso.configuration import SingleSignOn

logger = logging.getLogger(__name__)

TIMEOUT_SECONDS = 5
# What a later ID token is compared with.
KEPT_CLAIMS = ("iss", "sub", "aud", "auth_time", "nonce")
BUSY = ("server_error", "temporarily_unavailable")


class ProviderDown(Refusal):
    def __init__(self) -> None:
        super().__init__(
            Message("The sign-on service does not answer. Try again in a minute, or use an emergency account.")
        )


class StaleAnswer(Refusal):
    def __init__(self) -> None:
        super().__init__(Message("That sign-in has expired, or was begun in another browser. Sign in again."))


@dataclass(frozen=True)
class Answer:
    """What the provider says of a person now."""

    subject: str
    claims: Mapping[str, Any]
    roles: set[str]
    renewal: dict[str, Any] = field(repr=False)  # for `ask_again`

    def text(self, claim: str) -> str:
        value = self.claims.get(claim)
        return "".join(filter(str.isprintable, value)).strip() if isinstance(value, str) else ""


class Provider:
    """Make one for each use. It reads the provider's addresses and keys anew, so no withdrawn key is trusted."""

    def __init__(self, sso: SingleSignOn) -> None:
        self._sso = sso
        self._app = DjangoOAuth2App(
            DjangoIntegration("provider"),
            "provider",
            client_id=sso.client_id,
            client_secret=sso.client_secret,
            issuer=sso.issuer,
            server_metadata_url=f"{sso.issuer.rstrip('/')}/.well-known/openid-configuration",
            client_kwargs={"scope": sso.scopes, "code_challenge_method": "S256", "default_timeout": TIMEOUT_SECONDS},
        )

    def begin(self, request: HttpRequest) -> str:
        """The address to which the browser goes."""
        with _as_refusal():
            return self._app.authorize_redirect(request, settings.SITE_URL + reverse("admin:login_sso_done")).url

    def finish(self, request: HttpRequest) -> Answer:
        with _as_refusal():
            token = self._app.authorize_access_token(request)
            if "id_token" not in token:  # Authlib then checks nothing, and lets the answer pass
                raise AuthlibBaseError("missing_id_token")
            first = {name: value for name, value in token["userinfo"].items() if name in KEPT_CLAIMS}
            return self._answer(token, first, token["userinfo"])

    def ask_again(self, renewal: dict[str, Any]) -> Answer:
        """Ask with the refresh token, which is replaced in `renewal` even if a later step fails."""
        with _as_refusal():
            if not renewal["refresh_token"]:
                raise AuthlibBaseError("missing_refresh_token")
            token = self._app.fetch_access_token(grant_type="refresh_token", refresh_token=renewal["refresh_token"])
            renewal["refresh_token"] = token.setdefault("refresh_token", renewal["refresh_token"])
            first = renewal["first"]
            return self._answer(token, first, self._app.parse_refreshed_id_token(token, first) or {})

    def _answer(self, token: Mapping[str, Any], first: dict[str, Any], claims: Mapping[str, Any]) -> Answer:
        claim, subject = self._sso.groups_claim, first["sub"]
        if not (isinstance(subject, str) and subject.isprintable() and 0 < len(subject) <= 255):
            raise AuthlibBaseError("invalid_subject")
        if claim not in claims and "userinfo_endpoint" in self._app.server_metadata:
            # Given the first claims, Authlib checks that this is about the same subject. Without an expiry, it
            # does not take a short-lived access token for an expired one.
            bearer = {"access_token": token["access_token"], "token_type": "Bearer", "userinfo": first}
            claims = {**self._app.userinfo(token=bearer), **claims}
        groups = claims.get(claim)
        if groups is None:
            logger.warning("The provider gave no claim %s for the subject %s.", claim, subject)
        roles = self._sso.roles_of(groups if isinstance(groups, list) else [str(groups or "")])
        return Answer(subject, claims, roles, {"refresh_token": token.get("refresh_token"), "first": first})


@contextmanager
def _as_refusal() -> Iterator[None]:
    """The cause goes to the log. It is not shown, since anyone can put an error's text into the address."""
    try:
        yield
    except MismatchingStateError:
        raise StaleAnswer from None
    except (requests.RequestException, AuthlibBaseError, JoseError, LookupError, RuntimeError, ValueError) as error:
        logger.warning("Single sign-on failed: %r", str(error)[:300])
        if _is_outage(error):
            raise ProviderDown from None
        raise Refusal(
            "The sign-on service did not confirm who you are. Try again, or ask an administrator to look at the log."
        ) from None


def _is_outage(error: Exception) -> bool:
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return error.response.status_code not in (400, 401, 403)
    return isinstance(error, requests.RequestException) or getattr(error, "error", "") in BUSY
