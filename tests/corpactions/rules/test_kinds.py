from decimal import Decimal

import pytest

from backoffice.values import split_pairs
from corpactions.rules import KINDS, Action, adjust, parse_terms
from tests.corpactions.rules.test_ratio import future, option
from tests.support import refused

SIEMENS_ENERGY = "DE000ENER6Y0"


def action(kind, terms, close=None, currency="EUR", ex_date="2024-05-06", **more):
    given = {"kind": kind, "terms": split_pairs(terms, "terms") if isinstance(terms, str) else terms, **more}
    return Action.from_json({**given, "closing_price": close, "currency": currency, "ex_date": ex_date})


def method(*args, **kwargs):
    return adjust(action(*args, **kwargs), [], {}).method


@pytest.mark.parametrize(
    ("kind", "terms", "close", "r_factor"),
    [  # as Eurex published them
        ("capital_repayment", "cash=9.05", "44.25", "0.79548023"),  # Strabag 2024
        ("split", "old_shares=1 new_shares=3", None, "0.33333333"),  # Bechtle 2021
        ("consolidation", "old_shares=100 new_shares=21", None, "4.76190476"),  # Saipem 2022
        ("consolidation", "old_shares=17 new_shares=16 cash=1.29 cash_per=new_share", "21.16", "1.00153592"),  # Ahold
        (
            "consolidation",
            "old_shares=27 new_shares=26 cash=1.04 cash_currency=USD fx_rate=1.0748",
            "25.71",
            "0.99937799",
        ),
        ("bonus_issue", "held=10 offered=1", None, "0.90909091"),  # Air Liquide 2019
        ("rights_issue", "held=2 offered=1 subscription_price=11.65", "17.195", "0.89250751"),  # Deutsche Bank 2017
        ("spin_off", "distributed_per_share=0.017029 distributed_price=46.51 cash=0.096677", "15.436", "0.94242707"),
        ("share_exchange", "old_shares=1 new_shares=1.540", None, "0.64935065"),  # Linde 2018
        ("share_exchange", "old_shares=1 new_shares=0.192 cash=172 acquirer_price=442.10", None, "1.72101562"),  # Dior
    ],
)
def test_published_factors(kind, terms, close, r_factor):
    found = method(kind, terms, close)
    assert (str(found.r_factor), found.warnings) == (r_factor, ())


def test_a_dividend_disadvantage_counts_as_part_of_the_price():
    terms = "held=3 offered=1 subscription_price=58 dividend_disadvantage=2"
    assert str(method("rights_issue", terms, "100").r_factor) == "0.90000000"  # (300 + 60) / 400


@pytest.mark.parametrize(("close", "outcome"), [("60.01", "adjusted"), ("60", "unchanged"), ("40", "unchanged")])
def test_a_worthless_right_adjusts_nothing(close, outcome):
    rights = action("rights_issue", "held=3 offered=1 subscription_price=58 dividend_disadvantage=2", close)
    [row] = adjust(rights, [option("50")], {}).rows
    assert (row.outcome, row.key.version) == (outcome, int(outcome == "adjusted"))


@pytest.mark.parametrize(
    ("currency", "close", "terms"),
    [
        ("GBX", "500", "cash=50"),
        ("GBX", "500", "cash=0.50 cash_currency=GBP"),
        ("GBp", "500", "cash=0.50 cash_currency=gbp"),
        ("GBP", "5", "cash=50 cash_currency=GBp"),
        ("EUR", "5", "cash=0.60 cash_currency=USD fx_rate=1.2"),
        ("EUR", "5", "cash=0.50 cash_currency=EUR"),
    ],
)
def test_currencies(currency, close, terms):
    assert str(method("capital_repayment", terms, close, currency).r_factor) == "0.90000000"


def test_a_rate_against_pence_is_spelt_out():
    found = method("capital_repayment", "cash=0.625 cash_currency=USD fx_rate=0.0125", "500", "GBX")
    assert (str(found.r_factor), found.warnings) == (
        "0.90000000",
        ("The rate is for one penny, so USD 1 counts as GBX 80.00.",),
    )


def test_a_published_r_needs_neither_all_the_terms_nor_a_price():
    assert str(method("spin_off", "distributed_per_share=0.067746", r_factor="0.99455906").r_factor) == "0.99455906"


@pytest.mark.parametrize(
    ("kind", "terms", "close", "more", "side"),
    [
        ("special_dividend", "special_dividend=20", "68", {}, "below 0.75"),
        ("special_dividend", "special_dividend=0.2", "6800", {}, "above 0.9999"),
        ("split", "old_shares=1 new_shares=1000", None, {}, "below 0.01"),
        ("split", "", None, {"r_factor": "3"}, "above 0.99999999"),
        ("consolidation", "", None, {"r_factor": "0.1"}, "below 0.9"),
    ],
)
def test_an_implausible_r_is_a_warning(kind, terms, close, more, side):
    assert method(kind, terms, close, **more).warnings[-1].startswith(f"R is {side}, which is implausible")


