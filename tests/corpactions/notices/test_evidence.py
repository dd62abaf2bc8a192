"""A printed R, a stated total, the book and the calendar choose between readings. All texts are made up.

Each R was worked out from its formula by hand, to eight decimals.
"""

from datetime import date

import pytest

from corpactions.notices import Book, read_notice
from tests.corpactions.notices.samples import NEW_ISIN, OLD_ISIN


def read(kind, text, r_factor=None, close=None, book=None):
    result = [f"Closing price: {close}"] * bool(close) + [f"R-Factor: {r_factor}"] * bool(r_factor)
    return read_notice("\n".join([f"Alpha AG: {kind}", "", text, "", *result]), book)


def given(reading):
    return {name: value for name, value in reading.terms.items() if value}


DIVIDENDS = {"regular_dividend": "2.00", "special_dividend": "1.00"}


@pytest.mark.parametrize(
    ("kind", "text", "close", "r_factor", "terms"),
    [
        # 47 / 48, whatever the words call the two amounts.
        ("Special dividend", "Special: EUR 1.00, regular: EUR 2.00.", "EUR 50.00", "0.97916667", DIVIDENDS),
        ("Special dividend", "It pays EUR 2.00 and EUR 1.00.", "EUR 50.00", "0.97916667", DIVIDENDS),
        (
            "Special dividend",
            "The special dividend joins the EUR 2.00. It is EUR 1.00.",
            "50,00",
            "0.97916667",
            DIVIDENDS,
        ),
        # 1,150 / 1,200 in pence.
        ("Capital repayment", "It repays GBP 0.50.", "GBp 1200.00", "0.95833333", {"cash": "0.50"}),
        # 38,750 / 40,000: only R tells thousands from decimals.
        ("Capital repayment", "It repays CHF 1,250.", "CHF 40000", "0.96875000", {"cash": "1250"}),
        # (2 x 10 + 9 x 4) / 110
        (
            "Rights issue",
            "The ratio is 9:2, and the subscription price is EUR 4.00.",
            "EUR 10.00",
            "0.50909091",
            {"held": "2", "offered": "9", "subscription_price": "4.00"},
        ),
        # 10 / 9 - 2 / 20
        (
            "Share consolidation",
            "A capital repayment of EUR 2.00 comes with a ratio of 9:10.",
            "EUR 20.00",
            "1.01111111",
            {"old_shares": "10", "new_shares": "9", "cash": "2.00", "cash_per": "new_share"},
        ),
        # (40 - 2.50 / 1.25) / 40
        (
            "Capital repayment",
            "It repays USD 2.50.\nExchange rate: 1.2500",
            "EUR 40.00",
            "0.95000000",
            {"cash": "2.50", "fx_rate": "1.2500"},
        ),
        # (30 - 6 / 4) / 30
        (
            "Spin-off",
            "Holders get one Beta share for every four shares.\nClosing price Beta: EUR 6.00",
            "EUR 30.00",
            "0.95000000",
            {"distributed_per_share": "0.25", "distributed_price": "6.00"},
        ),
        # 1 / (0.5 + 12 / 40)
        (
            "Takeover",
            "Beta offers 0.5 Beta shares and EUR 12.00 in cash for each share.\nClosing price Beta: EUR 40.00",
            None,
            "1.25000000",
            {"old_shares": "1", "new_shares": "0.5", "cash": "12.00", "acquirer_price": "40.00"},
        ),
    ],
)
def test_the_reading_that_gives_the_printed_r_is_proven(kind, text, close, r_factor, terms):
    reading = read(kind, text, r_factor, close)
    assert (given(reading), reading.proof, reading.doubtful) == (terms, "proven", [])


def test_r_can_show_that_it_is_another_kind():
    reading = read("Bonus shares", "It issues bonus shares 1:5.", "0.20000000")
    assert (reading.kind, given(reading)) == ("split", {"old_shares": "1", "new_shares": "5"})
    assert reading.candidates == {"kind": ["split", "bonus_issue"]}


def test_terms_that_contradict_r_are_never_offered_in_silence():
    text = "It pays a special dividend of EUR 1.10 and a regular dividend of EUR 2.00."
    reading = read("Special dividend", text, "0.97916667", "EUR 50.00")
    assert (reading.proof, set(reading.doubtful)) == ("contradicted", {"published_r", *DIVIDENDS})
    assert "give R = 0.97708333, but the notice prints 0.97916667" in " ".join(reading.warnings)  # 46.9 / 48


def test_a_regular_dividend_that_only_r_implies_is_offered_and_not_taken():
    reading = read("Special dividend", "It pays a special dividend of EUR 1.00.", "0.97916667", "EUR 50.00")
    assert (given(reading), reading.proof) == ({"special_dividend": "1.00"}, "none")
    assert reading.candidates == {"regular_dividend": ["2"]}


def test_a_total_confirms_the_dividends_or_puts_them_in_doubt():
    text = "A special dividend of EUR 1.00 and a regular dividend of EUR 2.00 make a total of EUR {}."
    assert read("Special dividend", text.format("3.00")).doubtful == []
    assert read("Special dividend", text.format("3.10")).doubtful == ["regular_dividend"]


def test_an_amount_that_no_field_accounts_for_is_shown():
    reading = read("Special dividend", "The special dividend is EUR 1.00. Loyal holders get EUR 0.10 more.")
    assert reading.unaccounted == ["EUR 0.10"]
    assert "also gives EUR 0.10" in " ".join(reading.warnings)


def test_the_book_tells_whose_isin_it_is():
    text = f"The offer of EUR 9.00 concerns the option (ALP). See {NEW_ISIN} and {OLD_ISIN}."
    assert (read("Takeover", text).isin, read("Takeover", text).doubtful) == (None, ["isin"])
    assert read("Takeover", text, book=Book(products={"ALP": OLD_ISIN})).isin == OLD_ISIN


def test_the_book_knows_a_code_that_no_word_introduces():
    book = Book(products={"ALP": OLD_ISIN, "ALPF": OLD_ISIN, "BET": NEW_ISIN})
    text = "A stock split of 1:2 affects the option (ALP). ALPF follows, and BET is another matter."
    assert read("Stock split", text, book=book).products == ["ALP", "ALPF"]


@pytest.mark.parametrize(
    ("text", "day", "doubtful"),
    [
        ("Ex-date: 04/05/2026", date(2026, 5, 4), []),  # 5 April is a Sunday
        ("Ex-date: 05/06/2026", date(2026, 6, 5), ["ex_date"]),
        ("Ex-date: 05/06/2026\nIssue date: 04/20/2026", date(2026, 5, 6), []),
        ("Ex-date: 05/06/2026\nLast cum day: 5 May 2026", date(2026, 5, 6), []),
        ("Ex-date: 2 May 2026", date(2026, 5, 2), ["ex_date"]),  # a Saturday
        ("Ex-date: 5 May 2026\nLast cum day: 6 May 2026", date(2026, 5, 5), ["ex_date", "last_cum_date"]),
    ],
)
def test_the_calendar_settles_a_date_or_puts_it_in_doubt(text, day, doubtful):
    reading = read("Stock split", f"The ratio is 1:2.\n{text}")
    assert (reading.ex_date, reading.doubtful) == (day, doubtful)
