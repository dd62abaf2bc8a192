"""How many ordinary prices are held, and how many slips. The market is simulated, and goes through the real services.

CORPACTIONS_TEST_MARKET=252x20 with `-s` simulates 252 days of 20 shares, and prints the rates that the manual gives.
"""

import math
import os
import random
from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from statistics import NormalDist

import pytest
from stdnum import isin

from backoffice.audit.trail import dry_run
from series.calendar import Calendar
from series.closing_prices import CloseEntry, record_closes
from series.days import close_days
from series.listing import SeriesEntry, list_series
from series.lookup import SeriesRef
from series.models import Doubt, Underlying
from series.settlement_prices import PriceEntry, record_prices

DAYS, SHARES = map(int, os.environ.get("CORPACTIONS_TEST_MARKET", "12x4").split("x"))
CALENDAR, RATE, TICK = Calendar(), 0.03, Decimal("0.01")
FACTORS = {"100": (Decimal(100), Decimal("0.01")), "10": (Decimal(10), Decimal("0.1"))}


@dataclass
class Share:
    row: Underlying
    code: str
    price: float
    usual_volatility: float
    volatility: float
    series: list

    def move(self, dice, market_shock):
        """Fat tails (Student's t with 3 degrees), four earnings days a year, and a volatility that follows."""
        t = dice.gauss(0, 1) / math.sqrt(dice.gammavariate(1.5, 2) / 3) / math.sqrt(3)
        change = self.volatility / math.sqrt(252) * t + market_shock
        change += dice.gauss(0, 0.08) if dice.random() < 4 / 252 else 0
        self.price = max(self.price * math.exp(change), 0.5)
        self.volatility += 0.1 * (self.usual_volatility - self.volatility) + max(abs(change) - 0.04, 0)

    def wanted_series(self, day):
        """The next three months and December, each with strikes from 60% to 150% of the price when it is listed."""
        months = [day + timedelta(days=ahead) for ahead in (0, 31, 62)] + [date(day.year + 1, 12, 1)]
        known = {ref.expiry for ref in self.series}
        for expiry in sorted({CALENDAR.standard_expiry(month) for month in months} - known):
            if expiry >= day:
                yield SeriesRef(f"{self.code}F", expiry)
                strikes = {round(Decimal(self.price * part), 2) for part in (0.6, 0.8, 0.95, 1.05, 1.2, 1.5)}
                yield from (
                    SeriesRef(f"{self.code}O", expiry, side, strike) for side in "CP" for strike in sorted(strikes)
                )

    def value(self, ref, day):
        """Black and Scholes. An option that is worth less than a cent settles at one cent."""
        years = (ref.expiry - day).days / 365
        forward = self.price * math.exp(RATE * years)
        if ref.strike is None:
            return round(Decimal(forward), 4)
        sign, strike, spread = 1 if ref.call_put == "C" else -1, float(ref.strike), self.volatility * math.sqrt(years)
        worth = max(sign * (self.price - strike), 0)
        if spread:
            d, normal = math.log(forward / strike) / spread + spread / 2, NormalDist().cdf
            european = (
                sign * (forward * normal(sign * d) - strike * normal(sign * (d - spread))) / math.exp(RATE * years)
            )
            worth = max(worth, european)
        return max(round(Decimal(worth), 2), TICK)


def list_shares(desk, dice):
    for number in range(SHARES):
        stem, code, volatility = f"XS{number:09}", f"S{number}", dice.uniform(0.18, 0.6)
        desk.add_products(
            stem + isin.calc_check_digit(stem), code, **{f"{code}O": "option", f"{code}F": "stock_future"}
        )
        price = math.exp(dice.uniform(math.log(2), math.log(400)))
        yield Share(Underlying.objects.get(name=code), code, price, volatility, volatility, [])


def held_by_kind(day, load):
    """What the load adds to the figures that wait."""
    known = list(Doubt.objects.values_list("pk", flat=True))
    load()
    new = Doubt.objects.filter(business_date=day).exclude(pk__in=known).values_list("contract", "contract__call_put")
    return Counter("close" if pk is None else "option" if side else "future" for pk, side in new)


@pytest.mark.long
def test_ordinary_prices_pass_and_slips_are_held(desk):
    dice, day = random.Random(11), date(2024, 1, 2)
    shares, figures, held = list(list_shares(desk, dice)), Counter(), Counter()
    for number in range(DAYS):
        shock = dice.choice([-0.12, 0.09]) if number % 60 == 8 else 0  # days on which the whole market jumps
        new = []
        for share in shares:
            share.move(dice, shock)
            new += (wanted := list(share.wanted_series(day)))
            share.series = [ref for ref in share.series if ref.expiry >= day] + wanted
        list_series(desk.operator, day, [SeriesEntry(ref) for ref in new])
        closes = {share.row: round(Decimal(share.price), 2) for share in shares}
        prices = {ref: share.value(ref, day) for share in shares for ref in share.series}

        def load_closes(factor=1, day=day, closes=closes):
            record_closes(desk.operator, day, [CloseEntry(share, price * factor) for share, price in closes.items()])

        def load_prices(factor=1, day=day, prices=prices):
            record_prices(desk.operator, day, [PriceEntry(ref, price * factor) for ref, price in prices.items()])

        counts = Counter("option" if ref.call_put else "future" for ref in prices)
        # On every third day, the settlement prices come before the closes.
        loads = [(load_closes, Counter(close=len(closes))), (load_prices, counts)][:: -1 if number % 3 == 2 else 1]
        for load, count in loads:
            for name, factors in FACTORS.items() if number % 10 == 9 or number == 5 else ():
                for factor in factors:
                    with dry_run():
                        held.update({(name, kind): n for kind, n in held_by_kind(day, partial(load, factor)).items()})
                    figures.update({(name, kind): n for kind, n in count.items()})
            held.update({("none", kind): n for kind, n in held_by_kind(day, load).items()})
            figures.update({("none", kind): n for kind, n in count.items()})
        desk.confirm_doubts()
        close_days(desk.operator, day)
        day = CALENDAR.after(day)

    for slip, kind in sorted(figures):
        print(f"slip {slip:>4}, {kind:6}: {held[slip, kind]:6} of {figures[slip, kind]:6} held")
    kinds = ("close", "future", "option")
    assert 1000 * sum(held["none", kind] for kind in kinds) < sum(figures["none", kind] for kind in kinds)
    for kind in ("close", "future"):
        assert 100 * held["100", kind] >= 99 * figures["100", kind] > 0
