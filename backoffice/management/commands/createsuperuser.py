from typing import Any

from django.contrib.auth.management.commands import createsuperuser
from django.contrib.auth.models import User

from backoffice.actors import Actor
from backoffice.audit.trail import operation, snapshot
from backoffice.runtime.commands import DeskCommand


class Command(DeskCommand, createsuperuser.Command):
    """Django's command, with an audit entry."""

    def handle(self, *args: Any, **options: Any) -> None:
        known = list(User.objects.filter(is_superuser=True).values_list("pk", flat=True))
        # Outside the transaction: it waits for typing, and SQLite would keep everyone else out.
        super().handle(*args, **options)
        with operation(Actor.at_shell()) as op:
            for user in User.objects.filter(is_superuser=True).exclude(pk__in=known):
                op.record("added", user, after=snapshot(user))
