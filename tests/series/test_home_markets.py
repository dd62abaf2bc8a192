"""Home markets in Eurex's product list, the table of holidays, and expiries. Rows and prices are made up."""

from datetime import date

from series.days import calendar_for, calendars
from series.models import ClosedDay, Contract, Product, Underlying
from tests.desk import everything
from tests.support import refused

ENEL, STELLANTIS, NOKIA, NESTLE = "IT0003128367", "NL00150001Q9", "FI0009000681", "CH0038863350"
DUMMY = "XC000A2X2F28"
HEADER = "PRODUCT_ID;PRODUCT_TYPE;PRODUCT_NAME;PRODUCT_GROUP;CURRENCY;UNDERLYING_ISIN;SHARE_ISIN;CASH_MARKET_ID"
DIVIDEND_FUTURE = f"E2NL;FSTK;FUT ON ENEL DIV;SINGLE STOCK DIVIDEND FUTURES;EUR;{DUMMY};{ENEL};XMIL"
PRODUCT_LIST = f"""\
{HEADER}
{DIVIDEND_FUTURE}
ENLF;FSTK;FUT ON ENEL;SINGLE STOCK FUTURES;EUR;{ENEL};{ENEL};XMIL
FIAF;FSTK;FUT ON STELLANTIS;SINGLE STOCK FUTURES;EUR;{STELLANTIS};;XMIL
NOKS;FSTK;FUT ON NOKIA SEK;SINGLE STOCK FUTURES;SEK;{NOKIA};{NOKIA};XSTO
NOA3;OSTK;OPT ON NOKIA;EQUITY OPTIONS;EUR;{NOKIA};{NOKIA};XHEL
NESF;FSTK;FUT ON NESTLE;SINGLE STOCK FUTURES;CHF;{NESTLE};{NESTLE};XSWS
"""


def expiries():
    return {code: str(day) for code, day in Contract.objects.values_list("product__code", "expiry_date")}


def test_the_product_list_gives_each_share_its_market_its_dividend_futures_and_its_expiries(desk):
    assert desk.load("products", PRODUCT_LIST).warnings == [
        "These products name another home market than their share has, which stays as it is: NOKS (XSTO).",
        "No holidays are known for XSWS. Check the home market's code, or load its holidays.",
    ]
    markets = {"ENEL": "XMIL", "NESTLE": "XSWS", "NOKIA": "XHEL", "STELLANTIS": "XMIL"}
    assert dict(Underlying.objects.values_list("name", "home_market")) == markets
    assert Product.objects.values_list("type", "underlying__isin").get(code="E2NL") == ("dividend_future", ENEL)
    assert desk.load("products", PRODUCT_LIST).unchanged == 6

    desk.load("series", "product,expiry\nE2NL,DEC27\nENLF,DEC27\nFIAF,DEC27\nNOKS,JUN26")
    assert expiries() == {"E2NL": "2027-12-17", "ENLF": "2027-12-16", "FIAF": "2027-12-16", "NOKS": "2026-06-18"}


def test_a_dividend_future_leaves_its_dummy_share_unless_it_has_series(desk):
    desk.add_products(DUMMY, "ENEL DIV", E2NL="stock_future", E3NL="stock_future")
    desk.list_series("E3NL 2027-12-17")
    summary = desk.load("products", "\n".join([HEADER, DIVIDEND_FUTURE, DIVIDEND_FUTURE.replace("E2NL", "E3NL")]))
    assert f"E3NL belongs to the share {ENEL}, but has series under {DUMMY}." in summary.warnings[0]
    assert dict(Product.objects.values_list("code", "underlying__isin")) == {"E2NL": ENEL, "E3NL": DUMMY}


def test_a_month_that_was_listed_on_a_holiday_is_found_and_settles_at_the_last_price(desk):
    desk.add_products(NOKIA, "Nokia", NOKF="stock_future")
    desk.load("series", "product,expiry\nNOKF,JUN26")
    summary = desk.load("products", f"product,type,underlying_isin,home_market\nNOKF,stock_future,{NOKIA},XHEL")
    assert summary.warnings == [
        "Contracts of NOKF expire on 2026-06-19, which is a holiday of the home market XHEL. "
        "Move their expiry if it is really 2026-06-18."
    ]
    assert desk.load("series", "product,expiry\nNOKF,JUN26").unchanged == 1
    desk.hold(date(2026, 6, 17), {"NOKF 2026-06-19": 10})
    for day, price in ((17, "4.00"), (18, "4.10")):
        desk.load("prices", f"product,expiry,settlement_price\nNOKF,JUN26,{price}", date(2026, 6, day))
    desk.end_of_day(date(2026, 6, 22))
    assert Underlying.objects.get().progress.waiting_for == ""
    assert [desk.cash(date(2026, 6, day)) for day in (18, 19, 22)] == [
        [("variation_margin", "100.00")],
        [],
        [("final_settlement", "0.00")],
    ]


def test_a_table_adds_closed_days_and_overrides_holidays(desk):
    table = """
        Datum;Markt;Status;Grund
        29.05.2025;XVTX;offen;Made up
        09.06.2025;;open;
        09.06.2025;xosl;closed;
        10.06.2025;XSWX;;
        11.06.2025;all;closed;
        24.12.2025;;closed;
        31.12.2025;SEK;open;
        12.06.2025;GBP;closed;
    """
    assert desk.load("holidays", table).added == 8
    by_market = calendars(["", "XSWX", "XOSL", "XSTO"])
    days = [date(2025, 5, 29), *(date(2025, 6, day) for day in (9, 10, 11))]
    assert {market: [each.is_open(day) for day in days] for market, each in by_market.items()} == {
        "": [True, True, True, False],
        "XSWX": [True, True, False, False],
        "XOSL": [False, False, True, False],
        "XSTO": [False, True, True, False],
    }
    asked = [("EUR", 12, 23), ("SEK", 12, 30), ("EUR", 6, 10), ("GBX", 6, 10)]
    paid = [calendar_for().value_date(currency, date(2025, month, day)) for currency, month, day in asked]
    assert [f"{day:%m-%d}" for day in paid] == ["12-24", "12-31", "06-12", "06-13"]

    summary = desk.load("holidays", "date,market\n2025-05-29,XSWX\n2025-06-10,XSWX")
    assert (summary.changed, summary.unchanged, ClosedDay.objects.count()) == (1, 1, 8)
    assert not calendars(["XVTX"])["XVTX"].is_open(days[0])


def test_a_bad_table_of_holidays_changes_nothing(desk):
    before = everything()
    for rows, why in {
        "2025-05-31,XSWX,open": "2025-05-31 cannot be open, because it is a Saturday",
        "2025-12-24,XLON,open": "XLON cannot be open on 2025-12-24, when the whole exchange is closed",
        "2025-05-28,XSWX,shut": "is neither open nor closed",
        "2025-05-28,Zurich,closed": "Give a market such as XSWX",
        "2025-05-28,XSWX,open\n2025-05-28,XVTX,closed": "both as open and as closed",
    }.items():
        with refused(why):
            desk.load("holidays", f"date,market,status\n2025-06-02,XSWX,closed\n{rows}")
    with refused("has no column market"):
        desk.load("holidays", "date,reason\n2025-05-29,Ascension")
    assert everything() == before
