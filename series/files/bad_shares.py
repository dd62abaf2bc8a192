"""Loading all shares but those with bad rows. A share is loaded with all of its rows, or with none."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TypeVar

from backoffice.audit.trail import one_transaction
from backoffice.errors import FaultyRows, Problems, Refusal, some_of
from backoffice.message import Message
from backoffice.tables import Rows
from backoffice.tables.columns import one_letter_apart
from backoffice.tables.load_summary import LoadSummary
from backoffice.values import quoted

T = TypeVar("T")
NAME = re.compile(r"[A-Za-z0-9]{1,12}")


class BadShares:
    def __init__(self, share_column: str) -> None:
        self._share_column, self._problems = share_column, Problems()
        self._names: set[str] = set()  # in the share column of the rows that are left out

    def set_apart(self, rows: Rows, days: Sequence[T]) -> tuple[Rows, list[T]]:
        """Take out the faulty rows whose share can be told. Any other refuses the file: its share would lack a row."""
        names = rows.column(self._share_column)
        rows.read(lambda row: row.required(self._share_column, _parse_name), self._share_column)
        told = {i for i in rows.faults if i not in rows.ragged and NAME.fullmatch(names[i])}
        for i in told:
            self._names.add(names[i].upper())
            with self._problems.at(rows.places[i]):
                raise Refusal(*rows.faults[i])
        return rows.without(told), [day for i, day in enumerate(days) if i not in told]

    def shares(self, names: Iterable[str], named: Mapping[str, int]) -> set[int]:
        """Those with a bad row, and those that an unknown name may be a slip for."""
        unknown = {*names, *self._names} - named.keys()
        self._names |= {name for name in named if any(one_letter_apart(name, each) for each in unknown)}
        shares = {named[name] for name in self._names & named.keys()}
        self._names |= {name for name, share in named.items() if share in shares}
        return shares

    @property
    def names(self) -> set[str]:
        return set(self._names)

    @contextmanager
    def trying(self, rows: Rows) -> Iterator[None]:
        """Undo what is written for these rows if any is refused."""
        with self._problems.at():
            try:
                with one_transaction():
                    yield
            except Refusal:
                self._names |= set(map(str.upper, rows.column(self._share_column)))
                raise

    def report(self, summary: LoadSummary, is_any_loaded: bool) -> None:
        try:
            self._problems.refuse_if_any()
        except FaultyRows as refusal:
            if not is_any_loaded:
                raise
            names = some_of(sorted(self._names), 20)
            left_out = Message("Nothing was loaded for {names}, because of these bad rows.", names=names)
            summary.warnings += [left_out, *refusal.sentences]
            summary.faults = list(refusal.faults)


def _parse_name(text: str) -> str:
    if not NAME.fullmatch(text):
        raise Refusal("{text} does not tell which share the row is about.", text=quoted(text))
    return text
