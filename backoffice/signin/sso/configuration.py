"""Reading the provider's settings from the environment."""

from dataclasses import dataclass, field
from datetime import timedelta

from django.core.exceptions import ImproperlyConfigured

from backoffice.runtime.environment import comma_separated, service_address, setting, whole_number

ADMINISTRATOR = "administrator"  # Django's superuser
# The roles of people. A program's user stays a local one, since no program signs in at the provider.
ROLES = ("operator", "approver", "auditor", "api-client", ADMINISTRATOR)


@dataclass(frozen=True)
class SingleSignOn:
    issuer: str
    client_id: str
    client_secret: str = field(repr=False)
    role_groups: list[tuple[str, str]]
    groups_claim: str
    scopes: str
    emergency_users: list[str]
    check_every: timedelta
    grace: timedelta

    def roles_of(self, groups: list[str]) -> set[str]:
        return {role for role, group in self.role_groups if group in groups}


def from_environment() -> SingleSignOn | None:
    issuer = setting("CORPACTIONS_OIDC_ISSUER", service_address, "")
    if not issuer:
        if setting("CORPACTIONS_OIDC_CLIENT_ID", str, ""):  # passwords would go on working, unnoticed
            raise ImproperlyConfigured("CORPACTIONS_OIDC_CLIENT_ID is set, but CORPACTIONS_OIDC_ISSUER is not.")
        return None
    return SingleSignOn(
        issuer=issuer,
        client_id=setting("CORPACTIONS_OIDC_CLIENT_ID", _required, ""),
        client_secret=setting("CORPACTIONS_OIDC_CLIENT_SECRET", _required, ""),
        role_groups=setting("CORPACTIONS_OIDC_ROLES", _role_groups, ""),
        groups_claim=setting("CORPACTIONS_OIDC_GROUPS_CLAIM", str, "groups"),
        scopes=setting("CORPACTIONS_OIDC_SCOPES", _scopes, "openid profile email"),
        emergency_users=setting("CORPACTIONS_EMERGENCY_USERS", comma_separated, ""),
        check_every=timedelta(minutes=setting("CORPACTIONS_OIDC_CHECK_MINUTES", whole_number, "5")),
        grace=timedelta(minutes=setting("CORPACTIONS_OIDC_GRACE_MINUTES", whole_number, "60")),
    )


def _required(text: str) -> str:
    if not text.strip():
        raise ValueError("Single sign-on needs it.")
    return text.strip()


def _scopes(text: str) -> str:
    if "openid" not in text.split():
        raise ValueError("Separate the scopes by spaces, and include openid.")
    return text


def _role_groups(text: str) -> list[tuple[str, str]]:
    """Semicolons separate the pairs, because the name of a directory's group has commas."""
    pairs = []
    for pair in filter(str.strip, _required(text).split(";")):
        role, _, group = (part.strip() for part in pair.partition("="))
        if role not in ROLES or not group:
            raise ValueError(f"{pair.strip()} is not ROLE=GROUP with one of the roles {', '.join(ROLES)}.")
        if any(f"{other}=" in group for other in ROLES):
            raise ValueError("Separate the pairs by semicolons.")
        pairs.append((role, group))
    return pairs
