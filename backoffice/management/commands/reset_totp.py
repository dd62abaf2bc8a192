from argparse import ArgumentParser
from typing import Any

from backoffice.actors import Actor
from backoffice.runtime.commands import DeskCommand, user_named
from backoffice.signin import totp


class Command(DeskCommand):
    help = "Forgets a user's lost authenticator, so that they can set up a new one."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--reason", required=True, help="kept in the history")

    def handle(self, *args: Any, username: str, reason: str, **options: Any) -> None:
        totp.reset(Actor.at_shell(), user_named(username), reason)
        self.stdout.write(f"The authenticator of {username} is reset.")
