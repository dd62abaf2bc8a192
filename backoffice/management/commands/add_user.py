from argparse import ArgumentParser
from typing import Any

from django.db import transaction

from backoffice.actors import Actor
from backoffice.runtime.commands import DeskCommand
from backoffice.signin import users
from backoffice.signin.roles import Role


class Command(DeskCommand):
    help = "Adds a user with the given roles, and prints a generated password if they can sign in."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("roles", nargs="+", choices=[role.value for role in Role])

    @transaction.atomic
    def handle(self, *args: Any, username: str, roles: list[str], **options: Any) -> None:
        actor = Actor.at_shell()
        user = users.add_user(actor, username, [Role(role) for role in roles])
        if user.is_staff:
            self.stdout.write(f"Added {user} with the password {users.generate_password(actor, user)}")
        else:
            self.stdout.write(f"Added {user}. `corpactions issue_token {user}` gives it a token.")
