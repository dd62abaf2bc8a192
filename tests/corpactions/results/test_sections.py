"""Which lines of a post are its result, and how their layout is undone."""

import textwrap

import pytest

from corpactions.results.comparison import Verdict
from tests.corpactions.results.samples import BOOK, POST, book, matches, warnings

ANNOUNCEMENT = """Corporate actions
Apr 30, 2026

ABC AG: Special dividend

ABC AG said on 3rd of March 2026 that it will pay a special dividend of EUR 10.00 for the year 2025, which is 24.4% of
the closing price of EUR 41.00 on that day. Contract sizes and exercise prices will therefore be adjusted for EUR 10.00.
If there is no open interest in ABCF, that product will not be adjusted.
ABCF | DE0006070006 | DE0007164600

Adjustment result (part 1 of 2):
"""
FOOTER = """Frankfurt, 30 April 2026, 19:45 CET
Market status
XEUR
Outages are described under Support --> Emergencies, in the handbook's parts 4.2, 4.3 and 4.5, and on T7 itself.
Room 12
© 2026 Eurex
"""
PAGE_BREAK = "\nEurex Frankfurt AG, 65760 Eschborn\nPage 1 of 2\nCorporate Action Information\n30.04.2026\n"
STRIKES = "4000 0 -> 3200 1   4550 1 -> 3640 2"
WHOLE = ANNOUNCEMENT + POST + FOOTER


@pytest.mark.parametrize(
    "text",
    [
        WHOLE,
        WHOLE + WHOLE,
        *("\n".join(textwrap.fill(line, width) for line in WHOLE.split("\n")) for width in (50, 60, 72, 100)),
        "\n".join(f"> > {line}" for line in WHOLE.split("\n")),
        PAGE_BREAK.join(POST.split("\n")),
        POST.replace(STRIKES, "\n".join(STRIKES.split())),
        POST.replace("-> ", "->\n"),
        POST.replace(" ->", "\n->"),
        POST.replace(": EUR", ":\nEUR").replace("R-Factor: ", "R-Factor\n"),
    ],
)
def test_what_surrounds_or_interrupts_a_true_result_gives_no_warning(text):
    assert (warnings(text), len(matches(text))) == ([], 8)
    assert warnings(text.replace("3640", "3641")) == [(Verdict.BREAK, "ABC 45.50 v1 strike")]


def test_a_page_that_has_lost_its_line_breaks():
    text = "Closing price: EUR 50.00 R-Factor: 0.8 New contract size ABCF 100 -> 125 New series: 4000 0 -> 3200 1"
    assert matches(text) == {"closing price", "R-factor", "ABCF contract size", "ABC 40.00 v0 strike"}


@pytest.mark.parametrize(
    "sentence",
    [
        "Because of a fault, every open position gets the contract size of 124 in place of 125.",
        "Because of a fault, every open position gets the contract size of\n124 in place of 125.",
        "Please note that the correct closing price of EUR 50.10 replaces that given below.",
        "Members were told yesterday to expect an R-factor of 0.81 for this event.",
        "Please note that, unlike the others, ABCF remains exactly as before.",
        "40.00 32.10",
        "Weekly 4000 0 3210 1",
        "Those expiring weekly look like this 4000 0 3210 1",
    ],
)
@pytest.mark.parametrize("layout", ["{sentence}\n{post}", "{post}Kind regards\n{sentence}"])
def test_a_sentence_about_the_result_is_never_passed_over(sentence, layout):
    ((verdict, _),) = warnings(layout.format(sentence=sentence, post=POST))
    assert verdict in (Verdict.UNREAD, Verdict.POST_ONLY)


