"""Which user belongs to which person at the provider. Only an administrator's word joins the two, never a name."""

from django.conf import settings
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from backoffice.actors import Actor
from backoffice.audit.records import change_record
from backoffice.audit.trail import Operation, operation, required_reason, snapshot
from backoffice.database.locks import Lock
from backoffice.errors import Refusal
from backoffice.signin import users
from backoffice.signin.sso.configuration import SingleSignOn
from backoffice.signin.sso.models import Identity

LINKED = "linked single sign-on to"


def configured() -> SingleSignOn | None:
    sso: SingleSignOn | None = settings.SINGLE_SIGN_ON
    return sso


def required() -> SingleSignOn:
    if sso := configured():
        return sso
    raise Refusal("Single sign-on is not set up.")


def identities() -> QuerySet[Identity]:
    """Those of the present provider. While single sign-on is off there are none, and asking costs no query."""
    sso = configured()
    return Identity.objects.filter(issuer=sso.issuer) if sso else Identity.objects.none()


def is_linked(user: User) -> bool:
    return identities().filter(user=user.pk).exists()


def is_unlinked_person(user: User) -> bool:
    """Whether, for all that is known, this user's person could also be one who signs in at the provider."""
    return configured() is not None and user.is_staff and not is_linked(user)


def may_use_password(username: str) -> bool:
    sso = configured()
    return sso is None or username in sso.emergency_users


def unlinked_users() -> QuerySet[User]:
    return User.objects.exclude(pk__in=identities().exclude(user=None).values("user")).order_by("username")


def identity_for(op: Operation, subject: str, name: str) -> Identity:
    """It is added if it is new. Nobody else adds or links one until the transaction ends."""
    Lock.IDENTITIES.take()
    identity, is_new = Identity.objects.get_or_create(
        issuer=required().issuer, subject=subject, defaults={"name": name[:255]}
    )
    if is_new:
        op.record("added", identity, after=snapshot(identity))
    return identity


def link(actor: Actor, subject: str, user: User) -> None:
    """From now on this subject signs in as this user. Only an emergency account keeps its password."""
    actor.require("auth.change_user", "link users")
    if not (subject.isprintable() and 0 < len(subject) <= 255 and subject == subject.strip()):
        raise Refusal("A subject has from 1 to 255 characters, and no spaces around it.")
    with operation(actor) as op:
        identity = identity_for(op, subject, user.username)
        if identity.user:
            raise Refusal("{identity} is already linked to {user}.", identity=identity, user=identity.user)
        if other := identities().filter(user=user).first():
            raise Refusal("{identity} is already linked to {user}.", identity=other, user=user)
        change_record(op, identity, "changed", user=user)
        if not may_use_password(user.username):
            user.set_unusable_password()
            user.save(update_fields=["password"])
        op.record(LINKED, user, after={"identity": subject})


def link_new_user(actor: Actor, subject: str, username: str) -> User:
    """For a person who never had a user here. The roles come with their sign-in."""
    with operation(actor):
        user = users.add_user(actor, username, [])
        link(actor, subject, user)
    return user


def is_free_name(username: str) -> bool:
    try:
        User._meta.get_field("username").clean(username, None)
    except ValidationError:
        return False
    return not (may_use_password(username) or User.objects.filter(username__iexact=username).exists())


def unlink(actor: Actor, user: User, reason: str) -> None:
    """Undo a wrong link. No screen offers it, or an administrator could move from one user to another."""
    actor.require("auth.change_user", "link users")
    required()
    with operation(actor, required_reason(reason)) as op:
        Lock.IDENTITIES.take()
        identity = identities().filter(user=user).first()
        if identity is None:
            raise Refusal("{user} is not linked.", user=user)
        op.record("unlinked single sign-on from", user, before={"identity": identity.subject})
        op.record("deleted", identity, before=snapshot(identity))
        identity.delete()
        users.end_access(actor, user)
