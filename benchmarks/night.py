"""The end of day and `verify_audit`, each beside a tenth of the data."""

from backoffice.errors import Refusal
from benchmarks.book import close_day
from benchmarks.checks import verify
from benchmarks.databases import scratch
from benchmarks.market import DAY
from benchmarks.report import Line
from benchmarks.shelf import Shelf, Stage, progress
from benchmarks.timing import Spent, timed
from corpactions.models import CorporateAction
from series.models import ShareProgress

TARGET = 12


def _closing(shelf: Shelf, size: int, rounds: int) -> tuple[list[Spent], int]:
    """The times, and the number of actions. One process does all the work."""
    announced, times = shelf.book(Stage.ANNOUNCED, size), []
    for _ in range(rounds):
        progress(f"Closing the day for {size:,} shares")
        with scratch(announced):
            times.append(timed(close_day))
            tonight = CorporateAction.objects.filter(last_cum_date=DAY)
            behind = ShareProgress.objects.exclude(margined_date=DAY, closed_date=DAY)
            if behind.exists() or tonight.exclude(status=CorporateAction.Status.APPLIED).exists():
                raise Refusal(f"The end of day was not completed for {size:,} shares.")
            actions = tonight.count()
    return times, actions


def end_of_day(shelf: Shelf, size: int, tenth: int, rounds: int) -> list[Line]:
    (small, few), (large, many) = _closing(shelf, tenth, rounds), _closing(shelf, size, rounds)
    work = f"end of day: {size:,} shares, {many} with an action"
    return [Line(work, large, f"{tenth:,} shares, {few} with an action", small, TARGET)]


def verification(shelf: Shelf, size: int, tenth: int) -> list[Line]:
    seconds = {}
    for shares in (tenth, size):
        shelf.book(Stage.CLOSED, shares).use()
        progress(f"Verifying {shares:,} shares")
        seconds[shares] = [timed(verify)]
    return [Line(f"`verify_audit`: {size:,} shares", seconds[size], f"{tenth:,} shares", seconds[tenth], TARGET)]
