from hmac import compare_digest

from django.contrib.auth.models import User
from django.utils import timezone
from knox.auth import TokenAuthentication
from knox.crypto import hash_token
from knox.models import AuthToken
from knox.settings import CONSTANTS
from rest_framework.exceptions import AuthenticationFailed


class ApiTokenAuthentication(TokenAuthentication):  # type: ignore[misc]
    """Writes nothing. The library would delete expired tokens, and leave no trace of it in the history."""

    def authenticate_credentials(self, token: bytes) -> tuple[User, AuthToken]:
        text = token.decode() if token.isalnum() else ""
        for stored in AuthToken.objects.filter(token_key=text[: CONSTANTS.TOKEN_KEY_LENGTH]).select_related("user"):
            if compare_digest(hash_token(text), stored.digest):
                if stored.expiry <= timezone.now():
                    raise AuthenticationFailed(f"This token expired on {timezone.localdate(stored.expiry)}.")
                self.validate_user(stored)
                return stored.user, stored
        raise AuthenticationFailed("Invalid token.")
