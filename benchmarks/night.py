"""The end of day and `verify_audit`, each beside a tenth of the data, and the end of day with real workers."""

import shutil

from redis import Redis

from backoffice.errors import Refusal
from benchmarks.book import close_day
from benchmarks.checks import verify
from benchmarks.databases import Database, reserved, scratch
from benchmarks.market import DAY
from benchmarks.processes import HERE, Commands, are_idle, wait_until, workers
from benchmarks.report import Line
from benchmarks.shelf import Shelf, Stage, progress
from benchmarks.timing import Spent, timed
from corpactions.models import CorporateAction, Journal
from series.models import ShareProgress

TARGET = 12


def _closing(shelf: Shelf, size: int, rounds: int) -> tuple[list[Spent], int]:
    """The times, and the number of actions. One process does all the work."""
    announced, times = shelf.book(Stage.ANNOUNCED, size), []
    for _ in range(rounds):
        progress(f"Closing the day for {size:,} shares")
        with scratch(announced):
            times.append(timed(close_day))
            actions = _check_closed()
    return times, actions


def _check_closed() -> int:
    """Returns the number of actions."""
    tonight = CorporateAction.objects.filter(last_cum_date=DAY)
    behind = ShareProgress.objects.exclude(margined_date=DAY, closed_date=DAY)
    if behind.exists() or tonight.exclude(status=CorporateAction.Status.APPLIED).exists():
        raise Refusal("The end of day was not completed.")
    return tonight.count()


def _with_workers(announced: Database, count: int, rounds: int) -> list[Spent]:
    """From the command until the workers have nothing left to do."""
    progress(f"Closing the day with workers: {count}")
    with (
        reserved() as database,
        workers(database, count) as (url, pids),
        Commands(HERE, database, REDIS_URL=url) as commands,
        Redis.from_url(url) as queue,
    ):

        def close() -> None:
            commands.run("end_of_day")
            wait_until(lambda: are_idle(queue) and Journal.objects.exists(), "The workers did not finish.")

        times = []
        for _ in range(rounds + 1):  # the first warms the workers up
            database.create(announced)
            times.append(timed(close, [commands.pid, *pids]))
            _check_closed()
            database.drop()
    return times[1:]


def end_of_day(shelf: Shelf, size: int, tenth: int, rounds: int) -> list[Line]:
    (small, few), (large, many) = _closing(shelf, tenth, rounds), _closing(shelf, size, rounds)
    work = f"end of day: {size:,} shares, {many} with an action"
    lines = [Line(work, large, f"{tenth:,} shares, {few} with an action", small, TARGET)]
    if not shutil.which("redis-server"):
        progress("The workers are left out, since there is no redis-server on the PATH.")
        return lines
    one, two = (_with_workers(shelf.book(Stage.ANNOUNCED, size), count, rounds) for count in (1, 2))
    return [*lines, Line("the same, with two workers", two, "with one worker", one, is_speedup=True)]


def verification(shelf: Shelf, size: int, tenth: int) -> list[Line]:
    seconds = {}
    for shares in (tenth, size):
        shelf.book(Stage.CLOSED, shares).use()
        progress(f"Verifying {shares:,} shares")
        seconds[shares] = [timed(verify)]
    return [Line(f"`verify_audit`: {size:,} shares", seconds[size], f"{tenth:,} shares", seconds[tenth], TARGET)]
