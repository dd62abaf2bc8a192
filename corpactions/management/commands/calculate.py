from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from backoffice.runtime.commands import DeskCommand, add_notation_arguments, notation_in
from backoffice.tables import read_table
from corpactions.files.calculator import calculate, read_action


class Command(DeskCommand):
    help = "Prints the series of a file after an action, as CSV. Needs no database."
    needs_book = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("action", type=Path, metavar="ACTION.json")
        parser.add_argument("series", type=Path, metavar="SERIES")
        add_notation_arguments(parser)

    def handle(self, *args: Any, action: Path, series: Path, **options: Any) -> None:
        calculation = calculate(read_action(action), read_table(series, notation_in(options)))
        for warning in calculation.warnings:
            self.warn(warning)
        self.stdout.write(calculation.csv)
