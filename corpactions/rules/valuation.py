"""Fair values in an early settlement. They serve to check the exchange's, whose exact conventions are not public.

The rate compounds continuously, and a year has 365 days.
"""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise

from backoffice.errors import Refusal

STEPS = 200


@dataclass(frozen=True)
class Market:
    day: date
    share_price: Decimal
    rate: Decimal
    dividends: tuple[tuple[date, Decimal], ...] = ()

    def years_to(self, day: date) -> Decimal:
        return Decimal((day - self.day).days) / 365

    def dividends_to_come(self, years: Decimal, expiry: date) -> Decimal:
        """What those after that time and up to the expiry are worth at that time."""
        waits = [(self.years_to(day) - years, amount) for day, amount in self.dividends if day <= expiry]
        return sum((amount * (-self.rate * wait).exp() for wait, amount in waits if wait > 0), Decimal())

    def price_less_dividends(self, expiry: date) -> Decimal:
        price = self.share_price - self.dividends_to_come(Decimal(), expiry)
        if price <= 0:
            raise Refusal("The dividends up to {expiry} are at or above the offer price.", expiry=expiry)
        return price


def forward_price(market: Market, expiry: date) -> Decimal:
    """The price less dividends, carried to expiry."""
    return market.price_less_dividends(expiry) * (market.rate * max(market.years_to(expiry), Decimal())).exp()


def american_option(market: Market, expiry: date, is_call: bool, strike: Decimal, volatility: Decimal) -> Decimal:
    return _option(market, expiry, 1 if is_call else -1, strike, volatility, is_american=True)


def european_option(market: Market, expiry: date, is_call: bool, strike: Decimal, volatility: Decimal) -> Decimal:
    return _option(market, expiry, 1 if is_call else -1, strike, volatility, is_american=False)


def present_value(market: Market, expiry: date, amount: Decimal) -> Decimal:
    return amount * (-market.rate * max(market.years_to(expiry), Decimal())).exp()


@lru_cache(maxsize=20_000)  # the preview, the approval and the run ask for the same values
def _option(
    market: Market, expiry: date, sign: int, strike: Decimal, volatility: Decimal, is_american: bool
) -> Decimal:
    """A tree's value swings between even and odd numbers of steps, so take the mean of one of each."""
    if expiry <= market.day:
        return max(sign * (market.share_price - strike), Decimal())
    trees = (_tree(market, expiry, sign, strike, volatility, steps, is_american) for steps in (STEPS, STEPS + 1))
    return sum(trees, Decimal()) / 2


def _tree(
    market: Market, expiry: date, sign: int, strike: Decimal, volatility: Decimal, steps: int, is_american: bool
) -> Decimal:
    """Cox-Ross-Rubinstein on the price less dividends. Whoever exercises early gets those still to come too."""
    step = market.years_to(expiry) / steps
    up, growth = (volatility * step.sqrt()).exp(), (market.rate * step).exp()
    chance = (growth - 1 / up) / (up - 1 / up)
    if not 0 < chance < 1:
        raise Refusal("The volatility is too low for this interest rate.")
    weight_up, weight_down = chance / growth, (1 - chance) / growth
    start = sign * market.price_less_dividends(expiry)
    prices = [start * up**moves for moves in range(-steps, steps + 1)]
    values = [max(price - sign * strike, Decimal()) for price in prices[::2]]
    for level in reversed(range(steps)):
        values = [weight_down * below + weight_up * above for below, above in pairwise(values)]
        if is_american:
            cost = sign * (strike - market.dividends_to_come(level * step, expiry))
            nodes = zip(values, prices[steps - level :: 2], strict=False)
            values = [max(if_kept, price - cost) for if_kept, price in nodes]
    return values[0]
