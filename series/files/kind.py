"""What every kind of table has in common."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import ClassVar

from django.db import transaction

from backoffice.actors import Actor
from backoffice.errors import Refusal
from backoffice.tables import Row, Table, parse_rows
from backoffice.tally import Tally
from backoffice.values import parse_date
from series.days import business_date
from series.identities import products_named
from series.shares import holds_on, lock_shares

Record = Mapping[str, object]


class FileKind(ABC):
    columns: ClassVar[Sequence[str]]
    required: ClassVar[Sequence[str]]

    @abstractmethod
    def load_day(self, actor: Actor, day: date, rows: Sequence[Row], source: str) -> Tally: ...

    @abstractmethod
    def export(self, day: date) -> Iterable[Record]: ...

    def default_date(self) -> date:
        return business_date()

    def shares_of(self, rows: Sequence[Row], day: date) -> Sequence[int | None]:
        """Each row's share, as far as it can be told."""
        codes = [row.cells["product"].upper() for row in rows]
        shares = {code: product.underlying_id for code, product in products_named(codes, day).items()}
        return [shares.get(code) for code in codes]

    def load(
        self, actor: Actor, table: Table, day: date | None = None, *, dry_run: bool = False, skip_held: bool = False
    ) -> Tally:
        """Load the whole table or none of it. Rows for several days are taken in order of date."""
        table.check_columns(self.required, self.columns)
        tally = Tally()
        if not table.rows:
            tally.warnings.append(f"{table.name} has no rows, so nothing was loaded or confirmed.")
        days = sorted(self._by_date(table, day).items())
        with transaction.atomic():
            # All at once and before the first audit entry, which keeps the order of locks.
            lock_shares(share for row_date, rows in days for share in self.shares_of(rows, row_date) if share)
            for row_date, rows in days:
                taken = self._without_held(rows, row_date, tally) if skip_held else rows
                if taken:
                    tally += self.load_day(actor, row_date, taken, table.name)
            transaction.set_rollback(dry_run)
        return tally

    def _by_date(self, table: Table, day: date | None) -> dict[date, list[Row]]:
        default = day or self.default_date()
        if not {"date"} <= {*self.columns} & {*table.columns}:
            return {default: list(table.rows)}

        def dated(row: Row) -> date:
            stated = row.or_default("date", parse_date, day) or row.required("date", parse_date)
            if day and stated != day:
                raise Refusal(f"it is dated {stated}, but the load is for {day}.")
            return stated

        by_date = defaultdict(list)
        for row, row_date in zip(table.rows, parse_rows(table.rows, dated), strict=True):
            by_date[row_date].append(row)
        return by_date

    def _without_held(self, rows: Sequence[Row], day: date, tally: Tally) -> list[Row]:
        holds, shares = holds_on(day), self.shares_of(rows, day)
        tally.warnings += [
            f"{shares.count(pk)} rows were left out. {hold}" for pk, hold in holds.items() if pk in shares
        ]
        return [row for row, share in zip(rows, shares, strict=True) if share not in holds]
