"""A table's printed totals, checked against its rows. One that does not agree shows that rows are missing."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import compress

from backoffice.errors import Problems, Refusal
from backoffice.message import Message

ROWS = "rows"
GROUPED_BY = ("account", "product")
# The ways to add a column up: as it stands, without signs, by its sides, and without rows that have no expiry.
PLAIN, GROSS, NET, CONTRACTS = range(4)

Sum = tuple[str, int]  # a column, and a way to add it up


class Totals:
    """A total may be that of all rows since any earlier total or header, of the whole file, an account or a product."""

    def __init__(self) -> None:
        self._sums: dict[Sum, Decimal] = defaultdict(Decimal)
        self._marks: dict[Sum, set[Decimal]] = defaultdict(lambda: {Decimal(0)})
        self._marked: dict[Sum, Decimal] = {}  # at the latest mark
        self._groups: dict[tuple[str, str, str], Decimal] = defaultdict(Decimal)
        self._open: list[tuple[str, str, str, Decimal, Decimal]] = []

    def count(self, rows: int) -> None:
        self._sums[ROWS, PLAIN] += rows

    def add(self, columns: Mapping[str, Sequence[str]], adding_up: Mapping[str, list[Decimal]]) -> None:
        for column, figures in adding_up.items():
            self._sums[column, PLAIN] += sum(figures)
            self._sums[column, GROSS] += sum(map(abs, figures))
            if "expiry" in columns:
                self._sums[column, CONTRACTS] += sum(compress(figures, columns["expiry"]))
            if column == "quantity" and "short" in columns:
                sides = zip(figures, columns["short"], strict=True)
                self._sums[column, NET] += sum(
                    figure if short in ("", "0") else -abs(figure) for figure, short in sides
                )
            for key in (each for each in GROUPED_BY if each in columns):
                for name, figure in zip(columns[key], figures, strict=True):
                    self._groups[column, key, name] += figure

    def mark(self) -> None:
        self._marked = dict(self._sums)
        for name, total in self._sums.items():
            self._marks[name].add(total)

    def check(self, place: str, heading: str, column: str, printed: Decimal) -> None:
        printed = abs(printed) if column == "short" else printed
        if not any(total - printed in self._marks[name] for name, total in self._sums.items() if name[0] == column):
            total = self._sums[column, PLAIN]
            self._open.append((place, heading, column, printed, total - self._marked.get((column, PLAIN), 0) or total))

    def refuse_if_wrong(self) -> None:
        problems = Problems()
        whole = {(name[0], total) for name, total in (*self._sums.items(), *self._groups.items())}
        for place, heading, column, printed, counted in self._open:
            if (column, printed) not in whole:
                with problems.at(place):
                    raise Refusal(_why(heading, column, printed, counted or self._sums[column, PLAIN]))
        problems.refuse_if_any()


def _why(heading: str, column: str, printed: Decimal, counted: Decimal) -> str:
    figures = {"printed": printed, "counted": counted}
    if column == ROWS:
        return Message(
            "it counts {printed} rows, but there are {counted}. Has the file been cut or changed?", **figures
        )
    return Message(
        "the total of {column} is {printed}, but the rows add up to {counted}. Has the file been cut or changed?",
        column=heading,
        **figures,
    )
