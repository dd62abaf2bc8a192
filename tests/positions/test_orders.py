import pytest

from positions.models import Order
from tests.desk import CALL, CUM, EX
from tests.support import refused

HEADER = "account,reference,product,expiry,kind,side,quantity,price,deleted"


def test_an_old_file_does_not_bring_deleted_orders_back(hochtief):
    hochtief.order("1", CALL)
    action = hochtief.applied()
    assert hochtief.order("1", CALL).warnings == [f"The order 1 of A was deleted ({action}) and stays deleted."]
    assert not Order.objects.live_on(EX).exists()


def test_a_file_deletes_an_order(hochtief):
    row = "A,1,HOTF,2015-06-19,order,buy,5,"
    hochtief.load("orders", f"{HEADER}\n{row},")
    assert hochtief.load("orders", f"{HEADER}\n{row},true").closed == 1
    assert not Order.objects.live_on(CUM).exists()


@pytest.mark.parametrize(
    ("row", "sentence"),
    [
        ("A,1,HOTF,2015-06-19,order,buy,5,1,", "The order 1 of A has other terms"),
        ("A,2,HOTF,2015-06-19,quote,buy,5,,", "A quote needs a price"),
        ("A,2,HOTF,2015-06-19,order,hold,5,,", '"hold" is neither buy nor sell'),
        ("A,2,HOTF,2015-06-19,order,buy,0,,", "at least 1"),
        ("A,2,HOTF,2015-06-19,order,buy,1,,true", "has no order 2 to delete"),
    ],
)
def test_bad_rows(hochtief, row, sentence):
    hochtief.order("1", CALL)
    with refused(sentence):
        hochtief.load("orders", f"{HEADER}\n{row}")


def test_an_order_cannot_be_dated_ahead(hochtief):
    with refused("after the business date 2015-05-06"):
        hochtief.order("1", CALL, EX)
