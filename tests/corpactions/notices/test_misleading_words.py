"""Made-up sentences whose nearest figure or word is not the right one."""

from datetime import date

import pytest

from corpactions.notices import read_notice
from tests.corpactions.notices.samples import NEW_ISIN, OLD_ISIN


def read(kind, text):
    return read_notice(f"Alpha AG: {kind}\n{text}")


def warns(reading, words):
    return any(words in warning for warning in reading.warnings)


@pytest.mark.parametrize(
    "text",
    [
        "Alpha zahlt EUR 2,00 reguläre Dividende und EUR 1,00 Sonderdividende je Aktie, insgesamt EUR 3,00.",
        "Alpha pays EUR 2.00 regular dividend and EUR 1.00 special dividend, in total EUR 3.00.",
        "Eine Dividende von EUR 3,00 je Aktie, davon EUR 1,00 Sonderdividende und EUR 2,00 reguläre Dividende.",
        "A dividend of EUR 3.00 per share (EUR 2.00 regular dividend and EUR 1.00 special dividend).",
        "Dividend EUR 3.00\nRegular dividend EUR 2.00\nSpecial dividend EUR 1.00",
        "Sie erhöht die reguläre Dividende um EUR 0,20 auf EUR 2,00 und zahlt eine Sonderdividende von EUR 1,00.",
    ],
)
def test_each_dividend_gets_its_own_name(text):
    assert read("Special dividend", text).terms == {"regular_dividend": "2.00", "special_dividend": "1.00"}


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        (
            "Rights issue",
            "Buy 2 new shares at a subscription price of EUR 4.85 per share for every 7 shares held.",
            "7 2",
        ),
        ("Kapitalerhöhung", "Für 7 alte Aktien können 2 neue Aktien zu EUR 4,85 je Aktie bezogen werden.", "7 2"),
        ("Rights issue", "Holders of 7 shares may buy 2 new shares for EUR 4.85 per share.", "7 2"),
        ("Aktiensplit", "Für jede alte Aktie erhalten die Aktionäre zusätzlich zwei neue Aktien.", "1 3"),
        ("Aktiensplit", "Für jede alte Aktie erhalten die Aktionäre zwei neue Aktien zusätzlich.", "1 3"),
        ("Stock split", "They get three new shares for each share held, in addition to their existing share.", "1 4"),
        ("Stock split", "In addition, each share will be split into three shares.", "1 3"),
        ("Merger", "Holders get 2 Beta shares and EUR 5.00 per share.", "1 2"),
    ],
)
def test_ratios(kind, text, expected):
    assert list(read(kind, text).terms.values())[:2] == expected.split()


@pytest.mark.parametrize(
    ("kind", "text", "term", "warning"),
    [
        ("Bonus shares", "Holders will hold 11 shares for every 10 shares held before.", "offered", "already held"),
        ("Stock split", "In addition, they get three new shares for each share.", "new_shares", "already held"),
        ("Merger", "They get 3 Beta shares and 2 Gamma shares for each share.", "new_shares", '"3 Beta shares"'),
        ("Takeover", "Beta offers 3 Beta shares and EUR 30.00 in cash for every 11 Alpha shares.", "cash", "several"),
        ("Takeover", "Sie bietet für je 11 Aktien 7 neue Aktien und EUR 83,14 in bar.", "cash", "several"),
        ("Takeover", "Beta has increased its offer by EUR 2.00 per share in cash.", "offer_price", "a change"),
        (
            "Special dividend",
            "It pays a special dividend of EUR 1.00 per ordinary share and EUR 1.06 per preference share.",
            "special_dividend",
            "1.00, 1.06",
        ),
    ],
)
def test_a_doubtful_term_stays_empty(kind, text, term, warning):
    reading = read(kind, text)
    assert reading.terms[term] is None
    assert warns(reading, warning)
    assert term in reading.doubtful


def test_a_regular_dividend_that_is_worked_out_from_a_total_stays_doubtful():
    reading = read(
        "Special dividend", "It pays a regular dividend of EUR 3.00, of which EUR 1.00 is a special dividend."
    )
    assert (reading.terms["regular_dividend"], reading.candidates) == ("2.00", {"regular_dividend": ["2.00", "0"]})
    assert warns(reading, "regular dividend")


def test_cash_apart_from_a_mergers_ratio_is_pointed_out():
    text = "Holders get 2 Beta shares for each share. Beta pays its own holders a cash amount of EUR 1.84."
    assert warns(read("Merger", text), "apart from the ratio")


@pytest.mark.parametrize(
    "text",
    [
        "Letzter Cum-Tag | Ex-Tag\n05.05.2025 | 06.05.2025",
        "Last cum day Ex date\n5 May 2025 6 May 2025",
        "The record date and the ex date will be 7 May 2025 and 6 May 2025 respectively.",
    ],
)
def test_the_first_of_two_dates_is_not_the_ex_date(text):
    reading = read("Special dividend", text)
    assert (reading.ex_date, reading.doubtful) == (date(2025, 5, 6), [])


@pytest.mark.parametrize(
    ("text", "is_cancelled"),
    [
        ("The AGM rejected the proposal. Therefore no adjustment will be made.", True),
        ("Die Hauptversammlung hat den Vorschlag abgelehnt.", True),
        ("Eine Anpassung erfolgt daher nicht.", True),
        ("Therefore no adjustment will be made.", True),
        ("The special dividend is cancelled and open positions will not be adjusted.", True),
        ("As the threshold was missed, the offer has lapsed.", True),
        ("Holders have a right of withdrawal until 5 May 2025.", False),
        ("Die Mindestannahmeschwelle entfällt.", False),
        ("The share buyback programme has been cancelled.", False),
        ("The AGM rejected the remuneration report.", False),
        ("The board rejected the offer.", False),
        ("Die Hauptversammlung hat den Gegenantrag abgelehnt.", False),
        ("ALPG has no open positions. Therefore no adjustment will be made.", False),
    ],
)
def test_only_the_action_itself_is_cancelled(text, is_cancelled):
    assert (read("Special dividend", f"It pays EUR 1.50. {text}").purpose == "cancellation") == is_cancelled


def test_something_else_that_is_called_off_is_pointed_out():
    assert warns(read("Special dividend", "The roadshow has been cancelled."), "goes ahead")


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        ("ISIN change", f"The ISIN of Alpha AG changes to {NEW_ISIN}.", (None, NEW_ISIN)),
        ("ISIN-Änderung", f"Die ISIN wird von {OLD_ISIN} in {NEW_ISIN} geändert.", (OLD_ISIN, NEW_ISIN)),
        ("Spin-off", f"They get one share of New Alpha AG (ISIN {NEW_ISIN}) for every five shares.", (None, None)),
        ("Spin-off", f"Die Alpha AG (ISIN {OLD_ISIN}) spaltet ab.", (OLD_ISIN, None)),
    ],
)
def test_whose_isin(kind, text, expected):
    reading = read(kind, text)
    assert (reading.isin, reading.terms.get("new_isin")) == expected
