from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import call_command

from backoffice.database.moving import move_to_postgresql
from backoffice.runtime.commands import DeskCommand


class Command(DeskCommand):
    help = "Copies a SQLite book into the empty PostgreSQL database in DATABASE_URL, and verifies its history there."
    needs_book = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="book.sqlite3 in the data directory, or a backup of it")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        counts = move_to_postgresql(file)
        self.stdout.write(f"Moved {sum(counts.values())} rows in {len(counts)} tables, and read each one back.")
        call_command("verify_audit", stdout=self.stdout)
