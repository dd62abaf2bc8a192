"""A table's printed totals, checked against its rows. One that does not agree shows that rows are missing."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal

from backoffice.errors import Problems, Refusal
from backoffice.message import Message

ROWS = "rows"
GROUPED_BY = ("account", "product")
SIGNS = {"long": 1, "short": -1}


class Totals:
    """A total may be that of all rows since any earlier total or header, of the whole file, an account or a product."""

    def __init__(self) -> None:
        self._sums: Counter[str] = Counter()
        self._marks: dict[str, set[int]] = defaultdict(lambda: {0})
        self._groups: dict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
        self._open: list[tuple[str, str, str, Decimal, int]] = []

    def count(self, rows: int) -> None:
        self._sums[ROWS] += rows

    def add(self, columns: Mapping[str, Sequence[str]], adding_up: Sequence[str]) -> None:
        for column in adding_up:
            figures = list(map(_whole, columns[column]))
            self._sums[column] += sum(figures)
            self._sums[_gross(column)] += sum(map(abs, figures))
            for key in (each for each in GROUPED_BY if each in columns):
                for name, figure in zip(columns[key], figures, strict=True):
                    self._groups[column][key, name] += figure
        if "quantity" in adding_up and "long" in columns:  # the side may give the sign
            self._sums[_net("quantity")] += sum(sign * sum(map(_whole, columns[side])) for side, sign in SIGNS.items())

    def mark(self) -> None:
        for name, total in self._sums.items():
            self._marks[name].add(total)

    def check(self, place: str, heading: str, column: str, printed: Decimal) -> None:
        printed = abs(printed) if column == "short" else printed
        if any(self._sums[name] - printed in self._marks[name] for name in _ways(column) if name in self._sums):
            return
        since = min((abs(self._sums[column] - each), self._sums[column] - each) for each in self._marks[column])[1]
        self._open.append((place, heading, column, printed, since or self._sums[column]))

    def refuse_if_wrong(self) -> None:
        problems = Problems()
        for place, heading, column, printed, counted in self._open:
            whole = {
                *(self._sums[name] for name in _ways(column) if name in self._sums),
                *self._groups[column].values(),
            }
            if printed not in whole:
                with problems.at(place):
                    raise Refusal(_why(heading, column, printed, counted))
        problems.refuse_if_any()


def _whole(text: str) -> int:
    return int(text) if text.removeprefix("-").isdecimal() and len(text) < 20 else 0


def _gross(column: str) -> str:
    return f"|{column}|"


def _net(column: str) -> str:
    return f"±{column}"


def _ways(column: str) -> tuple[str, ...]:
    return column, _gross(column), _net(column)


def _why(heading: str, column: str, printed: Decimal, counted: int) -> str:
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
