from argparse import ArgumentParser
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from backoffice.runtime.commands import DeskCommand, date_argument
from backoffice.tables import format_table
from backoffice.tables.spreadsheets import write_table
from corpactions.files.kinds import FILE_KINDS
from corpactions.ledger import journals


class Command(DeskCommand):
    help = "Prints part of the book as CSV, in a form that `load` reads back, or a day's journal."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=[*FILE_KINDS, "journal"])
        parser.add_argument(
            "--as-of",
            type=date_argument,
            help="the day to show (default: the business date, or for a journal the last closed day)",
        )
        parser.add_argument("--output", type=Path, metavar="FILE", help="write here; a workbook if it ends in .xlsx")

    def handle(self, *args: Any, kind: str, as_of: date | None, output: Path | None, **options: Any) -> None:
        rows: Iterable[Mapping[str, object]]
        if kind == "journal":
            columns, rows = list(journals.COLUMNS), journals.rows_of(journals.journal_for(as_of))
        else:
            file_kind = FILE_KINDS[kind]
            columns, rows = list(file_kind.columns), file_kind.export(as_of or file_kind.default_date())
        if output:
            write_table(output, columns, rows)
        else:
            self.stdout.write(format_table(columns, rows))
