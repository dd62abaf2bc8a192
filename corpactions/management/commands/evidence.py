from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from backoffice.runtime.commands import DeskCommand
from backoffice.text import write_new
from corpactions.actions.status import find_action
from corpactions.evidence.pack import evidence_pack, pack_name


class Command(DeskCommand):
    help = "Writes an action's evidence pack, and prints the file's name."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("action", metavar="ACTION", help="such as CA-1")
        parser.add_argument("--output", type=Path, metavar="FILE", help="a new file (default: evidence-CA-1.zip)")

    def handle(self, *args: Any, action: str, output: Path | None, **options: Any) -> None:
        found = find_action(action)
        path = output or Path(pack_name(found))
        write_new(path, evidence_pack(found))
        self.stdout.write(str(path))
