"""The nightly verification on day 60 of a book, beside that on day 6. Every night between them is run too."""

from datetime import date, timedelta
from functools import partial
from unittest import mock

from django.utils import timezone

from backoffice.actors import SYSTEM
from backoffice.audit.trail import operation
from backoffice.errors import Refusal
from benchmarks import book, market
from benchmarks.checks import verify
from benchmarks.databases import scratch, settle
from benchmarks.report import Line
from benchmarks.shelf import Shelf, Stage, progress
from benchmarks.timing import Spent, timed
from corpactions.controls.verification import verify_tonight
from corpactions.tasks import close_through
from positions.models import Position
from series.days import business_date
from series.models import SettlementPrice

EARLY, LATE, TARGET = 6, 60, 1.5
NEIGHBOURS = 2  # an entry is never split, so one night's share of the old ones differs from the next one's


def _trade(day: date, prices: list[tuple[int, object]], holdings: list[tuple[int, int]]) -> None:
    """As many rows on each day, whatever has expired, so that no later night has less to do."""
    with operation(SYSTEM) as op:
        op.append_values(SettlementPrice, ("contract_id", "price"), prices, business_date=day)
        op.record("entered", f"settlement prices for {day}")
        held = {"long": day.day, "short": 0, "source": Position.Source.LOADED}
        op.append_values(Position, ("account_id", "contract_id"), holdings, business_date=day, **held)
        op.record("loaded", f"positions for {day}")


def _night(after: timedelta) -> None:
    with mock.patch.object(timezone, "now", return_value=timezone.now() + after):
        if findings := verify_tonight().findings:
            raise Refusal(*findings)


def measure(shelf: Shelf, size: int) -> list[Line]:
    nights: dict[int, Spent] = {}
    full: dict[int, Spent] = {}
    with scratch(shelf.book(Stage.TRADED, size)):
        prices: list[tuple[int, object]] = []
        for share in market.shares(size):
            prices += zip(book.contract_ids(share), share.prices(market.DAY), strict=True)
        last_to_expire = Position.objects.filter(contract__expiry_date=market.EXPIRIES[-1])
        holdings = list(last_to_expire.values_list("account", "contract"))
        for number in range(1, LATE + NEIGHBOURS + 1):
            progress(f"The nights of {size:,} shares: day {number}")
            day = business_date()
            if number > 1:
                _trade(day, prices, holdings)
            close_through(SYSTEM, day)
            if number % EARLY == EARLY - NEIGHBOURS:
                settle()
            nights[number] = timed(partial(_night, day - market.DAY))
            for weekend in range(1, (business_date() - day).days):
                _night(day - market.DAY + timedelta(weekend))
            if number in (EARLY, LATE):
                full[number] = timed(verify)
    early, late = ([nights[day + off] for off in range(-NEIGHBOURS, NEIGHBOURS + 1)] for day in (EARLY, LATE))
    return [
        Line(f"the nightly verification: {size:,} shares, day {LATE}", late, f"day {EARLY}", early, TARGET),
        Line(f"the full check of that book, day {LATE}", [full[LATE]], f"day {EARLY}", [full[EARLY]]),
    ]
