from datetime import datetime

from corpactions.workflow.drafting import ActionDetails
from tests.corpactions.outputs.reading import csv_rows, get, page_text, sheet_rows
from tests.desk import ADJUSTED_CALL, CALL, CUM, EVN_ISIN, EX, FLEX, JUNE

VIEW = "corpactions_corporateaction_positions"


def lines(desk, action, account="A"):
    return [
        ",".join(row[1:]) for row in csv_rows(get(desk.operator.user, f"{VIEW}_csv", action.pk)) if row[0] == account
    ]


def test_contracts_and_sizes_change_and_quantities_stay(hochtief, applied):
    assert lines(hochtief, applied) == [
        f"{CALL},{ADJUSTED_CALL},20,0,20,0,100.0000,100.3026,,,,,",
        f"{FLEX},HOT 2015-06-19 C 62.9371 v1 flex,4,0,4,0,100.0000,100.3026,,,,,",
        f"{JUNE},{JUNE},10,0,10,0,100.0000,100.3026,,,,,",
    ]


def test_a_takeover_closes_positions_and_sums_the_cash(hochtief, taken_over):
    action = taken_over
    assert lines(hochtief, action, "B")[0] == f"{CALL},,0,20,0,0,100.0000,,,-12500.00,EUR,close_out,2015-05-08"
    # 12,500.00 + 2,849.36 + 3,687.50
    assert "A EUR 19036.86 B EUR -19036.86" in page_text(get(hochtief.operator.user, VIEW, action.pk))


def test_the_workbook_has_the_equalisation_payment(desk, rtl_dividend):
    first = sheet_rows(get(desk.operator.user, f"{VIEW}_xlsx", rtl_dividend.pk).content)[1]
    due = datetime.fromisoformat("2026-05-04")
    assert first[3:] == [100000, 0, 100000, 0, 100, 115, None, -200000.14, "EUR", "equalisation", due]


def test_a_new_code_changes_only_that_products_positions(hochtief):
    action = hochtief.applied(
        ActionDetails("identifier_change", {"new_product_codes": {"HOTF": "TIFF"}}, EX, ["HOT", "HOTF"])
    )
    assert lines(hochtief, action) == [f"{JUNE},TIFF 2015-06-19,10,0,10,0,100.0000,100.0000,,,,,"]


def test_a_basket_is_shown(hochtief):
    hochtief.add_products(EVN_ISIN, "EVN AG", EVN="option")
    terms = {"method": "basket", "components": {EVN_ISIN: "0.5"}}
    action = hochtief.applied(ActionDetails("spin_off", terms, EX, ["HOT", "HOTF"]))
    assert f"{EVN_ISIN}=0.5, DE0006070006=1" in lines(hochtief, action)[0]


def test_two_actions_of_one_day_each_show_their_own_step(hochtief, approved):
    split = ActionDetails("split", {"old_shares": "1", "new_shares": "2"}, EX, ["HOT", "HOTF"])
    second = hochtief.approved(split, acknowledged=True)
    hochtief.end_of_day(CUM)
    assert lines(hochtief, approved)[0].startswith(f"{CALL},{ADJUSTED_CALL},")
    assert lines(hochtief, second)[0] == f"{ADJUSTED_CALL},HOT 2015-06-19 C 31.91 v2,20,0,20,0,100.3026,200.6052,,,,,"


def test_there_are_none_before_the_run(hochtief, approved):
    assert get(hochtief.operator.user, f"{VIEW}_csv", approved.pk).status_code == 302
