"""Users and their API tokens."""

import secrets
from collections.abc import Callable, Sequence
from datetime import timedelta

from django.contrib.auth import SESSION_KEY
from django.contrib.auth.models import Group, User
from django.contrib.sessions.models import Session
from django.core.exceptions import ValidationError
from django.utils import timezone
from knox.models import AuthToken

from backoffice.actors import Actor
from backoffice.audit.checksums import checksum_of
from backoffice.audit.trail import operation, snapshot
from backoffice.errors import Refusal
from backoffice.message import either
from backoffice.signin.roles import API_ROLES, Role, may_have_tokens, needs_the_admin
from backoffice.values import quoted

TOKEN_DAYS = range(1, 3651)
DEFAULT_TOKEN_DAYS = 365
TOKEN_NAME_LENGTH = 8
TOKEN_FIELDS = ("token_key", "digest")
ISSUED, REVOKED = "issued a token to", "revoked a token of"  # not shown


def add_user(actor: Actor, username: str, roles: Sequence[Role], *, is_superuser: bool = False) -> User:
    """Add a user without a password. Someone who only uses the API cannot sign in to the admin."""
    actor.require("auth.add_user", "add users")
    with operation(actor) as op:
        user = User(username=username, is_staff=is_superuser or needs_the_admin(roles), is_superuser=is_superuser)
        user.set_unusable_password()
        try:
            user.full_clean()
        except ValidationError as error:
            raise Refusal(*error.messages) from None
        user.save()
        user.groups.set(Group.objects.filter(name__in=roles))
        op.record("added", user, after=snapshot(user))
    return user


def generate_password(actor: Actor, user: User) -> str:
    actor.require("auth.change_user", "set passwords")
    password = secrets.token_urlsafe(12)
    with operation(actor) as op:
        user.set_password(password)
        user.save(update_fields=["password"])
        op.record("set the password of", user)
    return password


def issue_token(actor: Actor, user: User, days: int) -> str:
    """A new API token. Only a hash is stored, so it cannot be shown again."""
    actor.require("auth.change_user", "issue tokens")
    if not may_have_tokens(user):
        raise Refusal("{user} is not an active user with the role {role}.", user=user, role=either(API_ROLES))
    if days not in TOKEN_DAYS:
        raise Refusal("A token lasts from 1 to {most} days, not {days}.", most=TOKEN_DAYS[-1], days=days)
    with operation(actor) as op:
        stored, token = AuthToken.objects.create(user, expiry=timedelta(days=days))
        op.record(ISSUED, user, after=_logged_values(stored) | checksum_of(stored, TOKEN_FIELDS))
    return str(token)


def token_name(token: AuthToken) -> str:
    """A token's first characters, by which its holder and the history know it."""
    return str(token.token_key[:TOKEN_NAME_LENGTH])


def revoke_token(actor: Actor, user: User, name: str) -> None:
    if not _revoke(actor, user, lambda token: token_name(token) == name):
        raise Refusal("{user} has no token {name}. It may have been revoked already.", user=user, name=quoted(name))


def revoke_tokens(actor: Actor, user: User) -> int:
    return _revoke(actor, user, lambda token: True)


def end_sessions(user: User) -> None:
    live = Session.objects.filter(expire_date__gt=timezone.now())
    live.filter(pk__in=[each.pk for each in live if each.get_decoded().get(SESSION_KEY) == str(user.pk)]).delete()


def end_access(actor: Actor, user: User) -> None:
    """Django only ignores the sessions and tokens of an inactive user. They would come back with the user."""
    revoke_tokens(actor, user)
    end_sessions(user)


def _revoke(actor: Actor, user: User, is_meant: Callable[[AuthToken], bool]) -> int:
    actor.require("auth.change_user", "revoke tokens")
    with operation(actor) as op:
        tokens = list(filter(is_meant, AuthToken.objects.filter(user=user).order_by("created").select_for_update()))
        for token in tokens:
            op.record(REVOKED, user, before=_logged_values(token))
            token.delete()
    return len(tokens)


def _logged_values(token: AuthToken) -> dict[str, object]:
    return {"token": token_name(token), "expires_at": token.expiry}
