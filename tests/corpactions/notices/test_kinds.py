"""All texts are made up."""

from datetime import date

import pytest

from corpactions.notices import read_notice
from corpactions.rules import KINDS, parse_terms
from tests.corpactions.notices.samples import CIRCULAR, EVERY_KIND, NEW_ISIN, OLD_ISIN


@pytest.mark.parametrize(("text", "kind", "terms"), EVERY_KIND)
def test_terms_are_read_rightly_or_not_at_all(text, kind, terms):
    reading = read_notice(text)
    assert (reading.kind, {name: value for name, value in reading.terms.items() if value}) == (kind, terms)
    assert reading.purpose == "announcement"


def test_the_samples_cover_every_kind_in_the_terms_that_it_declares():
    assert {parse_terms(kind, terms, "EUR").key() for _, kind, terms in EVERY_KIND if kind} == set(KINDS)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("A stock split of 7:1.", '"1 old share becomes 7 new shares"'),
        ("Bonus shares 1:5.", '"1 new share for every 5 shares held"'),
        ("Bezugsrecht im Bezugsverhältnis 11:2.", '"2 new shares for every 11 shares held"'),
        ("A merger at a ratio of 3:2.", '"3 old shares become 2 new shares" or "2 old shares become 3 new shares"'),
    ],
)
def test_a_bare_ratio_is_spelt_out(text, words):
    assert any(words in warning for warning in read_notice(text).warnings)


def test_the_bidders_isin_is_not_the_shares():
    text = f"Birkwerk AG: Takeover\nTannlicht AG ({NEW_ISIN}) offers EUR 9.00 a share"
    assert read_notice(text).isin is None
    assert read_notice(f"{text} for Birkwerk AG (ISIN {OLD_ISIN}).").isin == OLD_ISIN


@pytest.mark.parametrize("layout", ["{update}\n\n{original}", "{original}\n{update}"])
def test_an_update_wins_above_or_below_the_original(layout):
    update = "Update 4. Mai 2015: Die Sonderdividende steigt von EUR 0,20 auf EUR 0,25, Ex-Tag ist nun der 8. Mai 2015."
    reading = read_notice(layout.format(update=update, original=CIRCULAR))
    assert (reading.purpose, reading.ex_date) == ("update", date(2015, 5, 8))
    assert reading.terms == {"regular_dividend": "1.70", "special_dividend": "0.25"}


def test_a_moved_ex_date_is_not_read_as_the_former_one():
    assert read_notice("The ex-date was moved from 7 May 2015 to 8 May 2015 for the split.").ex_date == date(2015, 5, 8)


@pytest.mark.parametrize(
    ("last_paragraph", "purpose"),
    [
        ("The board has withdrawn its proposal.", "cancellation"),
        ("Die Ausschüttung findet nicht statt.", "cancellation"),
        ("The payment due on 7 May has been cancelled.", "cancellation"),
        ("All orders and quotes will be cancelled.", "announcement"),
        ("If the proposal is withdrawn, we will say so.", "announcement"),
        ("Rights that nobody exercises are cancelled.", "announcement"),
        ("Auf fünf Aktien entfällt eine neue.", "announcement"),
        ("The old shares will be cancelled.", "announcement"),
    ],
)
def test_a_cancellation_is_told_from_other_uses_of_the_word(last_paragraph, purpose):
    assert read_notice(f"{CIRCULAR}\n{last_paragraph}").purpose == purpose
