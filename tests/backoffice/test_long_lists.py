"""More accounts and contracts than SQLite allows variables in one statement."""

import sqlite3

import pytest
from django.db import connection

from corpactions.files.kinds import FILE_KINDS
from positions.models import Account, Position
from series.models import Contract, Product
from tests.desk import CALL, CUM, EX, JUNE, KEY_HEADER, key_cells
from tests.support import command

LIMIT, MANY = 999, 1010  # Django's own batches count on 999, so the limit can go no lower


@pytest.fixture
def few_variables(book):
    if connection.vendor != "sqlite":
        pytest.skip("only SQLite has the limit")
    connection.ensure_connection()
    connection.connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, LIMIT)


@pytest.mark.long
def test_a_large_book_goes_through_an_action(listed, few_variables):
    puts = [f"HOT 2015-09-18 P {40 + n / 20:.2f} v0" for n in range(MANY)]
    listed.list_series(*puts)
    held = [f"K{n},{key_cells(key)},1,1" for n, put in enumerate(puts) for key in (put, JUNE)]
    header = f"account,{KEY_HEADER},long,short"
    listed.load("positions", "\n".join([header, *held]), CUM)
    listed.load("positions", f"{header}\nA,{key_cells(CALL)},1,0", CUM)  # it leaves all the others out
    orders = [f"K{n},1,{key_cells(put)},order,buy,5,1.50" for n, put in enumerate(puts)]
    listed.load("orders", "\n".join([f"account,reference,{KEY_HEADER},kind,side,quantity,price", *orders]), CUM)
    listed.settle(CUM, {JUNE: "66.3125"} | dict.fromkeys(puts, "1.50"))
    listed.close_at(CUM, "68.00")

    listed.applied()
    listed.settle(EX, {JUNE: "66.5"})
    for kind in FILE_KINDS:
        listed.export(kind, EX)
    assert listed.load("positions", listed.export("positions", EX), EX).unchanged == 2 * MANY + 1
    listed.end_of_day(EX)
    assert "Verified" in command("verify_audit")[0]
    assert len(Position.objects.open_on(EX).prefetch_related("account", "contract__versions")) == 2 * MANY + 1
    assert connection.connection.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER) == LIMIT


def test_a_long_list_finds_what_a_short_one_does(hochtief, few_variables):
    account, unknown = Account.objects.get(code="A"), range(-MANY, 0)
    assert list(Account.objects.filter(pk__in=[*unknown, None, account.pk])) == [account]
    assert [each.code for each in Account.objects.exclude(pk__in=[*unknown, account.pk])] == ["B"]
    assert Position.objects.filter(account__in=[*unknown, account]).count() == 3
    codes = [*map(str, unknown), 'Ö"%s', "HOT"]
    assert [each.code for each in Product.objects.filter(code__in=codes)] == ["HOT"]
    assert [each.code for each in Product.objects.filter(code__in=[*codes, "HOTF\0"])] == ["HOT"]
    assert not Contract.objects.filter(product__code__in=codes[:-1])
