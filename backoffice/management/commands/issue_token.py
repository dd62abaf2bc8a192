from argparse import ArgumentParser
from typing import Any

from backoffice.actors import Actor
from backoffice.runtime.commands import DeskCommand, user_named
from backoffice.signin.users import DEFAULT_TOKEN_DAYS, issue_token


class Command(DeskCommand):
    help = "Prints a new API token for a user with the role api-client, api-sender, api-loader or api-ledger."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument(
            "--days", type=int, default=DEFAULT_TOKEN_DAYS, help="how long it lasts (default: %(default)s)"
        )

    def handle(self, *args: Any, username: str, days: int, **options: Any) -> None:
        self.stdout.write(issue_token(Actor.at_shell(), user_named(username), days))
