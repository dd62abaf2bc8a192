from typing import Any

from backoffice.actors import Actor
from backoffice.runtime.commands import DeskCommand
from backoffice.signin.lockout import recording_unlocks


class RecordedReset(DeskCommand):
    """One of django-axes' commands, with an audit entry for each user whom it unlocks."""

    def handle(self, *args: Any, **options: Any) -> Any:
        with recording_unlocks(Actor.at_shell()):
            return super().handle(*args, **options)
