"""The company's name, and the notices of changed identifiers in which it is most easily misread. All are made up."""

from datetime import date

import pytest

from corpactions.notices import Book, read_notice
from tests.corpactions.notices.samples import NEW_ISIN, OLD_ISIN

CHANGES = f"The ISIN changes from {OLD_ISIN} to {NEW_ISIN}."


@pytest.mark.parametrize(
    "text",
    [
        f"ISIN change\nCompany\nBirkwerk Holding SE\nEffective date\n6 May 2027\nProduct ID\nBIR\nISIN\n{OLD_ISIN}",
        f"Change of name and ISIN of Birkwerk Holding SE\nBirkwerk Holding SE moves its office. {CHANGES}",
        f"NOTICE\nBirkwerk Holding SE\nISIN change\n{CHANGES}",
    ],
)
def test_a_name_does_not_run_into_the_words_around_it(text):
    reading = read_notice(text)
    assert (reading.company, "company" in reading.doubtful) == ("Birkwerk Holding SE", False)


@pytest.mark.parametrize(
    ("text", "candidates"),
    [
        ("Tannlicht AG and Birkwerk SE agreed a takeover at EUR 40.00 in cash.", ["Tannlicht AG", "Birkwerk SE"]),
        ("Erle Bank AG\nBirkwerk SE pays a special dividend of EUR 1.00.", ["Erle Bank AG", "Birkwerk SE"]),
        ("We hear that Famous Birkwerk AG declared a special dividend of EUR 1.00.", ["Famous Birkwerk AG"]),
    ],
)
def test_a_name_that_nothing_bears_out_is_doubtful(text, candidates):
    assert read_notice(text).candidates["company"] == candidates


def test_a_table_of_old_and_new_gives_the_name_and_the_isin():
    reading = read_notice(
        "Namens- und ISIN-Änderung\nAb Montag, 9. Mai 2022, gilt:\nalt neu\n"
        f"Name des Basiswerts Birkwerk AG Tannlicht Holding AG\nISIN des Basiswerts {OLD_ISIN} {NEW_ISIN}"
    )
    assert (reading.isin, reading.ex_date) == (OLD_ISIN, date(2022, 5, 9))
    assert reading.terms == {"new_isin": NEW_ISIN, "new_name": "Tannlicht Holding AG"}


def test_a_dividend_futures_dummy_underlying_is_not_the_share():
    rows = f"BIR\n{OLD_ISIN}\n{NEW_ISIN}\nB2IR\nXC000A2X2F28\nXC000A2X2F28"
    reading = read_notice(f"ISIN change\nProduct ID\nUnderlying ISIN old\nUnderlying ISIN new\n{rows}")
    assert (reading.isin, reading.terms["new_isin"]) == (OLD_ISIN, NEW_ISIN)


@pytest.mark.parametrize(
    "text",
    [
        "Birkwerk S.p.A.: Split\n\nUnderlying: Birkwerk\nEach share becomes two.",
        "Erle Bank AG\nTitel: Namenaktien Birkwerk S.p.A., nom. EUR 5\nAusserordentliche Dividende EUR 1.00",
        "Subject: CA advice 77 - Capital repayment\nIssuer\nBirkwerk S.p.A.\nAmount per share\n2.10 EUR",
        "Birkwerk S.p.A.: Acquisition by Tannlicht AG\nIn the merger, holders get 0.42 shares of Tannlicht AG.",
    ],
)
def test_the_name_is_the_full_one_of_the_company_that_the_notice_is_about(text):
    assert read_notice(text).company == "Birkwerk S.p.A."


def test_a_table_of_products_with_their_types():
    rows = f"Product\tProduct type\tUnderlying ISIN\nBIR\tEquity option\t{OLD_ISIN}\nB2IR\tDividend future\t{OLD_ISIN}"
    reading = read_notice(f"Birkwerk AG: Special dividend\nIt pays a special dividend of EUR 1.00.\n\n{rows}")
    assert (reading.isin, reading.products) == (OLD_ISIN, ["BIR", "B2IR"])


@pytest.mark.parametrize(("held", "is_read"), [("each share", True), ("every ten shares", False)])
def test_a_list_of_a_baskets_shares_is_read_if_it_is_for_one_share(held, is_read):
    listed = f"- 1 share of Tannlicht AG ({NEW_ISIN}) and\n- 0.5 shares of Erle AG (DE000ENER6Y0)."
    text = f"Birkwerk AG: Spin-off\nBirkwerk AG ({OLD_ISIN}) allots for {held}\n{listed}\nThe basket method applies."
    expected = {NEW_ISIN: "1", "DE000ENER6Y0": "0.5"}
    assert read_notice(text).terms["components"] == (expected if is_read else None)


@pytest.mark.parametrize(("own", "is_read"), [("1.00", True), ("4", False)])
def test_a_table_of_a_baskets_shares_is_read_if_it_has_the_share_once(own, is_read):
    rows = f"Birkwerk AG\n{OLD_ISIN}\n{own}\nTannlicht AG\n{NEW_ISIN}\n1\nErle AG\nDE000ENER6Y0\n0.25"
    head = f"Birkwerk AG: Spin-off\nBirkwerk AG ({OLD_ISIN}) is adjusted by the basket method."
    expected = {NEW_ISIN: "1", "DE000ENER6Y0": "0.25"}
    terms = read_notice(f"{head}\nComponent\nISIN\nShares per basket\n{rows}").terms
    assert terms["components"] == (expected if is_read else None)


def test_a_name_raises_no_doubt_if_the_isin_is_in_the_book():
    text = f"We hear that Famous Birkwerk AG (ISIN {OLD_ISIN}) declared a special dividend of EUR 1.00."
    assert [read_notice(text, book).doubtful for book in (Book(), Book(isins=[OLD_ISIN]))] == [["company"], []]
