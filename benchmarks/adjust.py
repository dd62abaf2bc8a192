"""Applying one action: beside hand-written SQL, beside `save()` and `bulk_create`, and in a smaller book."""

import json
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager

from backoffice.actors import SYSTEM
from backoffice.celery import app
from backoffice.errors import Refusal
from benchmarks import book
from benchmarks.checks import FACTS, HISTORY, added_since, check_same, last_ids, verify
from benchmarks.databases import Database, scratch, settle
from benchmarks.market import DAY, Share
from benchmarks.program import count, program
from benchmarks.references import HandWritten, through_models
from benchmarks.report import Line, hardware, table
from benchmarks.shelf import Shelf, Stage, progress
from benchmarks.timing import Spent, timed
from corpactions.adjustment.run import run_action
from corpactions.models import CorporateAction
from series.days import close_days

SERIES, POSITIONS, ROUNDS = 10_000, 100_000, 3


@contextmanager
def _tasks_left_in_the_queue() -> Iterator[None]:
    """A run queues the rest of its share's end of day. Without a worker, that would be done on the spot."""
    app.conf.CELERY_TASK_ALWAYS_EAGER = False
    try:
        yield
    finally:
        app.conf.CELERY_TASK_ALWAYS_EAGER = True


class Due:
    """A book in which one more share has an action that is due. Each measurement takes a fresh copy."""

    def __init__(self, shelf: Shelf, others: int, share: Share) -> None:
        self.database: Database = shelf.enter_context(scratch(shelf.book(Stage.TRADED, others)))
        progress(f"Adding a share with {share.series:,} series and {share.positions:,} positions")
        book.list_shares([share])
        settle()
        book.trade([share])
        settle()
        self.action = book.approve(book.submit(book.draft(share)))
        close_days(SYSTEM, DAY)
        settle()
        self.marks, self.fact_marks = last_ids(HISTORY), last_ids(FACTS)

    def apply(self) -> Spent:
        action = CorporateAction.objects.get(pk=self.action.pk)
        with _tasks_left_in_the_queue():
            seconds = timed(lambda: run_action(action))
        action.refresh_from_db()
        if action.status != CorporateAction.Status.APPLIED:
            raise Refusal(f"{action} was not applied. {action.run.message}")
        return seconds


def measure(shelf: Shelf, share: Share, others: int, smaller: int | None = None, rounds: int = ROUNDS) -> list[Line]:
    """`others` and `smaller` are the numbers of further shares in the book, and in the smaller book."""
    due = Due(shelf, others, share)
    small = None if smaller is None else Due(shelf, smaller, share)
    ours, by_hand, in_small = [], [], []
    for number in range(rounds):  # in turns, so that a busy spell falls on all alike
        progress(f"Applying the action, round {number + 1} of {rounds}")
        with scratch(due.database):
            ours.append(due.apply())
            written, statements = added_since(due.marks), HandWritten(due.action, due.marks)
            facts = added_since(due.fact_marks)
            if number == 0 and small is None:
                verify()
        with scratch(due.database):
            by_hand.append(timed(statements.write))
            check_same(written, added_since(due.marks), "the hand-written SQL")
        if small:
            with scratch(small.database):
                in_small.append(small.apply())
                if number == 0:
                    verify()
    work = f"apply one action to {share.series:,} series and {share.positions:,} positions"
    lines = [Line(work, ours, "hand-written SQL", by_hand, 1.5)]
    for name, in_bulk, target in (("`save()`", False, 20), ("`bulk_create`", True, None)):
        progress(f"Applying the action with {name}")
        with scratch(due.database), through_models(in_bulk=in_bulk):
            spent = due.apply()
            check_same(facts, added_since(due.fact_marks), name)
        lines.append(Line("the same", ours, f"{name}, with a history row for each row", [spent], target, True))
    if small:
        lines.append(Line(f"the same, among {others:,} shares", ours, f"among {smaller:,}", in_small, 1.3))
    return lines


@program
def main() -> None:
    parser = ArgumentParser("python -m benchmarks.adjust", description="Applies one action in four ways.")
    parser.add_argument("--series", type=count, default=SERIES)
    parser.add_argument("--positions", type=count, default=POSITIONS)
    parser.add_argument("--rounds", type=count, default=ROUNDS, help="the median counts (default: %(default)s)")
    parser.add_argument("--json", action="store_true", help="print only the two ratios")
    options = parser.parse_args()
    with Shelf() as shelf:
        lines = measure(shelf, Share(0, options.series, options.positions), 0, rounds=options.rounds)
    floor, baseline, _ = lines
    if options.json:
        print(json.dumps({"floor_ratio": round(floor.ratio, 2), "baseline_speedup": round(baseline.ratio, 2)}))
    else:
        print(table(lines), hardware(), sep="\n\n")


if __name__ == "__main__":
    main()
