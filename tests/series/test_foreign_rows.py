"""What the book settles about another system's file, and loading a file that is right only in part."""

from decimal import Decimal

import pytest

from series.models import Contract, Product
from series.settlement_prices import prices_on
from tests.desk import CALL, CUM, EVN_ISIN, EX, HOT_ISIN, JUNE, everything, may
from tests.support import refused

HELD = "account,product,expiry,call_put,strike,long,short"
PRICED = "product;expiry;call_put;strike;settlement_price"


def test_lots_and_sides_add_up_but_a_repeated_lot_is_refused(listed):
    rows = "account,instrument,side,qty,Lot\nA,HOTF JUN15,Long,15,1\nA,HOTF JUN15,Long,5,2\nA,HOTF JUN15,Short,4,2"
    listed.load("positions", rows, CUM)
    assert listed.positions(CUM) == {JUNE: (20, 4)}
    with refused("row 5: HOTF 2015-06-19 is in the file twice for A"):
        listed.load("positions", f"{rows}\nA,HOTF JUN15,Long,5,2", CUM)


def test_other_instruments_are_left_out_and_counted(listed):
    rows = ["HOTF,JUN15,,,1,0,Equity", "HOT,,,,500.5,0,STK", "OXYZ,JUN15,C,9000,5,0,Index Option", "FDAX,JUN15,,,5,0,"]
    summary = listed.load("positions", "\nA,".join([f"{HELD},Asset Class", *rows]), CUM)
    assert listed.positions(CUM) == {JUNE: (1, 0)}
    assert "3 rows about other instruments were left out: STK 1, Index Option 1, FDAX 1." in summary.warnings
    with refused("There is no product XYZ"):
        listed.load("positions", f"{HELD},type\nA,XYZ,JUN15,C,9,5,0,Equity", CUM)


def test_prices_may_repeat_lack_or_have_their_currency(listed):
    rows = f"{PRICED}\nHOT;JUN15;C;64;4,35 €\nHOT;JUN15;C;64;EUR 4,35\nHOTF;JUN15;;;n/a"
    assert listed.load("prices", rows, CUM).warnings == ["1 row has no price, and was left out."]
    assert list(prices_on(CUM).values()) == [Decimal("4.35")]
    with refused("row 5: HOT 2015-06-19 C 64.00 v0 is in the file twice", "row 6: its figure is in CHF, but HOTF is"):
        listed.load("prices", f"{rows}\nHOT;JUN15;C;64;4,36\nHOTF;JUN15;;;66 CHF", CUM)


def test_the_book_settles_how_strikes_are_written(listed):
    summary = listed.load("positions", f"{HELD}\nA,HOT,JUN15,C,6400,7,0", CUM)
    assert listed.positions(CUM) == {CALL: (7, 0)}
    assert "with 2 implied decimals" in summary.warnings[0]
    listed.load("prices", f"{PRICED}\nHOT;JUN15;C;64.000;4", CUM)
    assert list(prices_on(CUM)) == [listed.contract(CALL, CUM).pk]
    with refused('"7700" is unlikely for HOT', "--strike-decimals"):
        listed.load("series", "product,expiry,call_put,strike\nHOT,JUN15,C,7700", CUM)


def test_an_unread_column_of_sizes_is_a_question(listed):
    with refused("The column Einh of", "could be the contract size"):
        listed.load("series", "product,expiry,Einh\nHOTF,MAR16,10", CUM)


def test_new_series_are_listed_by_choice(listed):
    rows = f"{HELD}\nA,HOT,JUN15,C,66,7,0\nB,HOT,JUN15,C,66.00,0,7"
    with refused("is not listed"):
        listed.load("positions", rows, CUM)
    assert "The series HOT 2015-06-19 C 66.00 v0 is new." in listed.load("positions", rows, CUM, list_new=True).warnings
    assert listed.positions(CUM) == {"HOT 2015-06-19 C 66.00 v0": (7, 0)}


@pytest.mark.parametrize(
    ("key", "why"),
    [
        ("JUN15;C;63,80;0", "very near the adjusted series HOT 2015-06-19 C 63.81 v1"),
        ("JUN15;C;71,79;0", "looks like an adjusted one"),
        ("JUN15;C;72;1", "Only a plain series of version 0"),
        ("JUN15;C;7200,0;0", "far from the share's price"),
        ("2015-06-17;C;72;0", "No other contract on the share expires"),
    ],
)
def test_a_key_that_looks_wrongly_adjusted_or_mistyped_is_never_listed(hochtief, applied, key, why):
    before = everything()
    with refused("this file cannot list it", why):
        hochtief.load("prices", f"product;expiry;call_put;strike;version;price\nHOT;{key};1,5", EX, list_new=True)
    assert everything() == before


def test_a_stale_key_is_never_listed(hochtief):
    hochtief.list_series("HOT 2015-06-19 C 40.00 v0", day=CUM)
    hochtief.applied()
    count = Contract.objects.count()
    with refused("this file cannot list it", "became 39.88 v1"):
        hochtief.load("positions", f"{HELD}\nA,HOT,JUN15,C,40.00,1,0", EX, list_new=True)
    assert Contract.objects.count() == count


@pytest.fixture
def two_shares(listed):
    listed.add_products(EVN_ISIN, "EVN AG", EVNF="stock_future")
    listed.list_series("EVNF 2015-06-19", day=may(4))
    return listed


