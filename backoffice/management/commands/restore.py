from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import call_command

from backoffice.database.backups import restore
from backoffice.runtime.commands import DeskCommand, make_folder_for_sqlite


class Command(DeskCommand):
    help = "Restores a backup into an empty database, migrates it and verifies its history."
    needs_book = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        make_folder_for_sqlite()
        restore(file)
        call_command("migrate", interactive=False, verbosity=0)
        self.stdout.write(f"Restored {file}.")
        call_command("verify_audit", stdout=self.stdout)
