"""The roles. They are groups whose permissions `migrate` resets to the lists here."""

from collections.abc import Iterable
from enum import StrEnum

from django.contrib.auth.models import Group, Permission, User
from django.db.models import Q
from django.utils.translation import pgettext_lazy


class Role(StrEnum):
    OPERATOR = "operator"
    APPROVER = "approver"
    AUDITOR = "auditor"
    API_CLIENT = "api-client"
    API_SENDER = "api-sender"
    API_LOADER = "api-loader"
    API_LEDGER = "api-ledger"


ROLE_LABELS = {
    Role.OPERATOR: pgettext_lazy("role", "operator"),
    Role.APPROVER: pgettext_lazy("role", "approver"),
    Role.AUDITOR: pgettext_lazy("role", "auditor"),
    Role.API_CLIENT: pgettext_lazy("role", "api-client"),
    Role.API_SENDER: pgettext_lazy("role", "api-sender"),
    Role.API_LOADER: pgettext_lazy("role", "api-loader"),
    Role.API_LEDGER: pgettext_lazy("role", "api-ledger"),
}
API_ROLES = (Role.API_CLIENT, Role.API_SENDER, Role.API_LOADER, Role.API_LEDGER)
BOOK_APPS = ["series", "positions", "corpactions"]
VIEW_BOOK = Q(content_type__app_label__in=BOOK_APPS, codename__startswith="view_")
# The book's models declare only the permissions that a service checks, so a prefix says it all.
KEEP_BOOK = Q(content_type__app_label__in=BOOK_APPS, codename__regex=r"^(add|assign|change|delete|close|cancel)_")
CHECK_BOOK = Q(content_type__app_label__in=BOOK_APPS, codename__regex=r"^(approve|assign|confirm|cancel)_")

PERMISSIONS = {
    Role.OPERATOR: VIEW_BOOK | KEEP_BOOK,
    Role.APPROVER: VIEW_BOOK | CHECK_BOOK,
    Role.AUDITOR: VIEW_BOOK | Q(codename__in=["view_auditentry", "view_user", "view_verification", "add_verification"]),
    Role.API_CLIENT: Q(codename="use_api"),
    Role.API_SENDER: Q(codename="deliver_notices"),
    Role.API_LOADER: Q(codename="deliver_tables"),
    Role.API_LEDGER: Q(codename__in=["use_api", "post_journals"]),
}


def role_label(name: object) -> str:
    """A role or its group in the reader's language."""
    return str(ROLE_LABELS[Role(str(name))] if str(name) in ROLE_LABELS else name)


def needs_the_admin(roles: Iterable[object]) -> bool:
    """Whether someone with these roles or groups works on the screens, as all but the API's users do."""
    return any(str(role) not in API_ROLES for role in roles)


def may_deliver(user: User, *codenames: str) -> bool:
    """Only by a role. A superuser has every permission, but a token that was issued for reading must not write."""
    return user.is_active and user.groups.filter(permissions__codename__in=codenames).exists()


def may_have_tokens(user: User) -> bool:
    return user.has_perm("backoffice.use_api") or may_deliver(user, "deliver_notices", "deliver_tables")


def install_roles() -> None:
    for role, permissions in PERMISSIONS.items():
        group, _ = Group.objects.get_or_create(name=role)
        wanted = Permission.objects.filter(permissions)
        if set(wanted) != set(group.permissions.all()):  # on SQLite, even an idle `set` waits for a load to end
            group.permissions.set(wanted)
