from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from backoffice.database.backups import back_up
from backoffice.runtime.commands import DeskCommand


class Command(DeskCommand):
    help = "Writes the whole book to a new file, while work goes on."
    needs_book = False  # a backup comes before `migrate` in an upgrade

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        back_up(file)
        self.stdout.write(f"Backed up to {file}.")
