"""Files in the layouts of Eurex's product list and reference data. The rows are made up."""

from datetime import date
from decimal import Decimal

from corpactions.files.kinds import FILE_KINDS, template_for
from series.models import Contract, Product, Underlying
from series.settlement_prices import prices_on
from tests.desk import ADJUSTED_CALL, CALL, CUM, EX, HOT_ISIN, JUNE, everything

PRODUCT_LIST = f"""\
PRODUCT_ID;PRODUCT_TYPE;PRODUCT_NAME;PRODUCT_GROUP;CURRENCY;PRODUCT_ISIN;UNDERLYING_ISIN;CONTRACT_SIZE;MIN_PRICE_CHANGE
FIDX;FINX;FUT ON AN INDEX;INDEX;EUR;;not an ISIN;25;1;;more
HOTU;FSTK;FUT ON HOCHTIEF USD;STOCK;USD;;{HOT_ISIN};100;.01;;;more
HOT;OSTK;OPT ON HOCHTIEF;STOCK;EUR;{HOT_ISIN};{HOT_ISIN};100;.01;more;cells
HOTG;FSTK;FUT ON HOCHTIEF;STOCK;EUR;;{HOT_ISIN};100;.0001
OIDX;OINX;OPT ON AN INDEX;INDEX;EUR;;;5;.1
"""
REFERENCE_DATA = "Product,CallPut,Strike,ExpirationDate,ContractSize,PreviousDaySettlementPrice,ContractID"


def test_the_product_list_loads_as_it_is(desk):
    tally = desk.load("products", PRODUCT_LIST)
    assert tally.warnings == ["2 products of other types were skipped: FINX 1, OINX 1."]
    assert list(Product.objects.values_list("code", "type", "currency", "price_decimals")) == [
        ("HOT", "option", "EUR", 2),
        ("HOTG", "stock_future", "EUR", 4),
        ("HOTU", "stock_future", "USD", 4),
    ]
    assert list(Underlying.objects.values_list("name", "currency")) == [("HOCHTIEF", "EUR")]
    assert desk.load("products", PRODUCT_LIST).unchanged == 3


def test_it_leaves_names_and_successors_to_the_desk(hochtief, applied):
    assert "HOTG is kept for the successor of HOTF" in hochtief.load("products", PRODUCT_LIST).warnings[1]
    assert Underlying.objects.get().name == "Hochtief AG"


def test_reference_data_lists_series_and_fills_in_the_previous_days_prices(listed):
    rows = "HOT,Call,64,2015-06-19,100,4.1,77\nHOT,Put,50,2015-06-19,100,.05,78"
    tally = listed.load("series", f"{REFERENCE_DATA}\n{rows}", CUM)
    assert (tally.added, tally.unchanged) == (1, 1)
    assert prices_on(date(2015, 5, 5)) == {listed.contract(CALL, CUM).pk: Decimal("4.1")}


def test_reference_data_without_versions_duplicates_no_adjusted_series(hochtief, applied):
    before = everything()
    rows = (
        "HOT,Call,63.81,2015-06-19,100.3026,4.1,1\nHOT,Call,64,2015-06-19,100,,2\nHOTF,,,2015-06-19,100.3026,66.1125,3"
    )
    assert hochtief.load("series", f"{REFERENCE_DATA}\n{rows}", EX).unchanged == 3
    assert everything() == before
    assert ADJUSTED_CALL in hochtief.series(EX)


def test_a_month_means_the_shares_standard_expiry(listed):
    listed.add_products("IT0003132476", "Eni", ENTF="stock_future")
    listed.load("series", "product,expiry\nENTF,JUN25\nHOTF,APR25")  # Good Friday was 18 April 2025
    assert [str(contract) for contract in Contract.objects.order_by("-pk")[:2]] == [
        "HOTF 2025-04-17",
        "ENTF 2025-06-19",
    ]
    listed.load("positions", "Konto;Produkt;Verfall;long;short\nA;hotf;JUN15;1;0\nA;ENTF;JUN25;2;0", CUM)
    assert listed.positions(CUM) == {JUNE: (1, 0), "ENTF 2025-06-19": (2, 0)}


def test_the_templates_load_one_after_the_other(desk):
    assert [desk.load(kind, template_for(kind)).added for kind in FILE_KINDS] == [2, 2, 2, 2, 1, 1, 1, 2, 1, 2, 0]
