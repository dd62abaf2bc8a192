from argparse import ArgumentParser
from typing import Any

from backoffice.actors import Actor
from backoffice.runtime.commands import DeskCommand, user_named
from backoffice.signin.sso.links import unlink


class Command(DeskCommand):
    help = "Undoes a user's link to the single sign-on provider, and ends their sessions and tokens."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--reason", required=True, help="kept in the history")

    def handle(self, *args: Any, username: str, reason: str, **options: Any) -> None:
        unlink(Actor.at_shell(), user_named(username), reason)
        self.stdout.write(f"{username} is no longer linked.")
