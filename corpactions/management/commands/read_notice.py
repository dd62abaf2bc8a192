import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from backoffice.runtime.commands import DeskCommand
from backoffice.text import read_bytes, refusing_unreadable
from corpactions.notices import Reading, extract_text, read_notice
from corpactions.notices.documents import check_size, split_document
from corpactions.notices.iso.files import find_excerpts, read_events


class Command(DeskCommand):
    help = "Prints what a notice says, as JSON. Needs no database."
    needs_book = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "file", type=Path, metavar="FILE", help="a PDF, a saved web page, an e-mail, ISO messages or text"
        )

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        with refusing_unreadable(file):
            if file.is_file():
                check_size(file.stat().st_size, file.name)
        first, *further = _readings(read_bytes(file), file.name)
        printed = first.to_json()
        if further:
            printed["further"] = [reading.to_json() for reading in further]
        self.stdout.write(json.dumps(printed, indent=2, ensure_ascii=False))


def _readings(content: bytes, name: str) -> list[Reading]:
    """What `read_notice` gives, then the file's other events and the notices that came beside its ISO messages."""
    text = extract_text(content, name)
    events = read_events(text)
    if not events:
        return [read_notice(text)]
    beside = [read_notice(each.text) for each in split_document(content, name) if not find_excerpts(each.text)]
    return events + [reading for reading in beside if reading.kind]
