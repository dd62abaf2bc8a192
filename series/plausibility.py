"""The checks that every figure which moves money must pass, however it arrives. Plain Python.

Each check returns why a figure is doubtful, as a phrase that follows "because", or None. They look for slips, such as
a lost decimal point or the wrong column, and leave room for what markets really do.
"""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from backoffice.message import Message
from backoffice.rounding import Rounding
from backoffice.values import show

OVERNIGHT = Decimal("1.5")  # the factor by which a share may move from one day to the next
LOOSELY = Decimal(2)  # the same over some days, and between a share and its future
SINCE_LONG_AGO = Decimal(3)
ERRATIC = Decimal(5)  # for options and dividend futures
# Parts of the share's price.
CARRY = Decimal("0.1")  # what interest and dividends may make up
TIME_VALUE = Decimal("0.03")  # what an option may gain or lose in a day while the share stands still
UNKNOWN_MOVE = Decimal("0.25")
LARGE_POSITION, TIMES_THE_LARGEST, TIMES_ITS_OWN = 1000, 10, 50


@dataclass(frozen=True)
class SharePrice:
    """What is known of a share's price on one day."""

    price: Decimal
    leeway: Decimal | None = None  # a factor, if this is an earlier close that stands in for the day's own
    before: Decimal | None = None  # the close of the day that a contract's previous price is from

    @cached_property
    def move(self) -> Decimal:
        return abs(self.price - self.before) if self.before and not self.leeway else self.price * UNKNOWN_MOVE


def percent_away(figure: Decimal, reference: Decimal, name: str, tolerance: Decimal) -> str | None:
    """For a figure that is more than `tolerance` percent from the reference called `name`."""
    distance = abs(figure - reference) * 100
    if distance <= tolerance * reference:
        return None
    percent, price = Rounding(1).divide(distance, reference), _quoted(reference)
    return Message("it is {percent}% away from the {name} of {price}", percent=percent, name=name, price=price)


def jumped(figure: Decimal, reference: Decimal, name: str, factor: Decimal = OVERNIGHT) -> str | None:
    """For a figure that is more than `factor` times the reference, or less than that part of it."""
    if figure <= reference * factor and reference <= figure * factor:
        return None
    return Message("it is far from the {name} of {price}", name=name, price=_quoted(reference))


def future_doubt(
    price: Decimal, previous: Decimal, leeway: Decimal, share: SharePrice | None, tolerance: Decimal
) -> str | None:
    """A future on a share moves with it. `leeway` is the factor that counts if the share's move is not known."""
    if share is None or share.before is None or share.leeway or not previous:
        return jumped(price, previous, Message("previous price"), leeway) if previous else None
    expected = previous * share.price / share.before
    if abs(price - expected) * 100 <= tolerance * expected:
        return None
    return percent_away(price, previous, Message("previous price"), tolerance) and Message(
        "it moved from {previous} while the share went from {before} to {close}",
        previous=_quoted(previous),
        before=_quoted(share.before),
        close=_quoted(share.price),
    )


def dividend_future_doubt(price: Decimal, previous: Decimal | None, share: SharePrice | None) -> str | None:
    if share and price > share.price * (share.leeway or 1):
        return Message("it is more than the share's price of {price}", price=_quoted(share.price))
    return jumped(price, previous, Message("previous price"), ERRATIC) if previous else None


def option_doubt(
    price: Decimal, is_call: bool, strike: Decimal, previous: Decimal | None, share: SharePrice | None
) -> str | None:
    """A cheap option may multiply overnight, but none gains or loses much more than its share does."""
    if beyond := _beyond_bounds(price, is_call, strike, share):
        return beyond
    scale = share or SharePrice(strike)
    if previous is None or abs(price - previous) <= scale.move + scale.price * TIME_VALUE:
        return None
    return jumped(price, previous, Message("previous price"), ERRATIC)


def _beyond_bounds(price: Decimal, is_call: bool, strike: Decimal, share: SharePrice | None) -> str | None:
    if not is_call and price > strike * (1 + CARRY):
        return Message("a put cannot be worth more than its strike")
    if share is None:
        return None
    leeway = share.leeway or 1 + CARRY
    if is_call and price > share.price * leeway:
        return Message("it is more than the share's price of {price}", price=_quoted(share.price))
    least_gain = share.price / leeway - strike if is_call else strike - share.price * leeway
    if 2 * price < least_gain:
        return Message(
            "it is far less than an exercise would gain with the share at {price}", price=_quoted(share.price)
        )
    return None


def quantity_doubt(quantity: int, own: int, largest: int) -> str | None:
    """`own` is what the account held before, and `largest` the largest position that the product has had."""
    if largest and quantity >= max(LARGE_POSITION, TIMES_THE_LARGEST * largest, TIMES_ITS_OWN * own):
        return Message("the largest position in the product so far was {largest}", largest=largest)
    return None


def _quoted(price: Decimal) -> str:
    """A price that has been carried over an adjustment has many more decimals."""
    return show(Rounding(4).round(price), 2)
