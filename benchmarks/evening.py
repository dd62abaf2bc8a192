"""The ordinary evening on a book that holds the day before: beside release 0.1.0, and beside SQL."""

from collections import defaultdict
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from backoffice.errors import Refusal
from benchmarks import market
from benchmarks.book import close_day
from benchmarks.checks import NUMBERED, Contents, added_since, check_same, last_ids, verify
from benchmarks.databases import Database, reserved, scratch, settle, sql
from benchmarks.evening_sql import StepInSql
from benchmarks.load import write_file, write_table
from benchmarks.market import EX_DATE
from benchmarks.processes import HERE, Commands, build_traded, first_release
from benchmarks.report import Line
from benchmarks.shelf import Shelf, Stage, progress
from benchmarks.timing import Spent, timed, total

LOADS, CLOSING = ("positions", "prices", "closing-prices"), "end of day"
OURS, RELEASE, SQL = "ours", "release 0.1.0", "hand-written SQL"
# What every release writes, whatever columns it has beside these.
FIGURES = {
    "positions_position": "account_id, contract_id, long, short",
    "series_settlementprice": "contract_id, price",
    "series_closingprice": "underlying_id, price",
    "positions_cashentry": "account_id, contract_id, kind, value_date, amount",
}


def write_files(size: int, folder: Path) -> dict[str, Path]:
    shares, files = market.shares(size), {kind: folder / f"{kind}.csv" for kind in LOADS}
    write_file(shares, files["positions"], EX_DATE)
    priced = (zip(share.key_cells(), share.prices(EX_DATE), strict=True) for share in shares)
    header = "date", "product", "expiry", "call_put", "strike", "version", "settlement_price"
    write_table(files["prices"], header, ((EX_DATE, *key, price) for each in priced for key, price in each))
    closes = ((EX_DATE, share.isin, share.close + market.CENT) for share in shares)
    write_table(files["closing-prices"], ("date", "isin", "closing_price"), closes)
    return files


def _figures() -> Contents:
    """The evening's rows, as far as all releases can be compared."""
    summed = "SELECT count(*), sum(hashtextextended(ROW({})::text, 0)) FROM {} WHERE business_date = %s"
    return {table: sql(summed.format(columns, table), [EX_DATE])[0] for table, columns in FIGURES.items()}


def _build_in_release(source: Path, database: Database, size: int) -> None:
    progress(f"Building a book of {size:,} shares in release 0.1.0")
    build_traded(source, database, size)
    with Commands(source, database) as commands:
        commands.run("end_of_day")
    database.use()
    settle()


class Evening:
    def __init__(self, files: dict[str, Path]) -> None:
        self.files = files
        self.times: dict[str, dict[str, list[Spent]]] = defaultdict(lambda: defaultdict(list))  # by who and step

    def command(self, step: str) -> list[str]:
        return [*(["load", step, str(self.files[step])] if step in LOADS else ["end_of_day"]), "--user=operator"]

    def take(self, who: str, commands: Commands, step: str) -> None:
        self.times[who][step].append(timed(lambda: commands.run(*self.command(step)), [commands.pid]))

    def ours_and_sql(self, book: Database, is_first: bool) -> Contents:
        steps = {}
        with scratch(book) as database, Commands(HERE, database) as commands:
            start = last_ids(NUMBERED)
            for step in (*LOADS, CLOSING):
                marks = last_ids(NUMBERED)
                self.take(OURS, commands, step)
                steps[step] = StepInSql(step, self.files.get(step), marks)
            written, figures = added_since(start), _figures()
            if is_first:
                verify()
        with scratch(book):
            for step, in_sql in steps.items():
                self.times[SQL][step].append(timed(in_sql.write))
            check_same(written, added_since(start), "the hand-written SQL")
        return figures

    def release(self, source: Path, book: Database, figures: Contents) -> None:
        with scratch(book) as database, Commands(source, database) as commands:
            for step in (*LOADS, CLOSING):
                self.take(RELEASE, commands, step)
            check_same(figures, _figures(), RELEASE)

    def whole(self, who: str) -> list[Spent]:
        return list(map(total, zip(*self.times[who].values(), strict=True)))


def measure(shelf: Shelf, size: int, rounds: int, release: Path | None) -> list[Line]:
    book = shelf.enter_context(scratch(shelf.book(Stage.TRADED, size)))
    close_day()
    settle()
    with TemporaryDirectory() as folder, first_release(release) as source, reserved() as its_book:
        evening = Evening(write_files(size, Path(folder)))
        if source:
            _build_in_release(source, its_book, size)
        else:
            progress("Release 0.1.0 is left out, since git does not have it here. Name a checkout with --release.")
        for number in range(rounds):  # in turns, so that a busy spell falls on all alike
            progress(f"The evening of {size:,} shares, round {number + 1} of {rounds}")
            figures = evening.ours_and_sql(book, is_first=number == 0)
            if not all(count for count, _ in figures.values()):
                raise Refusal("The evening left some of its work undone.")
            if source:
                evening.release(source, its_book, figures)
    return _lines(evening, size)


def _lines(evening: Evening, size: int) -> list[Line]:
    work, times = f"the ordinary evening of {size:,} shares", evening.times
    whole = partial(Line, work, evening.whole(OURS))
    lines = [whole(RELEASE, evening.whole(RELEASE), 2, is_speedup=True)] if RELEASE in times else []
    lines.append(whole(SQL, evening.whole(SQL)))
    for step, ours in times[OURS].items():
        part = f"of which `load {step}`" if step in LOADS else "of which `end_of_day`"
        lines += [Line(part, ours, RELEASE, times[RELEASE][step], is_speedup=True)] if RELEASE in times else []
        lines.append(Line(part, ours, SQL, times[SQL][step], 3 if step == CLOSING else None))
    return lines