@pytest.mark.parametrize(
    ("kind", "terms", "more", "sentence"),
    [
        ("split", "old_shares=0 new_shares=3", {}, "number of old shares must be more than zero"),
        ("bonus_issue", "held=1 offered=-1", {}, "number of bonus shares cannot be negative"),
        ("split", "old_shares=10 new_shares=1", {}, "A split increases the shares, but here 10 old shares become 1"),
        ("split", "old_shares=1 new_shares=1", {}, "A split increases the shares"),
        ("consolidation", "old_shares=1 new_shares=10", {}, "A consolidation reduces the shares"),
        ("consolidation", "old_shares=2 new_shares=1 cash=1 cash_per=share", {}, "must be old_share or new_share"),
        ("consolidation", "old_shares=2 new_shares=1 cash=20 cash_per=new_share", {}, "at or above the share price"),
        ("capital_repayment", "cash=10", {}, "repayment of 10.00 a share is at or above the share price of 10.00"),
        ("spin_off", "distributed_per_share=2 distributed_price=6", {}, "distribution of 12.00 a share is at or above"),
        ("spin_off", "method=magic", {}, 'has no method "magic"'),
        ("spin_off", "method=basket", {}, "list of distributed shares is missing"),
        ("share_exchange", "old_shares=1 new_shares=1 cash=5", {}, "acquirer's share price is missing"),
        ("capital_repayment", "cash=1 cash_currency=USD", {}, "amounts are in USD, but the share is quoted in EUR"),
        ("capital_repayment", "cash=1 fx_rate=1.1", {}, "need no exchange rate"),
        ("capital_repayment", "cash=1 cash_currency=USD fx_rate=0", {}, "exchange rate must be more than zero"),
        ("special_dividend", "regular_dividend=170", {"r_factor": "0.99"}, "regular dividend is at or above"),
        ("split", "", {"r_factor": "0"}, "published R-factor must be more than zero"),
        ("split", "", {"r_factor": "-0.5"}, "published R-factor cannot be negative"),
        ("cash_takeover", "offer_price=5", {"r_factor": "1"}, "has no R-factor"),
        ("identifier_change", "", {}, "The new ISIN, name or product codes are missing"),
        ("identifier_change", "new_isin=DE0006070007", {}, "wrong check digit"),
        ("identifier_change", {"new_product_codes": {"A": "C", "B": "C"}}, {}, "must differ"),
        ("whole_share_conversion", "", {}, "only from 2025-11-14 on"),
    ],
)
def test_refusals(kind, terms, more, sentence):
    with refused(sentence):
        method(kind, terms, "10", **more)


def test_a_size_that_rounds_to_zero_names_every_series():
    consolidation = action("consolidation", "old_shares=300 new_shares=1", ex_date="2026-01-05")
    with refused("size 100 of OPT 2027-06-18 C 1 v0 rounds to zero", "OPT 2027-06-18 C 2 v0"):
        adjust(consolidation, [option("1"), option("2")], {})


def test_large_sizes_and_penny_prices():
    split = action("split", "old_shares=1 new_shares=20", "0.80")
    rows = adjust(split, [option("0.60", size="1000"), future("0.0378", size="100000")], {}).rows
    assert [(row.key.strike, row.contract_size, row.settlement_price) for row in rows] == [
        (Decimal("0.03"), 20_000, None),
        (None, 2_000_000, Decimal("0.0019")),
    ]


WORDS = {
    "special_dividend": (
        "special_dividend=1 cash_currency=USD fx_rate=1.1",
        "A special dividend of USD 1.00 a share. EUR 1 is USD 1.1.",
    ),
    "regular_dividend": ("regular_dividend=1.7", "A regular dividend of EUR 1.70 a share."),
    "termination": (
        "settlement_value=0",
        "The contracts end early, at EUR 0.00 a share. All positions close at fair value.",
    ),
    "capital_repayment": ("cash=9.05", "A repayment of EUR 9.05 a share."),
    "split": ("old_shares=1 new_shares=3 new_contract_size=10", "1 old share becomes 3. New series get the size 10."),
    "consolidation": (
        "old_shares=10 new_shares=1 cash=1.5",
        "10 old shares become 1, with EUR 1.50 for each old share.",
    ),
    "bonus_issue": ("held=10 offered=1", "1 bonus share for every 10 held."),
    "rights_issue": ("held=5 offered=13 subscription_price=8.09", "13 new shares at EUR 8.09 for every 5 held."),
    "spin_off": (
        "distributed_per_share=0.5 distributed_price=22",
        "Each share receives 0.5 shares worth EUR 22.00 each.",
    ),
    "spin_off_basket": (
        {"components": {SIEMENS_ENERGY: "0.5"}},
        f"In place of each share, contracts deliver that share and 0.5 × {SIEMENS_ENERGY}.",
    ),
    "share_exchange": ("old_shares=1 new_shares=1.54 new_name=Buyer", "1 old share becomes 1.54 of Buyer."),
    "cash_takeover": ("offer_price=50", "A takeover at EUR 50.00 a share. All positions close at fair value."),
    "identifier_change": (
        {"new_name": "New Work SE", "new_product_codes": "a=b"},
        "The share's name becomes New Work SE. A becomes B.",
    ),
    "whole_share_conversion": (
        "",
        "Options with a fractional size are rounded to whole shares, and the difference is paid.",
    ),
}


@pytest.mark.parametrize("key", KINDS)
def test_every_kind_says_its_terms_back_and_survives_being_stored(key):
    kind, (given, words) = KINDS[key], WORDS[key]
    terms = kind.parse(split_pairs(given, "terms") if isinstance(given, str) else given, "EUR")
    assert terms.describe() == words
    assert parse_terms(kind.kind, terms.values, "EUR") == terms
    assert kind.parse({}, "EUR").describe()  # an empty draft has a page too


@pytest.mark.parametrize(
    ("text", "pairs"),
    [("A=B,C=D", {"A": "B", "C": "D"}), ("A -> 1,5; B = 2,", {"A": "1,5", "B": "2"}), ("", {})],
)
def test_pairs(text, pairs):
    assert split_pairs(text, "list") == pairs
