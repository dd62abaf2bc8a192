from decimal import Decimal

import pytest

from backoffice.actors import SYSTEM
from backoffice.audit.trail import operation
from backoffice.models import AuditEntry
from backoffice.tables import parse_table
from series.files.prices import PricesFile
from series.keys import SeriesKey
from series.listing import NewContract, append_contracts
from series.models import Contract, Product, Underlying
from tests.desk import ADJUSTED_CALL, CALL, CUM, EVN_ISIN, EX, HOT_ISIN, JUNE, everything, may
from tests.support import refused

PRODUCTS = "product,type,underlying_isin,underlying_name,currency"
SERIES = "product,expiry,call_put,strike,version,contract_size,deliverable_shares"


@pytest.mark.parametrize(
    ("kind", "text", "sentence"),
    [
        ("products", f"{PRODUCTS}\nEVN,option,AT0000741054,EVN AG,EUR", "row 2: in column underlying_isin, The ISIN"),
        ("products", f"{PRODUCTS}\nEVN,option,{EVN_ISIN},EVN AG,Euro", "currency"),
        ("products", f"{PRODUCTS}\nEVN,option,{EVN_ISIN},EVN,EUR\nEVN,option,{EVN_ISIN},EVN,EUR", "in the file twice"),
        ("products", f"{PRODUCTS}\nA,option,{EVN_ISIN},EVN,EUR\nB,option,{EVN_ISIN},NVE,EUR", "in an earlier row"),
        ("products", f"{PRODUCTS}\nHOT,option,{EVN_ISIN},EVN AG,EUR", "The underlying of HOT is Hochtief AG"),
        ("products", f"{PRODUCTS}\nHOT1,option,{HOT_ISIN},,CHF", "Strikes are in the share's currency"),
        ("products", f"{PRODUCTS},contract_size\nHOT1,option,{HOT_ISIN},,,0", "size must be more than zero"),
        ("products", f"{PRODUCTS},status\nHOTF,stock_future,{HOT_ISIN},,,retired", "A file cannot make HOTF retired"),
        ("products", f"{PRODUCTS},predecessor\nHOTG,stock_future,{HOT_ISIN},,,HOTF", "only if it brings both"),
        ("series", f"{SERIES}\nHOX,2015-06-19,C,60,,,", "There is no product HOX"),
        ("series", f"{SERIES}\nHOT,2015-06-19,C,60.123,,,", "more than the 2 decimals of HOT"),
        ("series", f"{SERIES}\nHOT,2015-06-19,C,0,,,", "strike must be more than zero"),
        ("series", f"{SERIES}\nHOT,2015-06-19,C,60,1,,", "needs its contract size"),
        ("series", f"{SERIES}\nHOT,2015-04-17,C,60,,,", "expires before its listing"),
        ("series", f"{SERIES}\nHOT,2015-06-19,C,60,,,101", "cannot deliver 101 shares"),
        ("series", f"{SERIES}\nHOT,2015-06-19,C,64,,50,", "is in use. It can be changed under four eyes"),
        (
            "series",
            f"{SERIES}\nHOT,2015-06-19,C,60,,,\nHOT,2015-06-19,C,60.00,,,",
            "row 3: HOT 2015-06-19 C 60.00 v0 is",
        ),
        ("series", f"{SERIES}\nHOTF,2015-12-18,,,1,100,", "not a version that HOTF can have"),
        ("series", "product,expiry,suspended\nHOTF,2015-06-19,true", "A file cannot suspend HOTF 2015-06-19"),
        ("prices", "product,expiry,settlement_price\nHOTF,2015-06-19,-1", "cannot be negative"),
        ("prices", "product,expiry,settlement_price\nHOTF,2015-07-17,1", "is not listed on 2015-05-06"),
        ("prices", "date,product,expiry,settlement_price\n2015-05-09,HOTF,2015-06-19,1", "it is a Saturday"),
        ("closing-prices", f"isin,closing_price\n{HOT_ISIN},0", "closing price must be more than zero"),
        ("closing-prices", f"isin,closing_price\n{EVN_ISIN},1", "No share in the book has the ISIN"),
        ("closing-prices", f"isin,closing_price\n{HOT_ISIN},1\n{HOT_ISIN},2", "in the file twice"),
        ("closing-prices", f"date,isin,closing_price\n{CUM},{HOT_ISIN},1\n2150-05-06,{HOT_ISIN},1", "in the future"),
        ("closing-prices", "isin,volume\nx,1", "has no column closing_price"),
    ],
)
def test_a_bad_file_is_explained_and_changes_nothing(hochtief, kind, text, sentence):
    before = everything()
    with refused(sentence):
        hochtief.load(kind, text)
    assert everything() == before


