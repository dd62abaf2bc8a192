from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.db import transaction
from tqdm import tqdm

from backoffice.actors import Actor
from backoffice.audit.trail import one_transaction
from backoffice.errors import Refusal, some_sentences
from backoffice.runtime import commands
from backoffice.tables import Table
from backoffice.tables.cells import Opener
from backoffice.tables.load_summary import LoadSummary
from backoffice.tables.reading import opener_of
from corpactions.actions.status import find_action
from corpactions.files.direct_loads import load_and_keep
from corpactions.files.figures import load_figures
from corpactions.files.kinds import FILE_KINDS
from corpactions.files.layouts import find_layout, layout_of, notation_of
from corpactions.files.originals import Original, copied
from corpactions.files.runs import load_and_tell_of_runs
from corpactions.files.service_answers import AnswerTable, answer_in, is_service_answer
from corpactions.files.uploads import store_upload
from positions.accounts import parse_accounts
from series.files.kind import EXERCISE_ANSWERS, Load, NeedsSecondPerson


class Command(commands.DeskCommand):
    help = "Loads a table into the book: all of it, or none of it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("kind", choices=[*FILE_KINDS, "figures"])
        add("file", type=Path, metavar="FILE")
        add("--date", type=commands.date_argument, help="the day that the file is for, unless it has a date column")
        add("--dry-run", action="store_true", help="show what it would change, but change nothing")
        add("--rows", type=int, help="the number of rows that it should have: a file that was cut is refused")
        add("--accounts", default="", help="for positions: accounts that it covers without a row, or ALL")
        add("--skip-held", action="store_true", help="leave out shares that wait for an action, and load the rest")
        add("--skip-bad", action="store_true", help="leave out shares that have bad rows, and load the rest")
        add("--list-new", action="store_true", help="for positions and prices: list the series that are new")
        add(
            "--exercises",
            choices=list(EXERCISE_ANSWERS),
            help="for positions and exercises: whether the day's positions are net of the day's exercises",
        )
        add("--source", default="", help="for closing prices: who supplied them, so that two sources can agree")
        add("--action", help="for figures: the action that they belong to, such as CA-7")
        add("--layout", help="the name of a saved layout, if the file is not recognised by its headings")
        commands.add_notation_arguments(parser)
        commands.add_user_argument(parser)

    def handle(self, *args: Any, kind: str, file: Path, dry_run: bool, **options: Any) -> None:
        if (kind == "figures") != bool(options["action"]):
            raise Refusal("--action goes with the kind figures, and that kind needs it.")
        opener = opener_of(file)
        if dry_run:
            summary = _load(kind, opener, file.name, None, options)
        else:
            with opener() as content, copied(content, file.name) as original:
                summary = _load(kind, opener_of(original.path), file.name, original, options)
        doubts = [f"It needs a second person. {each}" for each in summary.doubts]
        held = [str.__str__(each) if dry_run else each for each in summary.held]  # a dry run leaves nothing to link to
        for warning in some_sentences([*doubts, *held, *summary.warnings]):
            self.warn(warning)
        done = f"{file.name}: {summary}."
        self.stdout.write("\n".join([*summary.changes, f"{done} Dry run: nothing was written."]) if dry_run else done)


def _load(kind: str, opener: Opener, name: str, original: Original | None, options: dict[str, Any]) -> LoadSummary:
    """Without an `original` to keep, it is a dry run."""
    actor, notation = Actor.at_shell(options["user"]), commands.notation_in(options)
    load = Load(options["date"], options["skip_held"], options["rows"], parse_accounts(options["accounts"]))
    load = replace(load, vendor=options["source"], includes_exercises=EXERCISE_ANSWERS.get(options["exercises"]))
    load = replace(load, skip_bad=options["skip_bad"], list_new=options["list_new"], dry_run=original is None)
    table: Table
    if is_service_answer(opener):
        layout, table = None, AnswerTable(answer_in(opener, name), kind, load)
    else:
        layout = find_layout(options["layout"], kind) if options["layout"] else layout_of(opener, name, kind)
        table = Table(opener, name, notation := notation.over(notation_of(layout)))

    def run() -> LoadSummary:
        if kind not in FILE_KINDS:
            with one_transaction():
                summary = load_figures(actor, find_action(options["action"]), table)
                transaction.set_rollback(load.dry_run)
            return summary
        # With `disable=None` the bar shows only on a terminal.
        with tqdm(total=table.row_count, unit=" rows", disable=None, leave=False) as bar:
            return load_and_tell_of_runs(FILE_KINDS[kind], actor, table, load, bar.update)

    try:
        return load_and_keep(actor, kind, original, run, load, notation, layout) if original else run()
    except NeedsSecondPerson as unconfirmed:
        with opener() as content:
            upload = store_upload(actor, kind, content, name, load, notation, unconfirmed.tally, layout)
        where = f"Nothing was loaded. An approver can confirm {upload} under Uploads in the admin."
        raise Refusal(*some_sentences(unconfirmed.sentences), where) from None
