from argparse import ArgumentParser
from datetime import date
from pathlib import Path
from typing import Any

from backoffice.runtime.commands import DeskCommand, date_argument
from backoffice.tables import format_table
from backoffice.tables.spreadsheets import write_table
from series.days import business_date
from series.report import COLUMNS, whole_report


class Command(DeskCommand):
    help = "Prints all active and inactive series as CSV, with each size split into shares and cash."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--as-of", type=date_argument, help="the day to show (default: the business date)")
        parser.add_argument("--product", default="", metavar="CODE", help="only this product")
        parser.add_argument("--output", type=Path, metavar="FILE", help="write here; a workbook if it ends in .xlsx")

    def handle(self, *args: Any, as_of: date | None, product: str, output: Path | None, **options: Any) -> None:
        rows = whole_report(as_of or business_date(), product)
        if output:
            write_table(output, COLUMNS, rows)
        else:
            self.stdout.write(format_table(COLUMNS, rows))
