import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from backoffice.runtime.commands import DeskCommand
from backoffice.text import read_bytes
from corpactions.notices import extract_text, read_notice
from corpactions.notices.documents import check_size
from corpactions.notices.iso.files import read_events


class Command(DeskCommand):
    help = "Prints what a notice says, as JSON. Needs no database."
    needs_book = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "file", type=Path, metavar="FILE", help="a PDF, a saved web page, an e-mail, ISO messages or text"
        )

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        if file.is_file():
            check_size(file.stat().st_size, file.name)
        text = extract_text(read_bytes(file), file.name)
        first, *further = read_events(text) or [read_notice(text)]
        printed = first.to_json()
        if further:
            printed["further"] = [reading.to_json() for reading in further]
        self.stdout.write(json.dumps(printed, indent=2, ensure_ascii=False))
