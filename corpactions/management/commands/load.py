from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.db import transaction
from tqdm import tqdm

from backoffice.actors import Actor
from backoffice.errors import Refusal, some_sentences
from backoffice.runtime.commands import (
    DeskCommand,
    add_notation_arguments,
    add_user_argument,
    date_argument,
    notation_in,
)
from backoffice.tables import Table, read_table
from backoffice.tables.load_summary import LoadSummary
from corpactions.actions.status import find_action
from corpactions.files.figures import load_figures
from corpactions.files.kinds import FILE_KINDS
from corpactions.files.uploads import store_upload
from positions.accounts import parse_accounts
from series.files.kind import Load, NeedsSecondPerson


class Command(DeskCommand):
    help = "Loads a CSV, TSV or xlsx file into the book: all of it, or none of it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("kind", choices=[*FILE_KINDS, "figures"])
        add("file", type=Path, metavar="FILE")
        add("--date", type=date_argument, help="the day that the file is for, unless it has a date column")
        add("--dry-run", action="store_true", help="show what it would change, but change nothing")
        add("--rows", type=int, help="the number of rows that it should have: a file that was cut is refused")
        add("--accounts", default="", help="for positions: accounts that it covers without a row, or ALL")
        add("--skip-held", action="store_true", help="leave out shares that wait for an action, and load the rest")
        add("--action", help="for figures: the action that they belong to, such as CA-7")
        add_notation_arguments(parser)
        add_user_argument(parser)

    def handle(self, *args: Any, kind: str, file: Path, dry_run: bool, **options: Any) -> None:
        if (kind == "figures") != bool(options["action"]):
            raise Refusal("--action goes with the kind figures, and that kind needs it.")
        actor, table = Actor.at_shell(options["user"]), read_table(file, notation_in(options))
        if kind in FILE_KINDS:
            accounts = parse_accounts(options["accounts"])
            load = Load(options["date"], options["skip_held"], options["rows"], accounts, dry_run)
            try:
                tally = self._load(actor, kind, table, load)
            except NeedsSecondPerson as held:
                with file.open("rb") as content:
                    upload = store_upload(actor, kind, content, file.name, load, notation_in(options), held.tally)
                where = f"Nothing was loaded. An approver can confirm {upload} under Uploads in the admin."
                raise Refusal(*some_sentences(held.sentences), where) from None
        else:
            with transaction.atomic():
                tally = load_figures(actor, find_action(options["action"]), table)
                transaction.set_rollback(dry_run)
        for warning in some_sentences(
            [*(f"It needs a second person. {each}" for each in tally.doubts), *tally.warnings]
        ):
            self.warn(warning)
        for change in tally.changes if dry_run else ():
            self.stdout.write(change)
        self.stdout.write(f"{file.name}: {tally}." + " Dry run: nothing was written." * dry_run)

    def _load(self, actor: Actor, kind: str, table: Table, load: Load) -> LoadSummary:
        # With `disable=None` the bar shows only on a terminal.
        with tqdm(total=table.row_count, unit=" rows", disable=None, leave=False) as bar:
            return FILE_KINDS[kind].load(actor, table, load, bar.update)
