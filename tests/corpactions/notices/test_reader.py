import cProfile
import json
import pstats
from datetime import date

import pytest
from hypothesis import given, strategies as st

from backoffice.errors import Refusal
from corpactions.notices import read_notice
from corpactions.notices.prose.figures import numbers
from tests.corpactions.notices.samples import CIRCULAR, EVERY_KIND, TABLE
from tests.support import SHARED, command, needs_shared


def dividends(text):
    terms = read_notice(text).terms
    return terms["regular_dividend"], terms["special_dividend"]


def test_the_circular_layout():
    assert read_notice(CIRCULAR).to_json() == {
        "kind": "special_dividend",
        "purpose": "announcement",
        "published_r": None,
        "has_procedure": True,
        "company": "Hochtief AG",
        "isin": "DE0006070006",
        "ex_date": "2015-05-07",
        "last_cum_date": "2015-05-06",
        "currency": "EUR",
        "terms": {"regular_dividend": "1.70", "special_dividend": "0.20"},
        "products": ["HOT", "HOTF"],
        "successors": {"HOTF": "HOTG"},
        "switches": {"skip_without_open_interest": False, "suspend_empty_months": True, "wait_for_successor": True},
        "warnings": [],
        "doubtful": [],
        "candidates": {},
        "proof": "none",
        "closing_price": None,
        "unaccounted": [],
        "author": "exchange",
        "references": {},
        "rights": {},
    }


def test_the_table_layout_whose_issue_date_is_not_the_ex_date():
    reading = read_notice(TABLE)
    assert (reading.company, reading.isin, reading.products) == ("EVN AG", "AT0000741053", ["EVN", "EVNF"])
    assert (reading.ex_date, reading.warnings) == (None, ["The notice gives no clear ex-date."])
    assert dividends(TABLE) == ("0.52", "0.62")
    assert list(reading.switches.values()) == [True, False, False]
    assert read_notice(f"Wirksamkeitsdatum: 6. Februar 2024\n{TABLE}").ex_date == date(2024, 2, 6)


def test_a_short_announcement_has_all_switches_on():
    assert list(read_notice("Special dividend of EUR 1.00").switches.values()) == [True, True, True]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Eine Sonderdividende von 0,14 Euro und eine ordentliche Dividende von EUR 53,--.", ("53.00", "0.14")),
        ("Die Firma zahlt EUR 5,00 reguläre Dividende und EUR 1,00 Sonderdividende.", ("5.00", "1.00")),
        (
            "Sonderdividende\nSie zahlt EUR 5,00 als reguläre Dividende und EUR 1,00 als Sonderdividende.",
            ("5.00", "1.00"),
        ),
        ("A special dividend of EUR 11.65 EUR on top of the ordinary dividend of EUR 2.", ("2", "11.65")),
        ("Die Sonderdividende beträgt EUR 1.250,50 und die reguläre Dividende EUR 0,125.", ("0.125", "1250.50")),
        ("Neben der regulären Dividende gibt es EUR 1,00 als Sonderdividende, insgesamt EUR 3,00.", ("2.00", "1.00")),
        ("Birkwerk AG: Special Dividend\nIn addition to the regular dividend, it pays EUR 1.00.", (None, "1.00")),
        ("Birkwerk AG: Special Dividend\nHolders get EUR 3.00 in all.", (None, None)),
        ("It pays a dividend of EUR 3.00, of which EUR 1.00 is a special dividend.", ("2.00", "1.00")),
        ("Es gibt eine Sonderdividende von EUR 1,00 statt EUR 0,80.", (None, "1.00")),
        ("Die Sonderdividende beträgt EUR 1.250 je Aktie.", (None, None)),
        ("Neben der Sonderdividende wird eine Dividende von EUR 1,70 gezahlt.", ("1.70", None)),
        ("Ausschüttung inklusive Sonderdividende: EUR 1,90", (None, None)),
        ("It pays a regular dividend of EUR 3.00 including a special dividend of EUR 1.00.", ("2.00", "1.00")),
        (
            "It pays a regular dividend of EUR 3.00, of which EUR 1.00 is considered a special dividend.",
            ("2.00", "1.00"),
        ),
        ("It pays a regular dividend of EUR 2.00 and a special dividend totalling EUR 3.50.", ("2.00", None)),
        ("Die Sonderdividende kostet EUR 15 Mio.", (None, None)),
        ("Die Sonderdividende von EUR 1,00 wird erhöht. Die Sonderdividende ist EUR 1,20.", (None, None)),
        ("A special dividend of USD 1.00 and a regular dividend of EUR 0.50.", (None, None)),
        ("Die Sonderdividende und die reguläre Dividende betragen EUR 1,00 bzw. EUR 5,00.", ("5.00", "1.00")),
        ("Sonderdividende und reguläre Dividende betragen zusammen EUR 6,00.", (None, None)),
    ],
)
def test_an_amount_is_read_rightly_or_not_at_all(text, expected):
    assert dividends(text) == expected
    assert all(expected) or any(
        "dividend" in warning or "currency" in warning for warning in read_notice(text).warnings
    )