@pytest.mark.parametrize(
    "text",
    [
        "New contract size ABC 100.0000 Version 0 -> 125.0000 Version 1",
        "New contract size ABC version 0 --> 125.0000 version 1",
        "New contract size ABC: 125.0000 (Version 1)",
        "New contract size ABC (version 0): 125.0000",
        "Contract sizes ABC\n100 (0) -> 125 (1)",
        "Contract sizes ABC\n100.0000 0 -> 125.0000 1",
        "Contract sizes ABC\nOld size | Old version | New size | New version\n100 | 0 | 125 | 1",
        "Contract sizes ABC\nVersion | Old size | Version | New size\n0 | 100.0000 | 1 | 125.0000",
        "Contract size ABC: 100 -> 125 (Version 0 -> 1)",
        "newcontractsizeABC\noldVersion0 contractsize100.0000 --> newVersion1 contractsize125.0000",
        "Neue Kontraktgröße ABC\nalte Version 0 Kontraktgröße 100 --> neue Version 1 Kontraktgröße 125",
    ],
)
def test_layouts_of_a_size(text):
    assert (matches(text), warnings(text)) == ({"ABC v0 contract size"}, [])
    assert warnings(text.replace("125", "124")) == [(Verdict.BREAK, "ABC v0 contract size")]


@pytest.mark.parametrize(
    ("text", "subject", "figure"),
    [
        ("New Settlementprice ABCF: 49.5 -> 39.6", "ABCF 2026-06-19 settlement price", "39.6"),
        ("ABCFJUN26:49.5->39.6", "ABCF 2026-06-19 settlement price", "39.6"),
        ("ABCF 06/2026\n49.5 -> 39.6", "ABCF 2026-06-19 settlement price", "39.6"),
        ("New contract size A2BC as of 30.04.2026: 1,000 -> 1,250", "A2BC contract size", "1,250"),
        ("New contract size A2BC\nVersion 0: 1000 -> Version 1: 1250", "A2BC contract size", "1250"),
        ("Product, old contract size, new contract size\nABCF 100 125", "ABCF contract size", "125"),
    ],
)
def test_layouts_of_a_futures_figure(text, subject, figure):
    assert (matches(text), warnings(text)) == ({subject}, [])
    assert warnings(text.replace(figure, figure[:-1] + "7")) == [(Verdict.BREAK, subject)]


def test_lone_versions_are_all_old_or_all_new():
    sizes = {"ABC v0 contract size", "ABC v1 contract size"}
    assert matches("New size ABC (version 0): 125\nNew size ABC (version 1): 126") == sizes
    assert matches("New size ABC: 125 (version 1), 126 (version 2)") == sizes
    assert warnings("New size ABC (version 0): 125\nNew size ABC (version 1): 125")


# R = (50 − 0.5 × 20) / 50 = 0.8
SPIN_OFF = book(kind="spin_off", terms={"distributed_per_share": "0.5", "distributed_price": "20"})
CLOSES = "Closing price Alpha Power AG: EUR {}\nClosing price Alpha AG: EUR {}"
OURS, OTHER = (Verdict.BREAK, "closing price"), (Verdict.BREAK, "closing price of the other share")


@pytest.mark.parametrize(
    ("other", "ours", "expected"), [(20, 50, []), (20, 51, [OURS]), (21, 50, [OTHER]), (50, 20, [OTHER, OURS])]
)
def test_a_second_companys_close_is_compared_with_its_own_price(other, ours, expected):
    assert warnings(CLOSES.format(other, ours), against=SPIN_OFF) == expected


def test_a_close_that_the_action_does_not_use_is_no_warning():
    assert warnings(CLOSES.format(20, 50), against=BOOK) == []
    assert warnings("Closing price: 50\nClosing price Alpha AG: 51") == [OURS]


def test_an_exchange_rate():
    terms = {"regular_dividend": "0", "special_dividend": "12.5", "cash_currency": "USD", "fx_rate": "1.25"}
    dollars = book(terms=terms)
    assert matches("Exchange-Rate used for the dividend: 1.25", against=dollars) == {"exchange rate"}
    assert warnings("Exchange rate: 1.26", against=dollars) == [(Verdict.POST_ONLY, "exchange rate")]
