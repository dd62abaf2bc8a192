"""A made-up market. Each share follows from its number alone, so a small book is the start of a large one."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import count, islice, product
from random import Random

from dateutil.relativedelta import relativedelta
from stdnum import isin

from backoffice.errors import Refusal
from series.calendar import Calendar
from series.keys import SeriesKey

# Under the whole-share rule, so that an adjustment pays equalisation.
PREVIOUS_DAY, DAY, EX_DATE = date(2025, 12, 2), date(2025, 12, 3), date(2025, 12, 4)
EXPIRIES = [Calendar().standard_expiry(DAY + relativedelta(months=ahead)) for ahead in range(10)]
ACCOUNTS = [f"M{number:03}" for number in range(1, 201)]
CENT = Decimal("0.01")

Holding = tuple[int, int, int, int]  # the numbers of the account and of the series, long and short


@dataclass(frozen=True)
class Share:
    """An option product and a futures product. Series are numbered in the order of `keys`."""

    number: int
    series: int = 500
    positions: int = 1000

    def __post_init__(self) -> None:
        if self.series < 2 or not 4 <= self.positions <= self.series * len(ACCOUNTS):
            raise Refusal(
                f"A share needs at least 2 series and 4 positions, and a series takes {len(ACCOUNTS)} at most."
            )

    @property
    def name(self) -> str:
        return f"Made-up {self.number:04} AG"

    @property
    def isin(self) -> str:
        start = f"DE000XX{self.number:04}"
        return f"{start}{isin.calc_check_digit(start)}"

    @property
    def option(self) -> str:
        return f"X{self.number:04}"

    @property
    def future(self) -> str:
        return f"{self.option}F"

    @cached_property
    def close(self) -> Decimal:
        return self._random("close").randrange(4000, 16000) * CENT

    def _random(self, purpose: str) -> Random:
        return Random(f"{self.number} {purpose}")

    @property
    def keys(self) -> list[SeriesKey]:
        """A future for some of the expiries, then calls and puts for all, from half the share's price upwards."""
        futures = [SeriesKey(self.future, expiry) for expiry in EXPIRIES[: max(self.series // 50, 1)]]
        step = max(self.close * 2 * len(EXPIRIES) / self.series, CENT * 5).quantize(CENT)
        options = (
            SeriesKey(self.option, expiry, call_put, strike)
            for strike in ((self.close / 2).quantize(CENT) + step * number for number in count())
            for expiry, call_put in product(EXPIRIES, "CP")
        )
        return [*futures, *islice(options, self.series - len(futures))]

    def key_cells(self) -> list[tuple[object, ...]]:
        return [(key.product, key.expiry, key.call_put, key.strike, key.version) for key in self.keys]

    def prices(self, day: date) -> list[Decimal]:
        random, prices = self._random(f"prices {day}"), []
        for key in self.keys:
            in_the_money = self.close if key.strike is None else self.close - key.strike
            prices.append(
                max(-in_the_money if key.call_put == "P" else in_the_money, Decimal()) + random.randint(1, 400) * CENT
            )
        return prices

    def holdings(self) -> Iterator[Holding]:
        """Pairs of a long and a short, spread evenly over the series."""
        random = self._random("holdings")
        each, extra = divmod(self.positions // 2, self.series)
        for series in range(self.series):
            accounts = random.sample(range(len(ACCOUNTS)), 2 * (each + (series < extra)))
            for buyer, seller in zip(accounts[::2], accounts[1::2], strict=True):
                quantity = random.randint(1, 2000)
                yield buyer, series, quantity, 0
                yield seller, series, 0, quantity

    def later_holdings(self) -> Iterator[Holding]:
        """A day later, every tenth pair has traded: it holds more, or every other time has handed over its series."""
        holdings = list(self.holdings())
        taken = {holding[:2] for holding in holdings}
        for number, (account, series, long, short) in enumerate(holdings):
            turn = number // 2 % 20
            if turn == 3:
                yield account, series, long and long + 5, short and short + 5
            elif turn == 13 and (other := (account + 1) % len(ACCOUNTS), series) not in taken:
                yield other, series, long, short
            else:
                yield account, series, long, short


def shares(how_many: int) -> list[Share]:
    return [Share(number) for number in range(1, how_many + 1)]
