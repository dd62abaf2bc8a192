from argparse import ArgumentParser
from typing import Any

from backoffice.actors import Actor
from backoffice.runtime.commands import DeskCommand, user_named
from backoffice.signin.lockout import unlock


class Command(DeskCommand):
    help = "Lets a user who is locked out after failed attempts sign in again."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **options: Any) -> None:
        unlock(Actor.at_shell(), user_named(username))
        self.stdout.write(f"{username} can sign in again.")