@pytest.mark.parametrize("bad", ["A,HOT,JUN15,C,64,x,0", "A,HOT,JUN15,C,61,1,0", "A,HOTT,JUN15,C,64,1,0"])
def test_a_bad_row_stops_its_share_alone_if_the_user_chooses(two_shares, bad):
    summary = two_shares.load("positions", f"{HELD}\nA,HOTF,JUN15,,,2,0\n{bad}\nA,EVNF,JUN15,,,3,0", CUM, skip_bad=True)
    assert two_shares.positions(CUM) == {"EVNF 2015-06-19": (3, 0)}
    assert [fault.place[-5:] for fault in summary.faults] == ["row 3"]
    assert any("Nothing was loaded for" in each and "HOTF" in each for each in summary.warnings)


@pytest.mark.parametrize("bad", ["A,,JUN15,C,64,1,0", "A,1,HOT,JUN15,C,64,1,0"])
def test_a_bad_row_whose_share_cannot_be_told_stops_the_file(two_shares, bad):
    before = everything()
    with refused("row 3"):
        two_shares.load("positions", f"{HELD}\nA,HOTF,JUN15,,,2,0\n{bad}\nA,EVNF,JUN15,,,3,0", CUM, skip_bad=True)
    assert everything() == before


def test_errors_come_in_row_order_under_the_files_headings(two_shares):
    rows = ["A;EVNF;JUL15;1", "A;HOTF;JUN15;x", ";HOTF;SEP15;1", *[f"A{each};EVNF;JUN15;1" for each in range(6)]]
    with refused("in column Menge", "column Konto has no value") as caught:
        two_shares.load("positions", "\n".join(["Konto;Produkt;Verfall;Menge", *rows, "B;HOTF;JUN15;y"]), CUM)
    assert [fault.place.split()[-1] for fault in caught.value.faults] == ["2", "3", "4", "11"]


def test_of_a_price_history_only_the_given_day_is_taken(listed):
    rows = "Kursdatum;Produkt;Verfall;Kurs\n06.05.2015;HOTF;JUN15;66,5\n05.05.2015;HOTF;JUN15;65"
    assert "Rows for other days: 1." in listed.load("prices", rows, CUM).warnings[0]
    assert (list(prices_on(CUM).values()), prices_on(may(5))) == ([Decimal("66.5")], {})


@pytest.mark.parametrize("skip_bad", [False, True])
@pytest.mark.parametrize("total", ["(9 rows)", "Total,,,99,"])
def test_no_row_that_is_left_out_switches_a_total_off(listed, total, skip_bad):
    rows = "account,product,expiry,qty,type\nA,HOTF,JUN15,5,Future\nA,EUR,,1200.50,Cash"
    with refused("Has the file been cut"):
        listed.load("positions", f"{rows}\n{total}", CUM, skip_bad=skip_bad)
    assert listed.load("positions", f"{rows}\nTotal,,,5,\nTotal,,,1205.50,", CUM).added == 1


def test_a_currency_in_the_heading_counts(listed):
    with refused("its figure is in CHF, but HOTF is quoted in EUR"):
        listed.load("prices", "product,expiry,Settlement (CHF)\nHOTF,JUN15,70.5", CUM)


def test_a_product_that_is_only_called_a_future(listed):
    listed.add_products(HOT_ISIN, "Hochtief AG", H2OT="dividend_future")
    summary = listed.load("products", f"Symbol,Type,ISIN\nH2OT,FUT,{HOT_ISIN}\nHOTP,Future,{HOT_ISIN}")
    assert summary.warnings == ["These futures are taken for stock futures. Check that none is of another type: HOTP."]
    assert [Product.objects.get(code=code).type for code in ("H2OT", "HOTP")] == ["dividend_future", "stock_future"]


def test_prices_with_implied_decimals_are_never_taken_as_they_stand(listed):
    with refused("its prices are all whole numbers"):
        listed.load("prices", f"{PRICED}\nHOT;JUN15;C;6400;435\nHOTF;JUN15;;;6631", CUM)
    headings = "product;Expiry (YYMMDD);call_put;Strike (2 implied decimals);Settle Price;Settle Price Decimals"
    listed.load("prices", f"{headings}\nHOT;150619;C;6400;435;2\nHOTF;150619;;;663125;4", CUM)
    assert sorted(prices_on(CUM).values()) == [Decimal("4.35"), Decimal("66.3125")]


def test_a_product_may_be_named_by_its_isin(listed):
    option, future = "DE000A0C31M2", "DE000A0G9CN5"  # made up
    Product.objects.filter(code="HOT").update(isin=option)
    Product.objects.filter(code="HOTF").update(isin=future)
    rows = (
        f"account,ISIN,expiry,call_put,strike,long,short\nA,{option},JUN15,C,6400,7,0\nA,{future.lower()},JUN15,,,2,0"
    )
    listed.load("positions", rows, CUM)
    assert listed.positions(CUM) == {CALL: (7, 0), JUNE: (2, 0)}
    listed.load("prices", f"{PRICED}\n{future};JUN15;;;66,5\nHOT;JUN15;C;64;4", CUM)
    assert sorted(prices_on(CUM).values()) == [4, Decimal("66.5")]
    with refused(f"row 4: No product has the ISIN {HOT_ISIN} on 2015-05-06"):
        listed.load("positions", f"{rows}\nA,{HOT_ISIN},JUN15,,,1,0", CUM)
    Product.objects.filter(code="HOTF").update(isin=option)
    with refused(f"row 2: {option} could be HOT or HOTF"):
        listed.load("positions", rows, CUM)
