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
