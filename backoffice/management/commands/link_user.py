from argparse import ArgumentParser
from typing import Any

from backoffice.actors import Actor
from backoffice.runtime.commands import DeskCommand, user_named
from backoffice.signin.sso.links import link


class Command(DeskCommand):
    help = "Links an existing user to a person at the single sign-on provider."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("subject", help="the provider's claim `sub` for that person")

    def handle(self, *args: Any, username: str, subject: str, **options: Any) -> None:
        link(Actor.at_shell(), subject, user_named(username))
        self.stdout.write(f"The subject {subject} now signs in as {username}.")
