import json
from datetime import date

import pytest

from corpactions.notices import read_notice
from corpactions.notices.iso import read_message
from tests.corpactions.notices.iso.messages import (
    EX,
    OTHER,
    RIGHT,
    SHARE,
    as_xml,
    block,
    cash,
    dividend,
    mt,
    option,
    shares,
)
from tests.support import SHARED, needs_shared

both_formats = pytest.mark.parametrize("write", [str, as_xml], ids=["mt", "xml"])

SPECIAL = (EX, ":22F::DIVI//SPEC")
OFFER = cash(":90B::OFFR//ACTU/EUR41,5")
PRICE = cash(":90B::PRPP//ACTU/EUR9,", direction="DEBT")
RIGHTS = {"subscription_price": "9"}


def secu(isin, field, *more):
    return option("SECU", shares(isin, f":92D::{field}"), *more)


def rights(ratio):
    return block("INTSEC", f":35B:ISIN {RIGHT}", f":92D::RTUN//{ratio}")


def exercise(field):
    return option("EXER", shares(RIGHT, direction="DEBT"), shares(OTHER, f":92D::{field}"), PRICE)


def special(*fields):
    return mt("DVCA", option("CASH", cash(*fields)), details=SPECIAL)


def exchange(old, new, **more):
    return {"old_shares": old, "new_shares": new, **more}


PLAIN = [
    (dividend("SPEC", "EUR1,25"), "special_dividend", {"special_dividend": "1.25"}),
    (dividend("SPRE", "GBP0,455"), "special_dividend", {"special_dividend": "0.455"}),
    (special(":92H::GRSS//EUR3,/ACTU", ":19B::GRSS//EUR3000,"), "special_dividend", {"special_dividend": "3"}),
    (special(":92J::GRSS//TXBL/EUR1,1", ":92J::GRSS//TXFR/EUR0,4"), "special_dividend", {"special_dividend": "1.5"}),
    (special(":92J::GRSS//TXBL/EUR1,1", ":92K::GRSS//UKWN"), "special_dividend", {}),
    (mt("DVCA", details=(*SPECIAL, ":92F::GRSS//EUR2,")), "special_dividend", {"special_dividend": "2"}),
    *[(dividend(each, "EUR0,8"), None, {"regular_dividend": "0.8"}) for each in ("REGR", "FINL", "INTE")],
    *[(mt(each, option("CASH", ":92F::GRSS//EUR0,8")), None, {"regular_dividend": "0.8"}) for each in ("DVCA", "DRIP")],
    (mt("DVOP", option("CASH", ":92F::GRSS//EUR1,"), secu(SHARE, "ADEX//1,/30,")), None, {"regular_dividend": "1"}),
    (mt("CAPD", option("CASH", cash(":92F::GRSS//CHF2,"))), "capital_repayment", {"cash": "2"}),
    (mt("DECR", option("CASH", OFFER)), "capital_repayment", {"cash": "41.5"}),
    (mt("DECR"), None, {}),
    (mt("SPLF", secu(SHARE, "NEWO//3,/2,")), "split", exchange("2", "3")),
    (mt("SPLF", secu(SHARE, "ADEX//3,/2,")), "split", exchange("2", "5")),
    (mt("SPLF", option("SECU", ":92D::NEWO//10,/1,")), "split", exchange("1", "10")),
    (
        mt("SPLR", secu(OTHER, "NEWO//1,/8,", cash(":90B::CINL//ACTU/EUR7,"))),
        "consolidation",
        exchange("8", "1", new_isin=OTHER),
    ),
    (mt("SPLR", secu(SHARE, "NEWO//8,/9,", OFFER)), "consolidation", exchange("9", "8", cash="41.5")),
    *[
        (mt(each, secu(SHARE, "ADEX//1,/20,")), "bonus_issue", {"held": "20", "offered": "1"})
        for each in ("BONU", "DVSE")
    ],
    (
        mt("PRIO", option("SECU", shares(SHARE, ":92D::ADEX//2,/9,"), PRICE)),
        "rights_issue",
        {"held": "9", "offered": "2", **RIGHTS},
    ),
    (mt("RHTS", option("LAPS"), exercise("ADEX//2,/9,")), "rights_issue", {"held": "9", "offered": "2", **RIGHTS}),
    (mt("RHTS", rights("3,/1,"), exercise("NEWO//2,/15,")), "rights_issue", {"held": "5", "offered": "2", **RIGHTS}),
    (
        mt("RHTS", secu(RIGHT, "ADEX//1,/2,"), exercise("NEWO//1,/3,")),
        "rights_issue",
        {"held": "6", "offered": "1", **RIGHTS},
    ),
    (mt("SOFF", secu(OTHER, "ADEX//3,/8,")), "spin_off", {"distributed_per_share": "0.375"}),
    (mt("SOFF", secu(OTHER, "ADEX//2,/3,")), "spin_off", {"distributed_per_share": "0.66666667"}),
    *[
        (mt(each, secu(OTHER, "NEWO//1,54/1,")), "share_exchange", exchange("1", "1.54", new_isin=OTHER))
        for each in ("MRGR", "EXOF", "TEND")
    ],
    (
        mt("MRGR", option("CASE", shares(OTHER, ":92D::NEWO//1,/5,"), OFFER)),
        "share_exchange",
        exchange("5", "1", new_isin=OTHER, cash="41.5"),
    ),
    (
        mt("MRGR", secu(OTHER, "NEWO//1,/5,"), details=(EX, ":90B::OFFR//ACTU/EUR2,")),
        "share_exchange",
        exchange("5", "1", new_isin=OTHER, cash="2"),
    ),
    *[
        (mt(each, option("NOAC"), option("CASH", OFFER)), "cash_takeover", {"offer_price": "41.5"})
        for each in ("MRGR", "EXOF", "TEND")
    ],
    (mt("TEND", option("CASH", OFFER), option("SECU", ":22F::OSTA//CANC")), "cash_takeover", {"offer_price": "41.5"}),
    (mt("TEND", option("CASH", cash(":90F::OFFR//ACTU/EUR50,/UNIT/4,"))), "cash_takeover", {"offer_price": "12.5"}),
    (mt("TEND", option("CASH", cash(":90A::OFFR//PRCT/101,"))), "cash_takeover", {}),
    (mt("TEND", option("CASH", cash(":90B::OFFR//PREM/EUR3,"))), "cash_takeover", {}),
    (mt("CHAN", details=(EX, ":70E::NAME//NEU SE")), "identifier_change", {"new_name": "NEU SE"}),
    (mt("CHAN", secu(OTHER, "NEWO//1,/1,")), "identifier_change", {"new_isin": OTHER}),
    *[(mt(each, option("CASH", OFFER)), None, {}) for each in ("BIDS", "MEET", "INTR")],
]


