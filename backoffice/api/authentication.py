"""Recognising a program by its API token, and checking that its user has the role for a route."""

from hmac import compare_digest
from typing import ClassVar

from django.contrib.auth.models import User
from django.utils import timezone
from knox.auth import TokenAuthentication
from knox.crypto import hash_token
from knox.models import AuthToken
from knox.settings import CONSTANTS
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import BasePermission
from rest_framework.request import Request

from backoffice.errors import Refusal
from backoffice.signin.roles import may_deliver
from backoffice.signin.sso import links
from backoffice.signin.sso.admission import check_again


class ApiTokenAuthentication(TokenAuthentication):  # type: ignore[misc]
    """Checks a token and leaves it as it is. The library would delete expired ones, with no trace in the history."""

    def authenticate_credentials(self, token: bytes) -> tuple[User, AuthToken]:
        text = token.decode() if token.isalnum() else ""
        for stored in AuthToken.objects.filter(token_key=text[: CONSTANTS.TOKEN_KEY_LENGTH]).select_related("user"):
            if compare_digest(hash_token(text), stored.digest):
                if stored.expiry <= timezone.now():
                    raise AuthenticationFailed(f"This token expired on {timezone.localdate(stored.expiry)}.")
                self.validate_user(stored)
                _check_with_the_provider(stored.user)
                return stored.user, stored
        raise AuthenticationFailed("Invalid token.")


def _check_with_the_provider(user: User) -> None:
    """A person's token lasts only while the provider confirms them. A program's user is not linked."""
    if links.is_linked(user):
        try:
            check_again(user)
        except Refusal:
            raise AuthenticationFailed(
                "The sign-on service does not confirm this token's user at present. Sign in to the admin again."
            ) from None


class IsApiClient(BasePermission):
    message = "This token's user does not have the role api-client."

    def has_permission(self, request: Request, view: object) -> bool:
        return bool(request.user.has_perm("backoffice.use_api"))


class MayWrite(BasePermission):
    codename: ClassVar[str]

    def has_permission(self, request: Request, view: object) -> bool:
        return isinstance(request.user, User) and may_deliver(request.user, self.codename)


class IsApiSender(MayWrite):
    message = "This token's user does not have the role api-sender."
    codename = "deliver_notices"


class IsApiLoader(MayWrite):
    message = "This token's user does not have the role api-loader."
    codename = "deliver_tables"


class IsApiLedger(MayWrite):
    message = "This token's user does not have the role api-ledger."
    codename = "post_journals"
