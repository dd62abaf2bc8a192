"""Who takes a step, and whether their roles allow it."""

import getpass
from dataclasses import dataclass
from typing import Self

from django.contrib.auth.models import User
from django.http import HttpRequest

from backoffice.errors import Refusal
from backoffice.message import Message


@dataclass(frozen=True)
class Actor:
    name: str
    channel: str
    user: User | None = None

    @classmethod
    def of(cls, user: User, channel: str = "admin") -> Self:
        return cls(user.get_username(), channel, user)

    @classmethod
    def behind(cls, request: HttpRequest) -> Self:
        """The signed-in user who sent this request."""
        assert isinstance(request.user, User), "admin views have a signed-in user"
        return cls.of(request.user)

    @classmethod
    def at_shell(cls, username: str | None = None) -> Self:
        """The named user, or else the operating system's account."""
        if username:
            if user := User.objects.filter(username=username, is_active=True).first():
                return cls.of(user, "command")
            raise Refusal("There is no active user {username}.", username=username)
        try:
            return cls(f"shell:{getpass.getuser()}", "command")
        except (KeyError, OSError):  # containers often run under an id without a name
            return cls("shell", "command")

    def require(self, permission: str, step: str) -> None:
        """Refuse unless a role allows the step. Tasks and the shell pass: they have the database's password anyway."""
        if self.user is not None and not self.user.has_perm(permission):
            raise Refusal("{name} has no role that may {step}.", name=self.name, step=Message(step))

    def require_person(self, permission: str, step: str) -> User:
        """Like `require`, for steps under four eyes, which mean nothing without a name."""
        if self.user is None:
            raise Refusal("Only a named person can {step}: sign in, or give --user.", step=Message(step))
        self.require(permission, step)
        return self.user


SYSTEM = Actor("system", "task")
