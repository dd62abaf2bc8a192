from typing import Any

from knox.auth import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed


class AsciiTokenAuthentication(TokenAuthentication):  # type: ignore[misc]
    def authenticate_credentials(self, token: bytes) -> Any:
        if not token.isalnum():  # the library decodes it unchecked
            raise AuthenticationFailed("Invalid token.")
        return super().authenticate_credentials(token)
