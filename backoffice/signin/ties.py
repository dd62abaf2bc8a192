"""Two users are not two people if one of them controls the other's access. The history tells whether they do."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from django.contrib.auth.models import User
from django.db import models

from backoffice.actors import SYSTEM
from backoffice.audit.trail import Operation, history
from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.models import AuditEntry
from backoffice.signin.roles import Role
from backoffice.signin.sso import links

FLAGGED = "was flagged for the approval of"
ADDED, CHANGED, SET_PASSWORD = "added", "changed", "set the password of"
RESET, ISSUED = "reset the authenticator of", "issued a token to"


def check_ties(op: Operation, checker: User, makers: Iterable[User | None], subject: models.Model) -> None:
    """Refuse a second person if one of the two can still sign in as the other. Flag any lesser tie in the history."""
    second = Access(checker)
    firsts = [Access(maker) for maker in dict.fromkeys(makers) if maker and maker != checker]
    if ties := list(dict.fromkeys(tie for first in firsts for tie in _ties(first, second))):
        op.record(FLAGGED, subject, after={"ties": ties})


def gives_approval_right(entry: AuditEntry) -> bool:
    """For an entry that adds or changes a user. An administrator may approve too."""
    has, had = (Role.APPROVER in values.get("groups", ()) for values in (entry.after, entry.before))
    return (has and not had) or bool(entry.after.get("is_superuser"))


@dataclass
class Access:
    """What has been done to one user's access."""

    user: User

    @cached_property
    def entries(self) -> list[AuditEntry]:
        return list(history(self.user).filter(event__in=[ADDED, CHANGED, SET_PASSWORD, RESET, ISSUED, links.LINKED]))

    @cached_property
    def names(self) -> set[str]:
        """The history knows an actor by name, and a user may have been renamed."""
        return {self.user.username, *(each.before.get("username", each.subject) for each in self.entries)}

    @cached_property
    def password_setter(self) -> str | None:
        """The other user who chose the present password. The form that adds a user sets one too."""
        settings = [each for each in self.entries if each.event in (ADDED, SET_PASSWORD)]
        if settings and self.user.has_usable_password() and not self.did(settings[-1]):
            return settings[-1].actor
        return None

    @property
    def has_only_the_provider(self) -> bool:
        return not self.user.has_usable_password() and links.is_linked(self.user)

    def did(self, entry: AuditEntry) -> bool:
        return entry.actor in self.names and entry.channel != SYSTEM.channel


def _ties(first: Access, second: Access) -> Iterator[str]:
    if first.has_only_the_provider and second.has_only_the_provider:
        return  # nobody here can sign in as either
    for one, other in ((first, second), (second, first)):
        names = {"one": one.user.username, "other": other.user.username}
        if links.is_unlinked_person(one.user):
            if one.user.is_active:
                raise Refusal(
                    "{one} is not linked to the sign-on service, and so could be the same person as {other}. "
                    "An administrator can link that user, or make it inactive.",
                    **names,
                )
            yield Message("{one} was never linked to the sign-on service.", one=one.user.username)
        if other.password_setter in one.names and links.may_use_password(other.user.username):
            raise Refusal(
                "{one} set the password that {other} still has, so they do not count as two people. "
                "{other} must first choose a new one, under Change password.",
                **names,
            )
        for entry in filter(one.did, other.entries):
            yield from _deeds(entry, **names)
    setter = first.password_setter
    if setter and setter == second.password_setter and User.objects.filter(username=setter).exists():
        both = {"one": first.user.username, "other": second.user.username}
        yield Message("{setter} set the passwords that both {one} and {other} still have.", setter=setter, **both)


def _deeds(entry: AuditEntry, one: str, other: str) -> Iterator[str]:
    if entry.event == ADDED:
        yield Message("{one} added the user {other}.", one=one, other=other)
    elif entry.event == SET_PASSWORD:
        yield Message("{one} once set the password of {other}.", one=one, other=other)
    elif entry.event == RESET:
        yield Message("{one} reset the authenticator of {other}.", one=one, other=other)
    elif entry.event == ISSUED:
        yield Message("{one} issued a token to {other}.", one=one, other=other)
    elif entry.event == links.LINKED:
        yield Message("{one} linked {other} to the sign-on service.", one=one, other=other)
    else:
        if gives_approval_right(entry):
            yield Message("{one} gave {other} the right to approve.", one=one, other=other)
        if "email" in entry.after:
            yield Message("{one} changed the mail address of {other}.", one=one, other=other)
        if entry.after.get("is_active"):
            yield Message("{one} made {other} active again.", one=one, other=other)
