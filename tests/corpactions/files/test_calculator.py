import json

import pytest
from django.core.management import CommandError

from tests.desk import CUM, DIVIDENDS
from tests.support import command

ACTION = {"kind": "special_dividend", "ex_date": "2015-05-07", "closing_price": "68.00", "terms": DIVIDENDS}
HEADER = "product,type,expiry,call_put,strike,contract_size"
SERIES = f"{HEADER}\nHOT,option,2015-06-19,C,64.00,100\n"


@pytest.fixture
def calculate(tmp_path):
    def run(action=ACTION, series=SERIES):
        (tmp_path / "action.json").write_text(action if isinstance(action, str) else json.dumps(action))
        (tmp_path / "series.csv").write_text(series)
        return command("calculate", tmp_path / "action.json", tmp_path / "series.csv")

    return run


def test_it_prints_each_row_with_its_new_terms(calculate):
    series = f"""{HEADER},settlement_price,open_interest,note
        HOT,option,2015-06-19,C,64.00,100,,0,=1+1
        HOT,option,2015-06-19,P,64.00,100,,3,
        HOTF,stock_future,2015-06-19,,,100,66.3125,,
        HOTP,stock_future,2015-06-19,,,100,66.3125,0,"""
    assert calculate(series=series)[0].splitlines() == [
        f"{HEADER},settlement_price,open_interest,note,"
        "r_factor,outcome,new_strike,new_version,new_contract_size,new_settlement_price,equalisation",
        "HOT,option,2015-06-19,C,64.00,100,,0,'=1+1,0.99698341,adjusted,63.81,1,100.3026,,",
        "HOT,option,2015-06-19,P,64.00,100,,3,,0.99698341,adjusted,63.81,1,100.3026,,",
        "HOTF,stock_future,2015-06-19,,,100,66.3125,,,0.99698341,adjusted,,0,100.3026,66.1125,",
        "HOTP,stock_future,2015-06-19,,,100,66.3125,0,,0.99698341,no_open_interest,,0,100,66.3125,",
    ]


def test_the_switch_turns_skipping_off(calculate):
    series = f"{HEADER},open_interest\nHOT,option,2015-06-19,C,64.00,100,0"
    assert ",adjusted," in calculate({**ACTION, "skip_without_open_interest": False}, series)[0]


def test_open_interest_can_be_given_for_the_whole_product(calculate):
    def series(*interest):
        rows = [f"HOT,option,2015-06-19,C,{60 + index},100,{cells}" for index, cells in enumerate(interest)]
        return "\n".join([f"{HEADER},open_interest,product_open_interest", *rows])

    assert calculate(series=series(",0", ",0"))[0].count(",no_open_interest,") == 2
    assert calculate(series=series("0,7", "0,7"))[0].count(",adjusted,") == 2
    with pytest.raises(CommandError, match="product_open_interest is 0, but an earlier row of HOT has 7"):
        calculate(series=series(",7", ",0"))
    for contradiction in (["3,0"], ["3,", ",0"], ["3,4", "3,4"]):
        with pytest.raises(
            CommandError, match="The rows of HOT have more open interest than its product_open_interest"
        ):
            calculate(series=series(*contradiction))


def test_json_numbers_do_not_pass_through_floats(calculate):
    action = json.dumps(ACTION).replace('"68.00"', "68.00").replace('"1.70"', "1.7")
    assert calculate(action) == calculate()


def test_a_missing_regular_dividend_is_a_warning(calculate):
    out, err = calculate({**ACTION, "terms": {"special_dividend": "0.20"}})
    assert "0.99705882" in out  # 67.8 / 68
    assert "No regular dividend is given" in err


def test_it_reads_an_export(hochtief, calculate):
    assert ",0.99698341,adjusted,62.9371,1,100.3026," in calculate(series=hochtief.export("series", CUM))[0]


@pytest.mark.parametrize(
    ("action", "series", "sentence"),
    [
        ("{", SERIES, "action.json is not valid JSON"),
        ("[]", SERIES, "must hold one JSON object"),
        ('{"kind": "a", "kind": "b"}', SERIES, "gives kind more than once"),
        ({**ACTION, "kind": "lottery"}, SERIES, '"lottery" is not a kind of action'),
        ({**ACTION, "ex_date": None}, SERIES, "ex_date is missing"),
        ({**ACTION, "ex_date": "2015-05-09"}, SERIES, "it is a Saturday"),
        ({**ACTION, "closing_price": "NaN"}, SERIES, '"NaN" is not a number'),
        ({**ACTION, "closing_price": "0"}, SERIES, "closing price must be more than zero"),
        ({**ACTION, "closing_price": "1.90"}, SERIES, "at or above the share price"),
        ({**ACTION, "rfactor": "0.9"}, SERIES, "Should it be r_factor"),
        ({**ACTION, "terms": ["1"]}, SERIES, "terms must be an object"),
        (ACTION, SERIES.replace(",100", ",-100"), "row 2: The contract size cannot be negative"),
        (ACTION, SERIES.replace("64.00", ""), "row 2: HOT is an option"),
        (ACTION, SERIES.replace("option", "stock_future"), "row 2: HOT is a future"),
        (ACTION, SERIES.replace("option", "swap"), '"swap" is not one of option'),
    ],
)
def test_refusals(calculate, action, series, sentence):
    with pytest.raises(CommandError, match=sentence):
        calculate(action, series)


def test_a_takeover_shows_both_values_and_the_payment(calculate):
    action = {
        "kind": "cash_takeover",
        "ex_date": "2015-05-07",
        "terms": {"offer_price": "70", "interest_rate_percent": "0"},
    }
    series = f"""{HEADER},settlement_price,volatility_percent,published_fair_value
        HOT,option,2015-06-19,C,64.00,100,,1,6.25
        HOT,option,2015-06-19,C,66.00,100,,,
        HOTF,stock_future,2015-06-19,,,100,66.3125,,"""
    out, err = calculate(action, series)
    assert [line.split(",")[-4:] for line in out.splitlines()] == [
        ["fair_value", "computed_fair_value", "fair_value_difference", "payment"],
        ["6.25", "6.0000", "0.2500", "625.00"],
        ["", "", "", ""],
        ["70.0000", "70.0000", "", "368.75"],
    ]
    assert "no fair value, volatility or settlement price for HOT 2015-06-19 C 66.00 v0" in err


def test_a_basket_and_a_later_split_of_its_share(calculate):
    terms = {"method": "basket", "components": {"AT0000741053": "0.5"}, "new_product_codes": {"HOT": "HOTB"}}
    out, _ = calculate({"kind": "spin_off", "ex_date": "2015-05-07", "terms": terms})
    assert out.endswith(',,repackaged,64.00,0,100,,,HOTB,"share=1, AT0000741053=0.5"\n')
    split = {"kind": "split", "ex_date": "2015-05-08", "terms": {"old_shares": 1, "new_shares": 4}}
    out, _ = calculate(split, f"{HEADER},basket_weight\nHOTB,option,2015-06-19,C,64.00,100,0.5")
    assert out.endswith(",0.25000000,repackaged,64.00,0,100,,,share=2\n")
