"""What every kind of table has in common: it is loaded whole or not at all, some shares at a time."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import ClassVar, Generic, TypeVar

from django.db import transaction

from backoffice.actors import Actor
from backoffice.audit.trail import one_transaction
from backoffice.database.bulk import checking_foreign_keys
from backoffice.database.planner import prefer_indexes
from backoffice.errors import Problems, Refusal
from backoffice.tables import Row, Rows, Table, parse_rows
from backoffice.tables.load_summary import LoadSummary
from backoffice.tables.values import WRITTEN_CURRENCY
from backoffice.values import parse_date
from series.days import business_date
from series.files.bad_shares import BadShares
from series.files.closed_markets import leave_out_closed_shares
from series.files.foreign_rows import (
    in_right_currency,
    known_strikes,
    of_one_day,
    without_blank,
    without_other_instruments,
)
from series.files.product_isins import with_product_codes
from series.files.spool import Spool
from series.identities import products_named
from series.models import Contract
from series.shares import holds_on, lock_shares

E = TypeVar("E")
Record = Mapping[str, object]
ALL_ACCOUNTS = "all"  # no account's code, since those are in capitals
EXERCISE_ANSWERS = {"included": True, "not-included": False}


@dataclass(frozen=True)
class Load:
    """What the user says about a file."""

    day: date | None = None
    skip_held: bool = False
    rows: int | None = None  # a control total, which shows that the file is whole
    accounts: frozenset[str] = frozenset()  # covered even if the file has no row for them
    dry_run: bool = False
    is_confirmed: bool = False  # a second person has seen its doubts
    source: str = ""
    default_day: date | None = None  # for rows without a date: the business date that the user saw
    vendor: str = ""  # who supplied closing prices
    includes_exercises: bool | None = None  # whether positions are net of the day's exercises
    skip_bad: bool = False  # load all shares but those with bad rows
    list_new: bool = False  # list the series that the book lacks


class NeedsSecondPerson(Refusal):
    def __init__(self, tally: LoadSummary) -> None:
        super().__init__(*tally.doubts)
        self.tally = tally


class FileKind(ABC, Generic[E]):
    columns: ClassVar[Sequence[str]]
    also_reads: ClassVar[Sequence[str]] = ()  # columns that `export` does not write
    required: ClassVar[Sequence[str]]
    examples: ClassVar[Sequence[Record]]  # made-up rows for the template
    share_column: ClassVar[str] = "product"
    price_column: ClassVar[str] = ""  # a row that has nothing in it is left out
    lists_series: ClassVar[bool] = False
    leaves_out_closed_shares: ClassVar[bool] = True
    takes_any_currency: ClassVar[bool] = False  # for its figures, and not only the one that a share is quoted in

    @abstractmethod
    def entries(self, rows: Rows, problems: Problems) -> list[E]:
        """Read the rows into entries, without any query. What is wrong with a row goes to `problems`."""

    @abstractmethod
    def apply(self, actor: Actor, day: date, entries: Sequence[E], load: Load) -> LoadSummary: ...

    @abstractmethod
    def export(self, day: date) -> Iterable[Record]: ...

    @property
    def is_daily(self) -> bool:
        """Whether it states the figures of the day in its date column, and not what holds from now on."""
        return "date" in self.columns

    def default_date(self) -> date:
        return business_date()

    def shares_named(self, names: Iterable[str], day: date) -> Mapping[str, int]:
        """The shares that values of `share_column` mean, as far as it can be told."""
        return {code: product.underlying_id for code, product in products_named(names, day).items()}

    def rows_of(self, table: Table, load: Load, tally: LoadSummary) -> Iterable[Rows]:
        """The rows to load. A kind may rework those of a foreign layout here, or leave some out."""
        known, day = [*self.columns, *self.also_reads], load.day or load.default_day or self.default_date()
        book = partial(known_strikes, day=day, asks=self.lists_series or load.list_new)
        table.check_columns(self.required, [*known, "type"] if "expiry" in known else known, load.day, book)
        blocks = table.blocks()
        if "expiry" in known:
            blocks = without_other_instruments(with_product_codes(blocks, day), tally)
        if self.price_column:
            blocks = without_blank(blocks, self.price_column, tally)
        if self.price_column and load.day and "date" in table.columns:
            blocks = of_one_day(blocks, load.day, tally)
        is_checked = WRITTEN_CURRENCY in table.columns and not self.takes_any_currency
        return in_right_currency(blocks, self.share_column) if is_checked else blocks

    def date_of(self, row: Row, load: Load, default: date) -> date:
        if not self.is_daily or "date" not in row.cells:
            return load.day or default
        stated = row.or_default("date", parse_date, load.day) or row.required("date", parse_date)
        if load.day and stated != load.day:
            raise Refusal("it is dated {stated}, but the load is for {day}.", stated=stated, day=load.day)
        return stated

    def load(self, actor: Actor, table: Table, load: Load, progress: Callable[[int], object] = bool) -> LoadSummary:
        """Load the table, day by day in order of date. `progress` is told of each batch's number of rows."""
        summary, problems = LoadSummary(), Problems()
        load, blocks = replace(load, source=table.name), self.rows_of(table, load, summary)
        _check_count(table, load, summary)
        bad = BadShares(self.share_column) if load.skip_bad else None
        with closing(Spool(self.share_column)) as spool:
            default = load.default_day or self.default_date()
            date_of = partial(self.date_of, load=load, default=default)
            with problems.at():  # a wrong total is told together with the bad rows, which may explain it
                for rows in blocks:
                    days = rows.read(date_of, "date")
                    spool.add(*(bad.set_apart(rows, days) if bad else (rows, days)), problems)
            summary.warnings += table.warnings
            names = spool.names()
            shares = {
                day: self.shares_named({*named, *(bad.names if bad else ())}, day) for day, named in names.items()
            }
            summary.days = set(shares)
            if self.is_daily:
                _compare_with_title(table, summary, default if self.price_column else None)
            with one_transaction():
                prefer_indexes()
                lock_shares(share for named in shares.values() for share in named.values())
                for day, named in shares.items():
                    blocked = self._blocked_shares(spool, day, named, summary) if load.skip_held else set()
                    if self.leaves_out_closed_shares:
                        blocked |= leave_out_closed_shares(set(named.values()), day, summary, is_daily=self.is_daily)
                    blocked |= bad.shares(names[day], named) if bad else set()
                    covered = replace(load, accounts=load.accounts | spool.accounts(day))
                    apply = partial(self.apply, actor, day, load=covered)
                    for rows, entries, found in self._read(spool.batches(day, named, blocked, singly=bool(bad))):
                        with bad.trying(rows) if bad else problems.at():
                            summary += _applied(apply, entries, found)
                        progress(len(rows))
                problems.refuse_if_any()
                if bad:
                    bad.report(summary, is_any_loaded=any(summary.counts().values()))
                if summary.doubts and not (load.is_confirmed or load.dry_run):
                    raise NeedsSecondPerson(summary)
                transaction.set_rollback(load.dry_run)
        return summary

    def _read(self, batches: Iterator[Rows]) -> Iterator[tuple[Rows, list[E], Problems]]:
        """Each batch with its entries and its problems, read while the database checks the batch before."""
        while True:
            with checking_foreign_keys(to=Contract):
                rows = next(batches, None)
                if rows is None:
                    return
                entries = self.entries(rows, problems := Problems())
            yield rows, entries, problems

    def _blocked_shares(self, spool: Spool, day: date, named: Mapping[str, int], summary: LoadSummary) -> set[int]:
        holds = {pk: hold for pk, hold in holds_on(day).items() if pk in named.values()}
        for pk, hold in holds.items():
            count = sum(spool.counts[day][name] for name, share in named.items() if share == pk)
            summary.warn("{count} rows were left out. {hold}", count=count, hold=hold)
        return set(holds)