@pytest.mark.parametrize(
    ("written", "thousands_mark", "expected"),
    [
        ("1,70", ",", ["1.70"]),
        ("1,250", ".", ["1.250"]),
        ("1,250", ",", ["1.250", "1250"]),
        ("0.125", ".", ["0.125"]),
        ("1,250.00", ",", ["1250.00"]),
        ("1'250.50", ".", ["1250.50"]),
        ("1.2.3", ".", []),
        ("1 250", ".", ["1250"]),
        ("1 25", ".", []),
    ],
)
def test_numbers(written, thousands_mark, expected):
    assert list(map(str, numbers(written, thousands_mark))) == expected


@pytest.mark.parametrize(
    ("addition", "warning"),
    [("Ex-Tag ist der 8. Mai 2015.", "more than one ex-date"), ("Ex-Tag: 31. April 2015", "no day of the calendar")],
)
def test_a_doubtful_ex_date_stays_empty(addition, warning):
    reading = read_notice(CIRCULAR + addition)
    assert reading.ex_date is None
    assert warning in reading.warnings[0]


def test_a_successor_is_not_guessed_among_several_futures():
    reading = read_notice(TABLE.replace("EVNF", "EVNF, EVNP") + "Es kommt das neue Kürzel EVNG.")
    assert (reading.products, reading.successors) == (["EVN", "EVNF", "EVNP"], {})
    assert "succeeded by EVNG" in reading.warnings[-1]


def test_second_thoughts_are_pointed_out():
    assert '"abgesagt"' in read_notice(CIRCULAR + "Die Zahlung wurde abgesagt.").warnings[0]


def test_each_place_is_in_the_text_as_it_was_given():
    text = "\ufeffDie  Son-\nderdividende\u00ad be\ufb01ndet sich bei\n\n EUR\u00a00,20.  Ex-Tag:\n7. Mai\n2015"
    found = {name: [text[start:end] for start, end in spans] for name, spans in read_notice(text).places.items()}
    assert found == {"kind": ["Son-\nderdividende"], "special_dividend": ["EUR\u00a00,20"], "ex_date": ["7. Mai\n2015"]}


@given(st.data())
def test_any_mangled_notice_ends_in_a_reading_or_a_refusal(data):
    texts = st.sampled_from([CIRCULAR, TABLE, *(text for text, _, _ in EVERY_KIND)])
    text = data.draw(texts)
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(text)))
        stray = data.draw(st.text(max_size=8) | st.text("0123456789.,: -", max_size=8) | texts)
        text = text[:start] + stray + text[start + data.draw(st.integers(0, 20)) :]
    try:
        reading = read_notice(text)
    except Refusal as refusal:
        outcome = str(refusal)
    else:
        outcome = json.dumps(reading.to_json())
        assert all(0 <= start < end <= len(text) for spans in reading.places.values() for start, end in spans)
    assert outcome.endswith(("}", "."))


@needs_shared
@pytest.mark.parametrize(
    ("name", "switches"),
    [
        ("hochtief", [False, True, True]),
        ("xing", [True, True, True]),
        ("evn", [True, False, False]),
        ("hannover-rueck", [True, False, False]),
        ("pne", [True, False, False]),
    ],
)
def test_the_real_notices(name, switches):
    path = SHARED / "notices" / f"eurex-{name}.txt"
    read, expected = json.loads(command("read_notice", path)[0]), json.loads(path.with_suffix(".json").read_text())
    assert {field: read[field] for field in expected} == expected
    assert list(read["switches"].values()) == switches


@needs_shared
@pytest.mark.parametrize("folder", ["notices", "field/notices"])
def test_every_reference_notice(folder):
    for path in (SHARED / folder).glob("*.txt"):
        read = read_notice(path.read_text(encoding="utf-8")).to_json()
        expected = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))
        assert read["warnings"] or not expected.pop("warns", False), path.name
        for term, value in expected.pop("terms", {}).items():
            assert read["terms"].get(term) in (value, f"{value}.00"), path.name
        assert sorted(read["products"]) == sorted(expected.pop("products", read["products"])), path.name
        assert all(read[field] == value for field, value in expected.items() if field != "warns"), path.name


@pytest.mark.parametrize(
    "piece",
    [
        "a special dividend of EUR 1.00 and ",
        "2 new shares for every 7 shares, 3:1 ",
        "Ex-date\n4 May 2026\n",
        "Option (ABC) DE000DEMO015 new code ABD cancelled, ",
        "Closing price: EUR 5.00\nR-factor: 0.50000000\nSpecial dividend EUR 1.00. ",
    ],
)
def test_twice_the_text_is_at_most_twice_the_work(piece):
    """Calls are counted, since time would depend on the machine. Each pattern has a bound on its gaps."""

    def calls(repeats):
        with cProfile.Profile() as profile:
            read_notice(f"Alpha AG: Special dividend, stock split\n{piece * repeats}")
        return pstats.Stats(profile).total_calls

    calls(1)  # the first reading compiles patterns
    assert calls(120) < 2.1 * calls(60)


def test_words_beside_a_bare_ratio_give_its_direction():
    terms = read_notice("Rights issue at a price of EUR 4.85. Subscription ratio: 2:7 (2 new for 7 old)").terms
    assert (terms["held"], terms["offered"]) == ("7", "2")
