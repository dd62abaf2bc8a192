from decimal import Decimal

import pytest

from positions.exercise import exercise
from positions.models import CashEntry
from tests.books import built_once
from tests.desk import ADJUSTED_CALL, CALL, CUM, EX, JUNE, everything, may
from tests.support import refused

PUT, ADJUSTED_PUT = "HOT 2015-06-19 P 68.00 v0", "HOT 2015-06-19 P 67.79 v1"


@built_once(on="hochtief")
def adjusted(desk):
    desk.hold(CUM, {CALL: 20, PUT: 3, JUNE: 10})
    desk.applied()


def book(desk, key, quantity, price="67.00", day=EX, holder="A", writer="B"):
    sides = {"holder": holder and desk.account(holder), "writer": writer and desk.account(writer)}
    booked = exercise(
        desk.operator, day, desk.contract(key, day), quantity, reference_price=price and Decimal(price), **sides
    )
    return [(side.deliveries.get().shares, str(side.strike_amount), str(side.fraction_amount)) for side in booked]


def test_a_call_and_its_assignment_mirror_each_other(adjusted):
    assert book(adjusted, ADJUSTED_CALL, 5) == [(500, "-31905.00", "4.83"), (-500, "31905.00", "-4.83")]
    assert (adjusted.positions(EX)[ADJUSTED_CALL], adjusted.positions(EX, "B")[ADJUSTED_CALL]) == ((15, 0), (0, 15))
    assert dict(CashEntry.objects.values_list("kind", "value_date")) == {"fraction": may(8), "strike": may(11)}


def test_a_put_delivers_the_shares(adjusted):
    # 3 × 0.3026 × (67.79 − 67.00) = 0.717162
    assert book(adjusted, ADJUSTED_PUT, 3, writer=None) == [(-300, "20337.00", "0.72")]


def test_the_fraction_costs_money_out_of_the_money(adjusted):
    assert book(adjusted, ADJUSTED_CALL, 10, price="60", writer=None)[0][2] == "-11.53"  # 3.026 × −3.81


def test_the_exchanges_own_split_is_followed(adjusted):
    header = "product,expiry,call_put,strike,version,deliverable_shares"
    adjusted.load("series", f"{header}\nHOT,2015-06-19,C,63.81,1,99")
    assert book(adjusted, ADJUSTED_CALL, 1, writer=None) == [(99, "-6317.19", "4.16")]  # 1.3026 × 3.19


def test_the_reference_price_defaults_to_the_days_close(adjusted):
    with refused("there is no closing price for 2015-05-07"):
        book(adjusted, ADJUSTED_CALL, 5, price=None)
    adjusted.close_at(EX, "67.00")
    assert book(adjusted, ADJUSTED_CALL, 5, price=None)[0][2] == "4.83"


def test_a_whole_size_needs_no_reference_price(hochtief):
    assert book(hochtief, CALL, 1, price=None, day=CUM, writer=None) == [(100, "-6400.00", "0.00")]
    assert hochtief.cash(CUM) == [("strike", "-6400.00")]


def test_loading_the_days_file_again_does_not_undo_an_exercise(hochtief):
    book(hochtief, CALL, 1, day=CUM)
    book(hochtief, CALL, 2, day=CUM)
    assert "from before an exercise" in hochtief.hold(CUM, {CALL: 20}).warnings[0]
    assert hochtief.positions(CUM) == {CALL: (17, 0)}


def test_the_days_first_file_counts_but_is_questioned(adjusted):
    book(adjusted, ADJUSTED_CALL, 5)
    assert "Do the figures include it?" in adjusted.hold(EX, {ADJUSTED_CALL: 20, JUNE: 0}).warnings[0]
    assert adjusted.positions(EX) == {ADJUSTED_CALL: (20, 0)}


@pytest.mark.parametrize(
    ("key", "quantity", "options", "sentence"),
    [
        (ADJUSTED_CALL, 21, {}, "A is long 20 of HOT 2015-06-19 C 63.81 v1 and cannot exercise 21"),
        (ADJUSTED_CALL, 1, {"writer": "A"}, "A is short 0 of HOT 2015-06-19 C 63.81 v1 and cannot be assigned 1"),
        (ADJUSTED_CALL, 0, {}, "at least 1"),
        (ADJUSTED_CALL, 1, {"price": "-1"}, "reference price cannot be negative"),
        (ADJUSTED_CALL, 1, {"holder": None, "writer": None}, "Name the account"),
        (ADJUSTED_CALL, 1, {"day": may(9)}, "it is a Saturday"),
        (CALL, 1, {"day": CUM}, "is final"),
        (JUNE, 1, {}, "is a future"),
    ],
)
def test_refusals(adjusted, key, quantity, options, sentence):
    before = everything()
    with refused(sentence):
        book(adjusted, key, quantity, **options)
    assert everything() == before