def _check_count(table: Table, load: Load, summary: LoadSummary) -> None:
    name, count, total = table.name, table.row_count, load.rows
    if total not in (None, count):
        raise Refusal(
            "{name} has {count} rows, not {total}. Has it been cut short?", name=name, count=count, total=total
        )
    if not count:
        summary.warn("{name} has no rows, so nothing was loaded or confirmed.", name=name)


def _compare_with_title(table: Table, summary: LoadSummary, default: date | None) -> None:
    if default and table.is_dated_by_title and summary.days - {default}:
        summary.warn(
            "{name} is taken for {day}, as its title says.", name=table.name, day=min(summary.days - {default})
        )
    if (titled := table.title_dates) and summary.days and titled.isdisjoint(summary.days):
        about = {"name": table.name, "title": min(titled), "day": min(summary.days)}
        summary.warn("The title of {name} says {title}, but it is taken for {day}.", **about)


def _applied(apply: Callable[[Sequence[E]], LoadSummary], entries: Sequence[E], problems: Problems) -> LoadSummary:
    """The sound entries are tried even beside bad rows, so that the user hears of all problems at once."""
    summary = LoadSummary()
    with problems.at():
        summary = apply(entries) if entries else summary
    problems.refuse_if_any()
    return summary


class RowByRow(FileKind[E]):
    """A kind whose rows have too little in common to be worth reading together."""

    @abstractmethod
    def entry(self, row: Row) -> E: ...

    def entries(self, rows: Rows, problems: Problems) -> list[E]:
        return parse_rows(rows, self.entry, problems)
