from argparse import ArgumentParser
from typing import Any

from backoffice.runtime.commands import DeskCommand
from corpactions.files.kinds import TEMPLATE_KINDS, template_for


class Command(DeskCommand):
    help = "Prints the columns of a kind of table, with made-up example rows. Needs no database."
    needs_book = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=TEMPLATE_KINDS)

    def handle(self, *args: Any, kind: str, **options: Any) -> None:
        self.stdout.write(template_for(kind))
