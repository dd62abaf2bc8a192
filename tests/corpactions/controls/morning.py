"""EVN's dividend of 2026, run with a close of 26.10 for 25.10. The closes, series and positions are made up.

The figures were worked out apart from the code. R is 24.96 / 25.58 = 0.97576231 in the book, and should be
23.96 / 24.58 = 0.97477624.
"""

import io
from datetime import date

import pytest
from django.core.management import call_command
from django.core.management.base import CommandError

from corpactions.workflow.drafting import ActionDetails
from tests.books import built_once
from tests.desk import EVN_ISIN, KEY_HEADER, key_cells

CUM, EX, NEXT = date(2026, 2, 27), date(2026, 3, 2), date(2026, 3, 3)
STRIKES = {"22.00": ("21.47", "21.45"), "24.00": ("23.42", "23.39"), "25.00": ("24.39", "24.37")}  # ours, and right
FUTURE = "EVNF 2026-06-19"
DIVIDEND = ActionDetails(
    "special_dividend", {"special_dividend": "0.62", "regular_dividend": "0.52"}, EX, ["EVN", "EVNF"]
)


def call(strike, version=1):
    return f"EVN 2026-06-19 C {strike} v{version}"


@built_once(on="desk")
def wrong_close(desk):
    """A is long and B is short 10, 20 and 30 calls and 5 futures."""
    desk.add_products(EVN_ISIN, "EVN AG", EVN="option", EVNF="stock_future")
    calls = [call(strike, 0) for strike in STRIKES]
    desk.list_series(*calls, FUTURE)
    desk.close_at(date(2026, 2, 26), "26.00", EVN_ISIN)
    desk.hold(CUM, dict(zip([*calls, FUTURE], (10, 20, 30, 5), strict=True)))
    desk.settle(CUM, dict(zip([*calls, FUTURE], ("4.20", "2.40", "1.60", "26.15"), strict=True)))
    desk.close_at(CUM, "26.10", EVN_ISIN)
    return desk.applied(DIVIDEND, EVN_ISIN, acknowledged=True)


def positions(*rows):
    """Each row is an account, a key, long and short."""
    lines = [f"{account},{key_cells(key)},{long},{short}" for account, key, long, short in rows]
    return "\n".join([f"account,{KEY_HEADER},long,short", *lines, ""])


def holdings(side=0, changes=()):
    """A's and B's rows, with our strikes or the right ones. `changes` maps an account and a key to other quantities."""
    keys = [*(call(new[side]) for new in STRIKES.values()), FUTURE]
    held = {}
    for key, count in zip(keys, (10, 20, 30, 5), strict=True):
        held |= {("A", key): (count, 0), ("B", key): (0, count)}
    return [(*slot, *sides) for slot, sides in (held | dict(changes)).items() if sides]


class Outcome:
    def __init__(self, code, out, err):
        self.code, self.out, self.err = code, out, err
        self.breaks = [line for line in out.splitlines() if line.startswith("Break")]


@pytest.fixture
def reconcile(tmp_path):
    def run(kind, text, day=EX, *flags):
        (file := tmp_path / "report.csv").write_text(text)
        out, err, code = io.StringIO(), io.StringIO(), 0
        try:
            call_command("reconcile_book", kind, str(file), "--date", str(day), *flags, stdout=out, stderr=err)
        except CommandError as error:
            code = error.returncode
            err.write(str(error))
        return Outcome(code, out.getvalue(), err.getvalue())

    return run
