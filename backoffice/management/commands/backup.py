from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError, call_command

from backoffice.database.backups import back_up
from backoffice.errors import Refusal
from backoffice.runtime.commands import DeskCommand


class Command(DeskCommand):
    help = "Writes the whole book to a new file, while work goes on."
    needs_book = False  # a backup comes before `migrate` in an upgrade

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--verify", action="store_true", help="then restore it into a scratch database and verify")

    def handle(self, *args: Any, file: Path, verify: bool, **options: Any) -> None:
        back_up(file)
        self.stdout.write(f"Backed up to {file}.")
        if verify:
            try:
                call_command("restore", file.absolute(), dry_run=True, stdout=self.stdout)
            except CommandError as error:  # the file stays: a book that does not verify needs its backup most
                raise Refusal(f"The backup is kept, but it is not proven. {error}") from error
