from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import call_command

from backoffice.database.backups import restore
from backoffice.database.scratch import scratch_database
from backoffice.runtime.commands import DeskCommand, make_folder_for_sqlite


class Command(DeskCommand):
    help = "Restores a backup into an empty database, migrates it and verifies its history."
    needs_book = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--dry-run", action="store_true", help="use a scratch database, and then delete it")

    def handle(self, *args: Any, file: Path, dry_run: bool, **options: Any) -> None:
        if dry_run:
            with scratch_database():
                self._restore(file, f"Restored {file} into a scratch database.")
            self.stdout.write("The backup is proven, and the scratch database is deleted.")
        else:
            make_folder_for_sqlite()
            self._restore(file, f"Restored {file}.")

    def _restore(self, file: Path, sentence: str) -> None:
        restore(file)
        call_command("migrate", interactive=False, verbosity=0)
        self.stdout.write(sentence)
        call_command("verify_audit", stdout=self.stdout)
