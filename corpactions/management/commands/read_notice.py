import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from backoffice.runtime.commands import DeskCommand
from backoffice.text import read_bytes
from corpactions.notices import extract_text, read_notice
from corpactions.notices.documents import check_size


class Command(DeskCommand):
    help = "Prints what a notice says, as JSON. Needs no database."
    needs_book = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="a PDF, a saved web page, an e-mail or text")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        if file.is_file():
            check_size(file.stat().st_size, file.name)
        reading = read_notice(extract_text(read_bytes(file), file.name))
        self.stdout.write(json.dumps(reading.to_json(), indent=2, ensure_ascii=False))
