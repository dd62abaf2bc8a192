import getpass
from typing import Any

from django.contrib.auth.management.commands import changepassword
from django.contrib.auth.models import User

from backoffice.actors import Actor
from backoffice.audit.trail import operation
from backoffice.runtime.commands import DeskCommand


class Command(DeskCommand, changepassword.Command):
    """Django's command, with an audit entry."""

    def handle(self, *args: Any, **options: Any) -> Any:
        result = super().handle(*args, **options)
        with operation(Actor.at_shell()) as op:
            op.record("set the password of", User.objects.get(username=options["username"] or getpass.getuser()))
        return result
