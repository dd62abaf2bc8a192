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
from backoffice.values import parse_date
from series.days import business_date
from series.files.spool import Spool
from series.identities import products_named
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

    @abstractmethod
    def entries(self, rows: Rows, problems: Problems) -> list[E]:
        """Read the rows into entries, without any query. What is wrong with a row goes to `problems`."""

    @abstractmethod
    def apply(self, actor: Actor, day: date, entries: Sequence[E], load: Load) -> LoadSummary: ...

    @abstractmethod
    def export(self, day: date) -> Iterable[Record]: ...

    def default_date(self) -> date:
        return business_date()

    def shares_named(self, names: Iterable[str], day: date) -> Mapping[str, int]:
        """The shares that values of `share_column` mean, as far as it can be told."""
        return {code: product.underlying_id for code, product in products_named(names, day).items()}

    def rows_of(self, table: Table, load: Load, tally: LoadSummary) -> Iterable[Rows]:
        """The rows to load. A kind may rework those of a foreign layout here, or leave some out."""
        table.check_columns(self.required, [*self.columns, *self.also_reads])
        return table.blocks()

    def date_of(self, row: Row, load: Load, default: date) -> date:
        if "date" not in self.columns or "date" not in row.cells:
            return load.day or default
        stated = row.or_default("date", parse_date, load.day) or row.required("date", parse_date)
        if load.day and stated != load.day:
            raise Refusal("it is dated {stated}, but the load is for {day}.", stated=stated, day=load.day)
        return stated

    def load(self, actor: Actor, table: Table, load: Load, progress: Callable[[int], object] = bool) -> LoadSummary:
        """Load the table, day by day in order of date. `progress` is told of each batch's number of rows."""
        summary, problems = LoadSummary(), Problems()
        load = replace(load, source=table.name)
        name, count, total = table.name, table.row_count, load.rows
        if total not in (None, count):
            raise Refusal(
                "{name} has {count} rows, not {total}. Has it been cut short?", name=name, count=count, total=total
            )
        if not count:
            summary.warn("{name} has no rows, so nothing was loaded or confirmed.", name=name)
        with closing(Spool(self.share_column)) as spool:
            date_of = partial(self.date_of, load=load, default=load.default_day or self.default_date())
            for rows in self.rows_of(table, load, summary):
                spool.add(rows, rows.read(date_of, "date"), problems)
            summary.warnings += table.warnings
            shares = {day: self.shares_named(names, day) for day, names in spool.names().items()}
            summary.days = set(shares)
            titled = table.title_dates if "date" in self.columns else set()
            if titled and shares and titled.isdisjoint(shares):
                title, day = min(titled), min(shares)
                summary.warn(
                    "The title of {name} says {title}, but it is taken for {day}.", name=name, title=title, day=day
                )
            with one_transaction():
                prefer_indexes()
                lock_shares(share for named in shares.values() for share in named.values())
                for day, named in shares.items():
                    blocked = self._blocked_shares(spool, day, named, summary) if load.skip_held else set()
                    covered = replace(load, accounts=load.accounts | spool.accounts(day))
                    for entries, row_count in self._read(spool.batches(day, named, blocked), problems):
                        if entries:
                            with problems.at():
                                summary += self.apply(actor, day, entries, covered)
                        progress(row_count)
                problems.refuse_if_any()
                if summary.doubts and not (load.is_confirmed or load.dry_run):
                    raise NeedsSecondPerson(summary)
                transaction.set_rollback(load.dry_run)
        return summary

    def _read(self, batches: Iterator[Rows], problems: Problems) -> Iterator[tuple[list[E], int]]:
        """Each batch's entries and its number of rows, read while the database checks the batch before."""
        while True:
            with checking_foreign_keys():
                rows = next(batches, None)
                if rows is None:
                    return
                entries = self.entries(rows, problems)
            yield entries, len(rows)

    def _blocked_shares(self, spool: Spool, day: date, named: Mapping[str, int], summary: LoadSummary) -> set[int]:
        holds = {pk: hold for pk, hold in holds_on(day).items() if pk in named.values()}
        for pk, hold in holds.items():
            count = sum(spool.counts[day][name] for name, share in named.items() if share == pk)
            summary.warn("{count} rows were left out. {hold}", count=count, hold=hold)
        return set(holds)


class RowByRow(FileKind[E]):
    """A kind whose rows have too little in common to be worth reading together."""

    @abstractmethod
    def entry(self, row: Row) -> E: ...

    def entries(self, rows: Rows, problems: Problems) -> list[E]:
        return parse_rows(rows, self.entry, problems)