@both_formats
@pytest.mark.parametrize(("text", "kind", "terms"), PLAIN, ids=range(len(PLAIN)))
def test_a_plain_event_is_read_without_a_doubt(write, text, kind, terms):
    reading = read_message(write(text))
    assert (reading.kind, {name: value for name, value in reading.terms.items() if value}) == (kind, terms)
    assert (reading.isin, reading.company, reading.author, reading.candidates) == (SHARE, "MUSTER AG", "custodian", {})
    assert reading.ex_date == (None if kind == "cash_takeover" else date(2028, 3, 9))
    assert reading.warnings or (kind and terms)


OPEN = [
    (mt("TEND", option("CASH", OFFER), secu(OTHER, "NEWO//1,/2,")), {"kind": ["share_exchange", "cash_takeover"]}),
    (mt("MRGR"), {"kind": ["share_exchange", "cash_takeover"]}),
    (mt("TEND", option("CASH", OFFER), details=(":92A::PTSC//30,",)), {"kind": ["cash_takeover"]}),
    (
        mt("TEND", option("CASH", OFFER), option("CASH", cash(":90B::OFFR//ACTU/USD45,"))),
        {"offer_price": ["41.5", "45"], "currency": ["EUR", "USD"]},
    ),
    (
        mt("EXOF", secu(OTHER, "NEWO//1,/2,"), secu(OTHER, "NEWO//1,/4,", OFFER)),
        {"old_shares": ["2", "4"], "new_shares": ["1"], "cash": ["41.5", "0"]},
    ),
    (mt("SPLF", secu(SHARE, "NEWO//1,/4,")), {"old_shares": ["4", "1"], "new_shares": ["1", "4"]}),
    (mt("BONU", secu(SHARE, "NEWO//11,/10,")), {"held": ["10"], "offered": ["1", "11"]}),
    (mt("RHTS", exercise("NEWO//1,/3,")), {"held": ["3"], "offered": ["1"]}),
    (mt("SOFF", secu(OTHER, "ADEX//1,/2,", shares(RIGHT, ":92D::ADEX//1,/2,"))), {"distributed_per_share": ["0.5"]}),
    (mt("DVOP", details=SPECIAL), {"kind": ["special_dividend"]}),
    (mt("DVCA", details=(":22F::DIVI/OURS/REGR",)), {"kind": ["special_dividend"]}),
    (mt("SHPR"), {"kind": ["capital_repayment", "special_dividend"]}),
    (mt("DLST"), {"kind": ["cash_takeover", "share_exchange"]}),
    (mt("SPLF", secu(SHARE, "NEWO//2,/1,", ":98A::XDTE//20280310")), {"ex_date": ["2028-03-09", "2028-03-10"]}),
]


