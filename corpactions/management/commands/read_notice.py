import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from backoffice.commands import DeskCommand
from backoffice.text import decode, read_bytes
from corpactions.notices import read_notice


class Command(DeskCommand):
    help = "Prints what a notice says, as JSON. Needs no database."
    needs_book = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        reading = read_notice(decode(read_bytes(file), file.name))
        self.stdout.write(json.dumps(reading.to_json(), indent=2, ensure_ascii=False))
