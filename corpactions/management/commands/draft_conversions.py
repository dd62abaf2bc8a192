from argparse import ArgumentParser
from datetime import date
from typing import Any

from backoffice.actors import Actor
from backoffice.runtime.commands import DeskCommand, add_user_argument, date_argument
from corpactions.workflow.drafting import draft_conversions


class Command(DeskCommand):
    help = "Drafts a conversion to whole shares for each share whose options still have fractional sizes."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("ex_date", type=date_argument, metavar="EX-DATE")
        add_user_argument(parser)

    def handle(self, *args: Any, ex_date: date, user: str | None, **options: Any) -> None:
        drafts = draft_conversions(Actor.at_shell(user), ex_date)
        for action in drafts:
            self.stdout.write(f"Drafted {action} on {action.underlying}.")
        if not drafts:
            self.stdout.write("No share needs a further conversion.")
