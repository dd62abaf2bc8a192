"""Answers on their way into the book: fetched by the command, uploaded, or loaded. All of them are made up."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError

from corpactions.files.originals import opened
from corpactions.files.uploads import process_upload, release_upload
from corpactions.models import Upload
from series.models import ClosedDay, Product, Underlying
from series.settlement_prices import prices_on
from tests.clerk import Clerk
from tests.corpactions.files.arriving import arrive
from tests.corpactions.reference_data.stand_in import KEY, broken, contract, holiday, price, product, response
from tests.desk import ADJUSTED_CALL, CALL, CUM, EVN_ISIN, EX, FLEX, HOT_ISIN, JUNE, SEPTEMBER, everything, may
from tests.support import command

NEW_PUT = "HOT 2015-09-18 P 70.00 v0"


def fetch(*arguments):
    return command("fetch_reference_data", *arguments)


def waiting(*arguments):
    """The upload that the fetch leaves for a person."""
    with pytest.raises(CommandError, match="Nothing was loaded"):
        fetch(*arguments)
    return Upload.objects.latest("pk")


def load_it(desk, upload):
    release_upload(desk.operator, upload)
    process_upload(upload.pk)
    upload.refresh_from_db()
    assert upload.status == "loaded", upload.result


def warnings_of(upload):
    return "\n".join(upload.result["warnings"])


def priced(desk, day=CUM):
    prices = prices_on(day)
    return {key: prices[terms.contract_id] for key, terms in desk.series(day).items() if terms.contract_id in prices}


@pytest.fixture
def saved(tmp_path):
    def load(kind, text, *options):
        (path := tmp_path / "saved.json").write_text(text)
        return "".join(command("load", kind, path, *options))

    return load


def test_it_is_off_until_an_address_and_a_key_are_set(book, service, settings):
    for url, key in ((service.url, ""), ("", KEY)):
        settings.REFERENCE_DATA_URL, settings.REFERENCE_DATA_KEY = url, key
        with pytest.raises(CommandError, match="is off until both CORPACTIONS_REFERENCE_DATA_URL and"):
            fetch("products", "--share", HOT_ISIN)
    assert service.requests == []


@pytest.mark.both_databases
def test_clean_series_and_prices_load_by_themselves_and_keep_their_original(hochtief, service):
    service.rows["Contracts"] += [contract(7, NEW_PUT), contract(8, "ALV 2015-06-19 C 150.00 v0")]
    assert fetch("series") == ("eurex-series-2015-05-06.json: 1 added, 0 changed, 0 closed, 6 unchanged.\n", "")
    assert NEW_PUT in hochtief.series(CUM)
    assert {each["variables"]["Product"] for each in service.requests} == {"HOT", "HOTF"}
    upload = Upload.objects.get()
    assert (upload.channel, upload.uploaded_by) == ("service", None)
    with opened(upload) as opener, opener() as original:
        assert original.read().splitlines() == service.sent

    assert "2 added, 0 changed, 0 closed, 1 unchanged" in fetch("prices", "--date", CUM)[0]
    assert priced(hochtief) == {CALL: Decimal("4.85"), JUNE: Decimal("66.3125"), SEPTEMBER: Decimal("66.5")}
    assert KEY not in repr(everything())
    command("verify_audit")


def test_nothing_is_stored_after_a_failure(hochtief, service, tmp_path):
    auditor = hochtief.person("auditor", "auditor")
    before = everything()
    with pytest.raises(CommandError, match="no settlement prices for 2015-05-05"):
        fetch("prices")
    service.script = {len(service.requests) + 4: lambda: setattr(service, "day", EX)}
    with pytest.raises(CommandError, match="changes its date"):
        fetch("series")
    service.rows["Contracts"][-1]["ContractSize"] = broken("No size")
    with pytest.raises(CommandError, match="reports errors"):
        fetch("series", "--output", tmp_path / "answer.json")
    with pytest.raises(CommandError, match="has no role"):
        fetch("series", "--user", auditor.name)
    assert (everything(), list(tmp_path.iterdir())) == (before, [])


def test_a_named_share_comes_into_an_empty_book_once_a_person_has_looked(desk, service, tmp_path):
    service.rows["ProductInfos"] += [
        product("HOTE", SettlementType="CASH", TickSize=0.001),
        product("H2OT", "FUTURE", "SINGLE STOCK DIVIDEND FUTURES", UnderlyingISIN="XC000A2X2F28", ContractSize=1000),
        product("HOTB", "FUTURE", "BASKET THINGS"),
        product("HOTD", "FUTURE", None, ProductTypeCode="FSTK", UnderlyingISIN="XC000A2X2F28"),
        product("HOTP", "FUTURE", "STOCK FUTURES", Currency="GBP"),
        product("HOTW", SettlementType="WEEKLY"),
        product("EVN", isin=EVN_ISIN),
    ]
    service.rows["Contracts"].append(contract(9, "HOTE 2015-06-19 C 64.00 v0", ExerciseStyle="EUROPEAN"))
    with pytest.raises(CommandError, match="Name a share"):
        fetch("products")
    upload = waiting("products", "--share", HOT_ISIN)
    assert not Product.objects.exists()
    for phrase in ('ProductType "BASKET THINGS" is no known type', "HOTD is left out", "pounds or pence", '"WEEKLY"'):
        assert phrase in warnings_of(upload)
    assert "Check that none is of another type: HOTF." in warnings_of(upload)
    load_it(desk, upload)
    assert list(Product.objects.values_list("code", "type", "contract_size", "price_decimals", "underlying__isin")) == [
        ("H2OT", "dividend_future", 1000, 4, HOT_ISIN),
        ("HOT", "option", 100, 2, HOT_ISIN),
        ("HOTE", "option", 100, 3, HOT_ISIN),
        ("HOTF", "stock_future", 100, 4, HOT_ISIN),
    ]
    options = Product.objects.filter(type="option").values_list("exercise_style", "settlement")
    assert list(options) == [("american", "physical"), ("european", "cash")]

    _, warned = fetch("series", "--output", path := tmp_path / "series.json")
    assert (warned, desk.series(CUM)) == ("Warning: The service has nothing for H2OT.\n", {})
    command("load", "series", path)
    assert {CALL, FLEX, "HOT 2015-06-19 C 0.01 v0 LEPO", JUNE} < desk.series(CUM).keys()


def test_the_service_does_not_change_the_book_by_itself(hochtief, service):
    assert "2 unchanged" in fetch("products")[0]
    assert Underlying.objects.get().name == "Hochtief AG"
    service.rows["ProductInfos"][0]["Currency"], service.rows["ProductInfos"][1]["ContractSize"] = "CHF", 10
    upload = waiting("products")
    assert 'The service\'s Currency of HOT is "CHF", which does not fit the book.' in warnings_of(upload)
    assert upload.result["counts"]["changed"] == 1

    service.rows["Contracts"][-1]["ContractSize"] = 100.3026
    assert waiting("series").result["concerns"] == ["It would do more than add series or prices."]
    service.rows["Contracts"][-2]["ContractSize"] = 100.3026
    assert "has the size 100, not 100.3026, and is in use" in waiting("series").result["errors"][0]
    assert {each.contract_size for each in (*Product.objects.all(), *hochtief.series(CUM).values())} == {100}


def test_nulls_and_unknown_values_are_reported_and_wait_for_a_person_once(hochtief, service):
    service.rows["Contracts"] += [
        contract(10, NEW_PUT, ExerciseStyle="BERMUDAN"),
        contract(11, "HOT 2015-09-18 X 70.00 v0"),
        contract(12, "HOT 2015-09-18 C 72.00 v0", VersionNr=None),
        contract(13, "HOT 2015-09-18 C 74.00 v0", Strike=None),
        contract(14, "HOTF 2015-12-18", None),
        contract(15, "HOTF 2015-12-18", ExpirationDate=None),
        contract(16, "HOTF 2015-03-20"),
    ]
    upload = waiting("series")
    assert upload.result["warnings"] == [
        'ExerciseStyle "BERMUDAN" of HOT is not understood, and not used.',
        'One row of HOT is left out. It is not known what CallPut "X" means here.',
        "One row of HOT is left out. The service gives no VersionNr.",
        "One row of HOT is left out. The service gives no Strike.",
        "One row of HOTF is left out. The service gives no ExpirationDate.",
        "One row of HOTF is left out. The service gives no ContractSize.",
    ]
    load_it(hochtief, upload)
    assert upload.result["changes"] == [f"Add {NEW_PUT}, size 100"]
    service.rows["Contracts"].append(contract(17, "HOTF 2016-03-18"))
    assert "1 added" in fetch("series")[0]


def test_an_adjustment_that_the_book_lacks_is_not_listed_and_always_waits(hochtief, service):
    adjusted = {"PreviousStrike": 64, "CapitalAdjusmentDate": str(CUM)}
    service.rows["Contracts"][0] = contract(1, ADJUSTED_CALL, 100.3026, **adjusted)
    service.rows["Contracts"][1]["ExerciseStyle"] = "EUROPEAN"
    load_it(hochtief, upload := waiting("series"))
    assert f"to terms that the book lacks: {ADJUSTED_CALL}. They are left out." in warnings_of(upload)
    assert "gives HOT another exercise style" in warnings_of(upload)
    assert ADJUSTED_CALL not in hochtief.series(CUM)

    service.rows["Contracts"].append(contract(20, "HOT 2015-09-18 P 59.82 v1", 100.3026, DeliverySize=100))
    upload = waiting("series")
    assert "new to the book, but have been adjusted: HOT 2015-09-18 P 59.82 v1" in warnings_of(upload)
    assert upload.result["concerns"][-1] == "The service and the book disagree. Read the warnings."


def test_a_price_is_taken_only_if_it_is_clear_whose_it_is(hochtief, saved):
    own = {"SettlementDate": str(CUM)}
    contracts = [
        contract(1, CALL, SettlementPrice=4.85, **own),
        contract(2, "HOT 2015-06-19 P 68.00 v0"),
        contract(3, "HOT 2015-06-19 C 0.01 v1", CapitalAdjusmentDate=str(EX), SettlementPrice=67.8, **own),
        contract(5, JUNE),
        contract(6, SEPTEMBER),
        contract(7, NEW_PUT, SettlementPrice=5, **own),
    ]
    prices = [price(1, "HOT", 4.9, kind="X2"), price(1, "HOT", 4.85), price(2, "HOT", 2), price(2, "HOT", 2.1)]
    prices += [price(6, "HOTF", 66.5), price(6, "HOTF", 66.6, kind="X2"), price(5, "HOTF", 66, may(5), "X2")]
    prices += [price(6, "HOTF", 66.1, may(5), "X3"), price(6, "HOTF", None), price(99, "HOTF", 1)]
    answer = response(Contracts=contracts, SettlementPrices=prices)
    said = saved("prices", answer, "--date", CUM)
    assert priced(hochtief) == {CALL: Decimal("4.85"), JUNE: Decimal("66.3125"), SEPTEMBER: Decimal("66.5")}
    assert priced(hochtief, may(5)) == {}
    for phrase in (
        "which of the service's prices",
        "may have adjusted",
        "which contracts",
        "out: 1.",
    ):
        assert phrase in said
    assert "PriceType" not in said
    assert 'PriceType "X3" means' in saved("prices", answer)
    assert priced(hochtief, may(5)) == {SEPTEMBER: Decimal("66.1")}
    with pytest.raises(CommandError, match="no settlement prices for 2015-05-04, only for 2015-05-05, 2015-05-06"):
        saved("prices", answer, "--date", may(4))


def test_colliding_keys_and_british_strikes(desk, saved):
    desk.add_products(EVN_ISIN, "Made up AG", MUP="option")
    desk.add_products(HOT_ISIN, "Made up plc", "GBX", MUL="option")
    twin, penny = "MUP 2015-06-19 C 0.02 v1", "MUP 2015-06-19 C 0.01 v1"
    rows = [
        contract(pk, key, size, PreviousStrike=before, SettlementDate=str(CUM), SettlementPrice=figure)
        for pk, key, size, before, figure in [
            (1, twin, 250, 0.04, 0.01),
            (2, twin, 250, 0.05, 0.01),
            (3, penny, 250, 0.01, 0.02),
            (4, penny, 251, 0.02, 0.03),
            (5, "MUP 2015-09-18 C 0.01 v1", 250, None, None),
            (6, "MUL 2015-06-19 C 4.60 v0", 1000, None, None),
        ]
    ]
    said = saved("series", answer := response(Contracts=rows))
    assert "5 added" in said
    assert "whether the series is a LEPO" in said
    assert "strikes of MUL. Check whether they are in pounds or in pence." in said
    assert desk.series(CUM)[f"{penny} LEPO"].contract_size == 250
    assert "0 added, 0 changed, 0 closed, 5 unchanged" in (said := saved("series", answer))
    assert "pence" not in said
    assert "not clear whose price is which" in saved("prices", answer)
    assert list(prices_on(CUM).values()) == [Decimal("0.01")] * 2


def test_holidays_go_to_the_home_market_if_all_its_products_agree(hochtief, service):
    assert "0 added" in fetch("holidays")[0]
    both = [holiday(code, day) for code in ("HOT", "HOTF") for day in ("2015-05-14", "2015-07-01")]
    service.rows["Holidays"] = [*both, holiday("HOT", "2015-07-02"), holiday("HOT", "2015-07-03", 1)]
    service.rows["Holidays"].append(holiday("HOT", "2015-07-06", 7))
    assert "5 rows of HOT, HOTF are left out. The book keeps holidays by home" in warnings_of(waiting("holidays"))

    Underlying.objects.update(home_market="XSWX")
    service.day = may(7)
    load_it(hochtief, upload := waiting("holidays"))
    assert set(ClosedDay.objects.values_list("date", "market")) == {(date(2015, 7, 1), "XSWX"), (date(2015, 7, 3), "")}
    for phrase in ("XSWX closed on 2015-05-25, but the service", 'ExchangeHoliday "7"', "same home market trade"):
        assert phrase in warnings_of(upload)


def test_a_saved_answer_is_uploaded_with_a_preview(hochtief):
    answer = response(may(5), Contracts=[contract(7, NEW_PUT), None])
    clerk = Clerk(hochtief.operator.user)

    def upload(kind):
        clerk.open("corpactions_upload_add")
        return clerk.follow(clerk.click(kind=kind, file=answer.encode())[0])

    assert "answer for another kind of table (series)" in upload("positions")
    page = upload("series")
    assert f"Add {NEW_PUT}, size 100" in page
    assert "has the series of 2015-05-05, but is taken for 2015-05-06" in page
    assert "The service gives no Product." in page
    assert "Map the columns" not in page
    assert NEW_PUT not in hochtief.series(CUM)
    load_it(hochtief, Upload.objects.latest("pk"))
    assert NEW_PUT in hochtief.series(CUM)
    assert arrive(response(SettlementPrices=[price(1, "HOT", 4.85)])).kind == "prices"
