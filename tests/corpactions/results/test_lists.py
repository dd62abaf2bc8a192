"""Whose a list is, how it writes its strikes, and what a row that matches nothing means."""

import pytest

from corpactions.results.comparison import Verdict
from corpactions.results.findings import coverage
from tests.corpactions.results.samples import book, findings, matches, warnings

HEAD = "product,type,expiry,call_put,strike,version,contract_size,settlement_price,open_interest\n"


def options(code, *strikes):
    return "".join(f"{code},option,2026-06-19,C,{strike},0,100,,1\n" for strike in strikes)


# R = 0.8
LADDER = book(HEAD + options("ABC", "1.80", "170", "180", "190", "200", "210"))
TWO = book(HEAD + options("ABC", "10", "20") + options("DEF", "20", "30", "35"))
FIRST, LAST = "17000 0 -> 13600 1", "19000 0 -> 15200 1"
BREAK_180 = [(Verdict.BREAK, "ABC 180.00 v0 strike")]


@pytest.mark.parametrize(
    "text",
    [
        "170 v0 -> 136.00 v1\n180 v0 -> {} v1\n190 v0 -> 152.00 v1",
        "170 0 -> 136 1   180 0 -> {} 1   190 0 -> 152 1",
        "170 0 -> 136 1   190 0 -> 152 1\nNew series, continued:\n180 0 -> {} 1",
    ],
)
def test_one_notation_holds_for_the_whole_list(text):
    """Alone, 180 would be the strike 1.80."""
    assert "ABC 180.00 v0 strike" in matches(text.format(144), against=LADDER)
    assert warnings(text.format(145), against=LADDER) == BREAK_180


@pytest.mark.parametrize(
    "text", ["17.000 0 -> 13.600 1 18.000 0 -> 14.400 1", "1700 0 -> 1360 1 1800 0 -> 1440 1 1900 0 -> 1520 1"]
)
def test_the_book_proves_an_unusual_notation(text):
    assert warnings(text, against=LADDER) == []
    assert warnings(text.replace("440", "441").replace("400", "410"), against=LADDER) == BREAK_180


@pytest.mark.parametrize(
    "row",
    [
        "18100 0 -> 14400 1",
        "81000 0 -> 14400 1",
        "18000 1 -> 14400 1",
        "18000 1 -> 14400 2",
        "18500 0 -> 14800 1",  # true to R, but where 180.00 should be
    ],
)
def test_a_strike_in_the_place_of_ours_is_a_break(row):
    assert warnings(f"{FIRST}\n{row}\n{LAST}", against=LADDER) == BREAK_180


def test_a_repeated_row_in_the_place_of_ours_is_a_break():
    colliding = book(HEAD + options("ABC", "0.02", "0.03"))  # 0.016 and 0.024 both round to 0.02
    assert warnings("2 0 -> 2 1   3 0 -> 2 1   3 0 -> 2 1", against=colliding) == []
    assert warnings("2 0 -> 2 1   2 0 -> 2 1", against=colliding) == [(Verdict.BREAK, "ABC 0.03 v0 strike")]


@pytest.mark.parametrize(
    ("rows", "confirmed"),
    [
        (f"{FIRST} 17500 0 -> 14000 1 18000 0 -> 14400 1", 2),
        (f"{FIRST} 17500 0 -> 14000 1", 1),  # the next part may have the rest
        (f"{FIRST} 17500 0 -> 14000 1 21000 0 -> 16800 1", 2),  # an excerpt
    ],
)
def test_a_strike_that_displaces_none_of_ours_is_a_warning(rows, confirmed):
    assert warnings(rows, against=LADDER) == [(Verdict.POST_ONLY, "ABC 175.00 v0 strike")]
    assert coverage(findings(rows, against=LADDER)) == f"The post confirms {confirmed} of our 6 series."


def test_a_size_under_a_wrong_version_is_a_break():
    text = "Contract size ABC\nVersion 3: 100 -> Version 1: 125"
    assert warnings(text, against=LADDER) == [(Verdict.BREAK, "ABC v0 contract size")]


@pytest.mark.parametrize(
    "before",
    [
        "New settlement prices\nXYZF JUN26: 10 -> 8\nNew series:",
        "New settlement price XYZF: 10 -> 8",
        "New contract size XYZF: 500 -> 625\nNew series:",
        "New contract size XYZF\nVersion 0: 500 -> Version 1: 625\nNew series:",
        "Future: XYZF\nNew series:",
        "XYZF",
    ],
)
def test_a_code_that_the_book_lacks_does_not_capture_the_next_list(before):
    assert warnings(f"{before}\n{FIRST} 18000 0 -> 14500 1", against=LADDER) == BREAK_180


@pytest.mark.parametrize("heading", ["Option: XYZ", "New series XYZ:", "New contract size XYZ: 125\nNew series:"])
def test_the_list_of_an_option_that_the_book_lacks_is_no_warning(heading):
    text = f"Option: ABC\n{FIRST}\n{heading}\n{FIRST} 17700 0 -> 14160 1"
    assert warnings(text, against=LADDER) == []


def test_our_figures_under_another_code_are_not_passed():
    assert warnings(f"Option: ABX\n{FIRST}", against=LADDER) == [(Verdict.POST_ONLY, "ABX 17000 v0 strike")]
    text = "Settlement prices ABCF:\nABCX JUN26 49.5 -> {}"
    code, price = (Verdict.BREAK, "ABCF product code"), (Verdict.BREAK, "ABCF 2026-06-19 settlement price")
    assert (warnings(text.format(39.6)), warnings(text.format(39.7))) == ([code], [code, price])
    assert warnings("Settlement prices ABCF:\nABCF JUN26 49.5 -> 39.6\nABCX JUN26 49.5 -> 39.6") == []


def test_a_list_without_a_product_goes_to_the_one_that_it_fits():
    text = "New contract size ABC: 125\nNew series:\n2000 0 -> 1600 1 3000 0 -> 2400 1 3500 0 -> {} 1"
    assert warnings(text.format(2800), against=TWO) == []
    assert warnings(text.format(2900), against=TWO) == [(Verdict.BREAK, "DEF 35.00 v0 strike")]


def test_a_shared_list_needs_each_strike_in_only_one_product():
    text = "Options ABC/DEF\n1000 0 -> 800 1 2000 0 -> 1600 1 3000 0 -> 2400 1"
    assert warnings(text, against=TWO) == []
    assert coverage(findings(text, against=TWO)) == "The post confirms 4 of our 5 series."


def test_parts_are_one_text():
    parts = [f"Option: ABC\n{FIRST} 18000 0 ->", f"14400 1\n{LAST}"]
    assert warnings(*parts, against=LADDER) == []
    assert coverage(findings(*parts, against=LADDER)) == "The post confirms 3 of our 6 series."
