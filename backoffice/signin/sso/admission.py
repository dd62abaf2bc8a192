"""Letting in a person whom the provider has confirmed, and keeping their roles in step with its groups."""

import json
from base64 import urlsafe_b64encode
from contextlib import suppress
from datetime import timedelta
from typing import Any

from cryptography.fernet import Fernet, InvalidToken
from django.contrib.auth.models import Group, User
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db.models import Q
from django.utils import timezone
from django.utils.crypto import salted_hmac

from backoffice.actors import SYSTEM
from backoffice.audit.trail import one_transaction, operation, snapshot
from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.signin import users
from backoffice.signin.roles import may_have_tokens, needs_the_admin
from backoffice.signin.sso import links
from backoffice.signin.sso.configuration import ADMINISTRATOR
from backoffice.signin.sso.models import ProviderGrant
from backoffice.signin.sso.provider import Answer, Provider, ProviderDown

RETRY_AFTER = timedelta(minutes=1)  # so that a silent provider does not slow every page


class NoRole(Refusal):
    def __init__(self) -> None:
        super().__init__(
            Message("None of your groups at the sign-on service gives a role on these pages. Ask for one.")
        )


class MustSignIn(Refusal):
    def __init__(self) -> None:
        super().__init__(Message("The sign-on service no longer confirms your roles. Sign in again."))


def admit(answer: Answer) -> User:
    """The user who is to be signed in. What the provider said is kept even if they are refused."""
    with one_transaction():
        user = _user_for(answer)
        if user:
            now = timezone.now()
            grant = {"sealed": _seal(answer.renewal), "confirmed_at": now, "asked_at": now}
            ProviderGrant.objects.update_or_create(grant, identity=links.identities().get(user=user))
            _follow(answer, user)
            user.refresh_from_db()
    if not needs_the_admin(answer.roles):
        raise NoRole
    if user is None:
        raise Refusal(
            "You may already have a user here. Ask an administrator to link {name} to it, or to add you as new. "
            "Then sign in again.",
            name=_name(answer),
        )
    if not user.is_active:
        raise Refusal("The user {user} has been made inactive here. Ask an administrator.", user=user)
    return user


def _name(answer: Answer) -> str:
    return answer.text("preferred_username") or answer.text("email") or answer.subject


def _user_for(answer: Answer) -> User | None:
    if not (needs_the_admin(answer.roles) or links.identities().filter(subject=answer.subject).exists()):
        return None  # anyone in the house can get this far
    with operation(SYSTEM) as op:
        identity = links.identity_for(op, answer.subject, _name(answer))
        if identity.user is None and needs_the_admin(answer.roles) and _is_surely_new(answer):
            return links.link_new_user(SYSTEM, answer.subject, User.normalize_username(_name(answer)))
    return identity.user


def _is_surely_new(answer: Answer) -> bool:
    """Names differ between systems, so any person with an unlinked user could be this one."""
    possible = Q(is_active=True, is_staff=True) & ~Q(username__in=links.required().emergency_users)
    if email := answer.text("email"):
        possible |= Q(email__iexact=email)
    is_free = links.is_free_name(User.normalize_username(_name(answer)))
    return is_free and not links.unlinked_users().filter(possible).exists()


def _follow(answer: Answer, user: User) -> None:
    with operation(SYSTEM, Message("As the sign-on service says.")) as op:
        user = User.objects.select_for_update(no_key=True).get(pk=user.pk)
        before = snapshot(user)
        user.is_superuser, user.is_staff = ADMINISTRATOR in answer.roles, needs_the_admin(answer.roles)
        user.first_name = answer.text("given_name")[:150] or user.first_name
        user.last_name = answer.text("family_name")[:150] or user.last_name
        with suppress(ValidationError):
            validate_email(answer.text("email")[:254])
            user.email = answer.text("email")[:254]
        user.save()
        user.groups.set(Group.objects.filter(name__in=answer.roles))
        if op.record_change("changed", user, before) and not may_have_tokens(user):
            users.revoke_tokens(SYSTEM, user)


def check_again(user: User) -> None:
    """Bring a linked user's roles up to date, if that is due. Refuses if they can no longer be trusted."""
    sso, grants = links.required(), ProviderGrant.objects.filter(identity__in=links.identities().filter(user=user))
    if grants.filter(confirmed_at__gt=timezone.now() - sso.check_every).exists():
        return
    with one_transaction():
        # Other requests wait for the answer: a refresh token may work only once, and they must not use old roles.
        grant = grants.select_for_update().first()
        is_kept = grant is not None and _renew(grant, user)
    if not (grant and is_kept):
        raise MustSignIn
    if grant.confirmed_at < timezone.now() - sso.check_every - sso.grace:
        raise ProviderDown
    user.refresh_from_db()


def _renew(grant: ProviderGrant, user: User) -> bool:
    """Whether the grant still stands. It does while the provider is silent."""
    sso, now = links.required(), timezone.now()
    if grant.confirmed_at > now - sso.check_every or grant.asked_at > now - RETRY_AFTER:
        return True
    try:
        renewal = json.loads(_cipher().decrypt(grant.sealed))
        answer = Provider(sso).ask_again(renewal)
    except ProviderDown:
        pass
    except (Refusal, InvalidToken):  # the second after a change of the secret key
        grant.delete()
        return False
    else:
        _follow(answer, user)
        grant.confirmed_at = now
    grant.sealed, grant.asked_at = _seal(renewal), now
    grant.save()
    return True


def _seal(renewal: dict[str, Any]) -> str:
    return _cipher().encrypt(json.dumps(renewal).encode()).decode()


def _cipher() -> Fernet:
    """The key is not in the database, so a backup gives nobody a refresh token."""
    return Fernet(urlsafe_b64encode(salted_hmac("provider grant", "", algorithm="sha256").digest()))