@both_formats
@pytest.mark.parametrize(("text", "candidates"), OPEN, ids=range(len(OPEN)))
def test_what_stays_open_gets_candidates_and_no_value(write, text, candidates):
    reading = read_message(write(text))
    assert reading.candidates == candidates
    assert reading.warnings
    assert not any((reading.to_json() | reading.terms)[name] for name in candidates if name != "kind")


@both_formats
@pytest.mark.parametrize(
    ("code", "dates", "day"),
    [
        ("SPLF", [":98C::XDTE//20280309090000", ":98A::EFFD//20280313"], 9),
        *[(code, [":98A::EFFD//20280313"], 13) for code in ("SPLF", "SPLR", "MRGR", "CHAN")],
        ("SPLF", [":98B::XDTE//UKWN", ":98A::EFFD//20280313"], 13),
        ("SPLF", [":98A::XDTE//20280230", ":98A::EFFD//20280313"], None),
        ("BONU", [":98A::EFFD//20280313"], None),
        ("SPLF", [":98A::RDTE//20280310"], None),
    ],
)
def test_the_effective_date_stands_in_for_some_events_and_the_record_date_never(write, code, dates, day):
    reading = read_message(write(mt(code, option("SECU"), details=dates)))
    assert reading.ex_date == (day and date(2028, 3, day))


@pytest.mark.parametrize("amount", ["EUR1.250", "EUR1.250,5", "GBp45,", "EUR0,", "NEUR1,", "1,25", "EUR1,2 5"])
def test_a_malformed_amount_is_quoted_and_not_taken(amount):
    reading = read_message(dividend("SPEC", amount))
    assert reading.terms["special_dividend"] is None
    assert amount in reading.warnings[0]


def test_a_dividend_without_a_type_is_doubted_if_its_words_call_it_special():
    text = mt("DVCA", block("ADDINFO", ":70E::ADTX//THIS IS A SPECIAL\nDIVIDEND"))
    assert read_message(text).doubtful == ["kind"]


def test_older_versions_of_the_xml_name_and_nest_things_differently():
    old = as_xml(dividend("SPEC", "EUR1,25")).replace("GrssDstrbtnRate", "GrssDvddRate").replace("001.16", "002.09")
    assert read_message(old).terms["special_dividend"] == "1.25"
    named = as_xml(mt("CHAN", details=(":70E::NAME//<UpdDt>2028-01-01</UpdDt><AddtlInf>A &amp; B</AddtlInf>",)))
    assert read_message(named).terms == {"new_name": "A & B"}


@both_formats
def test_a_replacement_has_its_purpose_and_references(write):
    reading = read_message(write(mt("MEET", function="REPL", message="M2", previous="M1")))
    references = {"sender": "AAAADEFFXXX", "event_type": "MEET", "event": "E1", "message": "M2", "previous": "M1"}
    assert (reading.purpose, reading.references) == ("update", references)


@needs_shared
def test_the_made_up_messages_and_the_samples():
    for path in (SHARED / "formats" / "made").glob("*.json"):
        [message] = [each for each in path.parent.glob(f"{path.stem}.*") if each != path]
        read, expected = read_notice(message.read_text("utf-8")).to_json(), json.loads(path.read_text())
        terms = expected.pop("terms")
        assert {name: read[name] for name in expected} == expected
        assert read["terms"] == {name: each.rstrip("0") if "." in str(each) else each for name, each in terms.items()}
    for path in (SHARED / "formats" / "samples").iterdir():
        reading = read_notice(path.read_text("utf-8"))
        assert reading.warnings
        assert reading.kind is None or (path.stem, reading.terms["held"]) == ("mt564-rhdi", None)
