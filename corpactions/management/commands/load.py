from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.db import transaction

from backoffice.actors import Actor
from backoffice.commands import DeskCommand, add_user_argument, date_argument
from backoffice.errors import MOST_SENTENCES, Refusal
from backoffice.tables import read_table
from corpactions.figure_loading import load_figures
from corpactions.file_kinds import FILE_KINDS
from corpactions.stages import find_action


class Command(DeskCommand):
    help = "Loads a CSV file into the book: all of it, or none of it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=[*FILE_KINDS, "figures"])
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument(
            "--date",
            type=date_argument,
            help="the day that the file is for (default: its date column, or else the business date)",
        )
        parser.add_argument("--dry-run", action="store_true", help="check and count, but change nothing")
        parser.add_argument(
            "--skip-held", action="store_true", help="leave out shares that wait for an action, and load the rest"
        )
        parser.add_argument("--action", help="for figures: the action that they belong to, such as CA-7")
        add_user_argument(parser)

    def handle(self, *args: Any, kind: str, file: Path, **options: Any) -> None:
        actor, table = Actor.at_shell(options["user"]), read_table(file)
        if (kind == "figures") != bool(options["action"]):
            raise Refusal("--action goes with the kind figures, and that kind needs it.")
        if kind in FILE_KINDS:
            choices = {name: options[name] for name in ("dry_run", "skip_held")}
            tally = FILE_KINDS[kind].load(actor, table, options["date"], **choices)
        else:
            with transaction.atomic():
                tally = load_figures(actor, find_action(options["action"]), table)
                transaction.set_rollback(options["dry_run"])
        for warning in tally.warnings[:MOST_SENTENCES]:
            self.warn(warning)
        if len(tally.warnings) > MOST_SENTENCES:
            self.warn(f"There are {len(tally.warnings) - MOST_SENTENCES} more warnings.")
        self.stdout.write(f"{file.name}: {tally}." + " Dry run: nothing was written." * options["dry_run"])
