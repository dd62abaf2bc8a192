"""Starting a book from a products file: its bad rows, and products that have a past."""

from datetime import date

import pytest

from backoffice.errors import Refusal
from series.models import Contract
from tests.desk import EVN_ISIN, HOT_ISIN, everything
from tests.support import command, refused

HEADER = "product,type,underlying_isin,underlying_name,currency"
SIEMENS, ENERGY = "DE0007236101", "DE000ENER6Y0"
SERIES = "product,expiry\nHOTF,2025-12-19\nHNRO,2025-12-19"


def problems(desk, *lines):
    """Each as its row's number and its sentence."""
    before = everything()
    with pytest.raises(Refusal) as refusal:
        desk.load("products", "\n".join(lines))
    assert everything() == before
    pairs = (each.removeprefix("products.csv row ").split(": ", 1) for each in refusal.value.sentences)
    return [(int(number), sentence) for number, sentence in pairs]


def test_all_bad_rows_are_named_at_once_and_in_order(desk):
    found = problems(
        desk,
        f"{HEADER},predecessor,basket",
        f"HOTG,stock_future,{HOT_ISIN},Hochtief AG,EUR,NONE,",
        f"HOT,option,{HOT_ISIN},Hochtief AG,EUR,,{ENERGY}=1",
        f"HOTF,swap,{HOT_ISIN},Hochtief AG,EUR,,",
        f"EVN,option,{EVN_ISIN},EVN AG,EUR,,",
        f"EVN,option,{EVN_ISIN},EVN AG,EUR,,",
        ",,DE0007236102,Siemens AG,EUR,,",
    )
    assert [number for number, _ in found] == [2, 3, 4, 6, 7]


def test_every_bad_cell_of_a_row_is_named(desk):
    found = problems(desk, f"{HEADER},status,basket", "HOT!,swap,DE0007236102,Siemens AG,Euro,gone,half")
    columns = [sentence.split(",")[0].removeprefix("in column ") for _, sentence in found]
    assert sorted(columns) == ["basket", "currency", "product", "status", "type", "underlying_isin"]


def test_a_good_row_is_not_blamed_for_the_bad_one_that_it_needs(desk):
    found = problems(
        desk,
        f"{HEADER},home_market,predecessor,basket",
        f"SIEF,swap,{SIEMENS},Siemens AG,EUR,,,",
        f"SIEG,stock_future,{SIEMENS},,,,SIEF,",
        f"SIE,option,{SIEMENS},Siemens AG,EUR,,,{SIEMENS}=1 {ENERGY}=0.5",
        f",,{ENERGY},Siemens Energy AG,Euro,,,",
        f"HOT,option,{HOT_ISIN},Hochtief AG,EUR,,,",
        f"HOTF,stock_future,{HOT_ISIN},,,X-1,,",
        f"HOTG,stock_future,{HOT_ISIN},,,,,",
        f"HOTH,stock_future,{HOT_ISIN},,,XETR,,",
    )
    assert [number for number, _ in found] == [2, 5, 7]


def start(desk, status, since):
    rows = f"HOTF,stock_future,{HOT_ISIN},Hochtief AG,EUR,,\nHNRO,stock_future,{EVN_ISIN},EVN AG,EUR,{status},{since}"
    desk.load("products", f"{HEADER},status,status_date\n{rows}")


@pytest.mark.parametrize("status", ["run_off", "active"])
def test_undated_series_of_a_new_book_begin_with_their_product(desk, tmp_path, status):
    start(desk, status, "2025-05-07")
    (path := tmp_path / "series.csv").write_text(SERIES)
    out, err = command("load", "series", path)
    assert "2 added" in out
    assert "The series of HNRO are listed from 2025-05-07" in err
    listed = dict(Contract.objects.values_list("product__code", "listed_date"))
    assert listed == {"HOTF": date(1990, 1, 2), "HNRO": date(2025, 5, 7)}
    assert command("load", "series", path) == ("series.csv: 0 added, 0 changed, 0 closed, 2 unchanged.\n", "")

    desk.hold(date(2025, 6, 2), {"HOTF 2025-12-19": 1, "HNRO 2025-12-19": 2})
    assert desk.positions(date(2025, 6, 2))["HNRO 2025-12-19"] == (2, 0)


@pytest.mark.parametrize(("since", "day"), [("2025-05-07", date(2025, 5, 6)), ("2199-01-02", None)])
def test_a_stated_day_is_kept_and_a_future_one_is_not_guessed(desk, since, day):
    start(desk, "active", since)
    with refused("HNRO is not listed yet", f"Give {since} or a later day as the date."):
        desk.load("series", SERIES, day)
