from datetime import date
from decimal import Decimal

import pytest

from corpactions.rules.strike_grid import step_multiple, strikes_around


@pytest.mark.parametrize(
    ("price", "multiple", "decimals", "strikes"),
    [
        ("66.10", 1, 2, "60.00 62.00 64.00 66.00 68.00 70.00 72.00"),
        ("66.10", 2, 2, "56.00 60.00 64.00 68.00 72.00 76.00 80.00"),
        ("67.00", 1, 0, "62 64 66 68 70 72 74"),
        ("52.40", 1, 2, "49.00 50.00 51.00 52.00 54.00 56.00 58.00"),
        ("99.50", 4, 0, "72 80 88 96 120 140 160"),
        ("0.07", 1, 2, "0.05 0.10 0.15 0.20"),
        ("19.20", 1, 0, "16 17 18 19 20 21 22"),
        ("4195", 1, 0, "4140 4160 4180 4200 4220 4240 4260"),
    ],
)
def test_three_strikes_either_side(price, multiple, decimals, strikes):
    assert " ".join(map(str, strikes_around(Decimal(price), multiple, 3, decimals))) == strikes


def test_a_products_own_step_replaces_the_grid():
    assert strikes_around(Decimal("66.10"), 4, 1, 2, Decimal("2.5")) == [Decimal("62.5"), 65, Decimal("67.5")]


@pytest.mark.parametrize(
    ("expiry", "multiple"), [(date(2015, 8, 7), 1), (date(2015, 8, 8), 2), (date(2016, 5, 7), 2), (date(2016, 5, 8), 4)]
)
def test_steps_widen_after_three_and_twelve_months(expiry, multiple):
    assert step_multiple(date(2015, 5, 7), expiry) == multiple


ACERINOX = " ".join(
    str(Decimal("5.75") + Decimal("0.25") * step) for step in range(14)
)  # to 9.00, as Eurex listed them
IN_TABLE = "6.80 7.00 7.20 7.40 7.60 7.80 8.00"


@pytest.mark.parametrize(
    ("price", "listed", "strikes"),
    [
        ("7.40", ACERINOX, "6.75 7.00 7.25 7.50 7.75 8.00 8.25"),
        ("9.10", ACERINOX, "8.25 8.50 8.75 9.00 9.25 9.50 9.75"),  # the last step goes on
        ("7.40", "6.75 7.00 7.75 8.00", "6.75 7.00 7.25 7.50 7.75 8.00 8.25"),  # a hole is filled
        ("9.10", "8.50 8.75 9.00 9.50 10.00 10.50", "8.25 8.50 8.75 9.00 9.50 10.00 10.50"),  # the step widens
        ("7.40", "7.30 7.40", "7.10 7.20 7.30 7.40 7.50 7.60 7.70"),  # one gap shows a finer grid
        ("7.40", "7.00 7.50 8.00", "6.00 6.50 7.00 7.50 8.00 8.50 9.00"),  # but only two show a coarser one
        ("7.40", "7.00 8.00", IN_TABLE),
        ("7.40", "7.50", IN_TABLE),
        ("7.40", "14.00 14.50 15.00", IN_TABLE),  # as after a split
        ("7.40", "2.00 2.05 20.00 20.50", IN_TABLE),
        ("0.03", "0.02 0.03 0.04", "0.01 0.02 0.03 0.04 0.05 0.06"),
    ],
)
def test_new_strikes_follow_the_steps_that_the_expiry_has(price, listed, strikes):
    found = strikes_around(Decimal(price), 1, 3, 2, listed=map(Decimal, listed.split()))
    assert " ".join(map(str, found)) == strikes