def test_every_bad_row_is_reported(listed):
    with refused(
        'row 2: in column expiry, "Soon"',
        "row 3: There is no product HOX",
        'row 4: in column strike, "x"',
        "row 4: in column version",
    ):
        listed.load("series", f"{SERIES}\nHOT,Soon,C,60,,,\nHOX,2015-06-19,C,62,,,\nHOT,2015-06-19,C,x,1.5,,")


def test_a_file_dated_otherwise_than_the_load_is_refused(listed):
    with refused("it is dated 2015-05-05, but the load is for 2015-05-06"):
        listed.load("closing-prices", f"date,isin,closing_price\n2015-05-05,{HOT_ISIN},1", CUM)


def test_a_dry_run_counts_and_writes_nothing(listed):
    before = everything()
    assert listed.hold(CUM, {CALL: 1}, dry_run=True).added == 2
    assert everything() == before


def test_a_reload_updates_names_and_settings(listed):
    tally = listed.load("products", f"{PRODUCTS},price_decimals\nHOTF,stock_future,{HOT_ISIN},HOCHTIEF,,3")
    assert (tally.changed, Underlying.objects.get().name) == (1, "HOCHTIEF")
    assert Product.objects.get(code="HOTF").price_decimals == 3


def test_a_series_that_the_run_listed_is_not_listed_twice(hochtief, applied):
    count = Contract.objects.count()
    assert (hochtief.list_series(CALL).unchanged, Contract.objects.count()) == (1, count)


def test_a_key_that_an_adjusted_series_had_is_listed_with_a_warning(hochtief, applied):
    assert "became 62.9371 v1" in hochtief.list_series("HOT 2015-06-19 C 63.1275 v0 flex").warnings[0]


def test_the_size_of_an_unused_contract_can_be_corrected(listed):
    assert listed.load("series", f"{SERIES}\nHOT,2015-06-19,C,64,,50,").changed == 1
    assert (listed.series(CUM)[CALL].contract_size, listed.series(CUM)[CALL].deliverable_shares) == (50, 50)


def test_a_file_overrides_the_deliverable_shares_from_its_day_on(hochtief, applied):
    override = f"{SERIES}\nHOT,2015-06-19,C,63.81,1,100.3026,99"
    with refused("which is after the business date"):
        hochtief.load("series", override, may(8))
    hochtief.end_of_day(EX)
    hochtief.load("series", override)
    entry = AuditEntry.objects.latest("pk")
    assert [side[ADJUSTED_CALL]["deliverable_shares"] for side in (entry.before, entry.after)] == [100, 99]
    fractions = [hochtief.series(day)[ADJUSTED_CALL].cash_fraction for day in (EX, may(8))]
    assert fractions == [Decimal("0.3026"), Decimal("1.3026")]


def test_the_book_before_an_adjustment_is_final(hochtief, applied):
    for attempt in (
        lambda: hochtief.list_series("HOT 2015-06-19 C 40.00 v0", day=CUM),
        lambda: hochtief.settle(CUM, {JUNE: "66"}),
        lambda: hochtief.hold(CUM, {CALL: 21}),
        lambda: hochtief.order("late", CALL, CUM),
    ):
        with refused("is final, because its contracts were adjusted for the ex-date 2015-05-07"):
            attempt()
    assert hochtief.settle(CUM, {CALL: "4.10"}).added == 1  # a price that played no part


def test_a_book_with_more_than_a_thousand_products_exports(listed):
    share = Underlying.objects.get()
    with operation(SYSTEM) as op:
        products = Product.objects.bulk_create(
            Product(code=f"F{n}", underlying=share, type="stock_future") for n in range(1100)
        )
        append_contracts(op, [NewContract(each, SeriesKey(each.code, may(15)), Decimal(100)) for each in products], CUM)
        op.record("listed", "many products")
    assert len(listed.export("series", CUM).splitlines()) == 1107


def test_a_baskets_weight_may_have_a_decimal_comma(desk):
    def load(weight):
        rows = [f"EVN;option;{EVN_ISIN};EVN AG;EUR;", f"HOT;option;{HOT_ISIN};Hochtief AG;EUR;{EVN_ISIN}={weight}"]
        desk.load("products", "\n".join(["product;type;underlying_isin;underlying_name;currency;basket", *rows]))

    with refused("Is that 1.2500 or 1250?"):
        load("1,250")
    load("1,25")
    assert f"{EVN_ISIN}=1.25" in desk.export("products", CUM)


def test_a_program_can_still_read_one_row_of_prices():
    [row] = parse_table("product,expiry,settlement_price\nHOTF,2015-06-19,66.3125", "prices.csv").rows
    entry = PricesFile().entry(row)
    assert (entry.ref.product, str(entry.price)) == ("HOTF", "66.3125")
