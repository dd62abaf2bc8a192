import pytest
from hypothesis import given, strategies as st

from corpactions.results.comparison import Verdict, compare, is_compared
from corpactions.results.message import write_message
from corpactions.results.reader import LONGEST_POST, read_parts, read_post
from tests.corpactions.results.samples import BOOK, POST, SERIES, book
from tests.support import refused

STRIKE, SIZE, PRICE = "ABC 40.00 v0 strike", "ABC v0 contract size", "ABCF 2026-06-19 settlement price"
DIVIDENDS = ["A2BC 2026-12-18 settlement price", "A2BC 2027-12-17 settlement price", "A3BC 2026-12-18 settlement price"]


def found(text, against=BOOK):
    findings = compare(against, read_post(text, against.codes))
    return [(each.verdict, each.subject) for each in findings if each.verdict != Verdict.BOOK_ONLY]


@pytest.mark.parametrize(
    ("text", "subjects"),
    [
        ("Closing price 1&1 Tele2 AG: EUR 50,0", ["closing price"]),
        ("Adjustment factor 0,8", ["R-factor"]),
        ("Schlusskurs am 29.04.2026: 50,00 EUR, R-Faktor = 0.80000000", ["closing price", "R-factor"]),
        ("Option ABC\n010 0 -> 008 1", ["ABC 0.10 v0 strike"]),
        ("4000 0 --> 3200 1", [STRIKE]),
        ("> ABC 40,00 V0 → 32.00 V1", [STRIKE]),
        ("Strikes after the R-factor, ABC:\n4000\t0\t3200\t1", [STRIKE]),
        ("abc strikes:\n4000 - > 3200", [STRIKE]),
        ("ABC 41.2345 0 -> 32.9876 1", ["ABC 41.2345 v0 flex strike"]),
        ("Part 2/3\nOption: ABC\nVersion 0 -> Version 1 125,0000", [SIZE]),
        ("Option: ABC\nVersion 0 contract size 100 adjusted to Version 1 contract size 125", [SIZE]),
        ("Option: ABC\nLepo Version 0: 100 -> Lepo Version 1: 125", ["ABC v0 LEPO contract size"]),
        ("Adjusted contract size ABCF: 125.0000", ["ABCF contract size"]),
        ("Contract size A2BC/A3BC from 1,000.00 to 1.250,00", ["A2BC contract size", "A3BC contract size"]),
        ("Contract size ABCF 100 -> 125 A2BC 1'000 -> 1250", ["ABCF contract size", "A2BC contract size"]),
        ("ABCF Jun26 49,5 -> 39.60", [PRICE]),
        ("ABCF June 2026 -> 39.6", [PRICE]),
        ("ABCF JUN26 49.5 ->", [PRICE]),
        ("Settlement prices\nABCF JUN26 39.6", [PRICE]),
        ("Option: ABC\nJUN26 49.5 -> 39.6", [PRICE]),
        ("A2BC DEC26/27 1,5 -> 1.2", DIVIDENDS[:2]),
        ("A2BC/A3BC DEC26 1.5 -> 1.2", DIVIDENDS[::2]),
        ("ABC JUN26 45.50 P = −0.40", ["ABC 2026-06-19 P 45.50 v1 equalisation payment"]),
        ("ABC JUN26 C 4550 = -1", ["ABC 2026-06-19 C 45.50 v1 equalisation payment"]),
        ("NO ADJUSTMENT TO ABCG DUE TO ZERO OPEN INTEREST", ["ABCG treatment"]),
        ("Not adjusted:\nABCG", ["ABCG treatment"]),
        ("Futures ABCG\nNo open interest.", ["ABCG treatment"]),
    ],
)
def test_wordings_that_match(text, subjects):
    assert found(text) == [(Verdict.MATCH, subject) for subject in subjects]


@pytest.mark.parametrize(
    ("right", "wrong", "subject"),
    [
        ("50,00", "50,01", "closing price"),
        ("EUR", "CHF", "closing price"),
        ("0.8", "0.80000001", "R-factor"),
        ("100 ->", "101 ->", SIZE),
        ("125", "125.0001", SIZE),
        ("3200 1", "3201 1", STRIKE),
        ("3200 1", "3200 2", STRIKE),
        ("49.5000", "49.5001", PRICE),
        ("39.6000", "39.6001", PRICE),
        ("to ABCG", "to A3BC", "A3BC treatment"),
        ("0 OI", "7 OI", "ABCG treatment"),
        ("ABCF JUN26", "ABCG JUN26", "ABCG treatment"),
        ("= -1", "= 1", "ABC 2026-06-19 C 45.50 v1 equalisation payment"),
    ],
)
def test_one_wrong_figure_is_one_break(right, wrong, subject):
    assert [each for each in found(POST.replace(right, wrong)) if each[0] != Verdict.MATCH] == [("break", subject)]


def test_series_on_one_side_are_no_breaks():
    findings = compare(BOOK, read_post(POST.replace("4000 0 -> 3200", "4100 0 -> 3280"), BOOK.codes))
    listed = {(each.verdict, each.subject) for each in findings}
    assert {(Verdict.POST_ONLY, "ABC 41.00 v0 strike"), (Verdict.BOOK_ONLY, STRIKE)} < listed
    assert Verdict.BREAK not in dict(listed)


@pytest.mark.parametrize(
    "line",
    [
        "4000 0 -> 3200 1 4550 1 ->",
        "4000 0 -> 32OO 1",
        "4000 0.5 -> 3200 1",
        "Position limit 100 -> 125",
        "17",
        "R-factor: 0.8 or 0.9",
        "R-factor: 0.8.1",
        "No adjustment to ABCF JUN26",
        "ABCF 2026-02-30 49.5 -> 39.6",
        "Ask at desk B12",
        "A2BC DEC26" + "/27" * 200 + " 1.5 -> 1.2",
    ],
)
def test_a_line_that_fits_no_pattern_is_listed_whole(line):
    post = read_post(f"Contract sizes\n{line}", BOOK.codes)
    assert (post.claims, post.unread) == ([], [(2, line)])


@pytest.mark.parametrize("text", ["", "Kind regards", "Option: ABC", "Ex-date: 2026-04-30", "XYZ 4000 0 -> 3200 1"])
def test_a_post_that_meets_no_figure_is_no_pass(text):
    assert not is_compared(compare(BOOK, read_post(text, BOOK.codes)))


def test_a_part_goes_on_under_the_last_heading():
    parts = read_parts(["Settlement prices A2BC\nDEC26 1.2", "DEC27 1.3"], BOOK.codes)
    findings = {each.subject: each.verdict for each in compare(BOOK, *parts)}
    assert [findings.get(subject) for subject in DIVIDENDS] == [None, Verdict.BREAK, Verdict.BOOK_ONLY]


def test_pence_and_pounds():
    british = book(currency="GBX")
    verdicts = [found(f"Closing price: {price}", british)[0][0] for price in ("GBp 50", "GBP 0.50", "GBp 51")]
    assert verdicts == ["match", "match", "break"]
    assert found("Closing price: GBp 0.50", british)[0][0] == "break"
    assert found("Closing price: GBp50", book(currency="GBP"))[0][0] == "break"


def test_our_message_reads_back_when_strikes_collide():
    colliding = book(SERIES + "ABC,option,2026-06-19,C,45.50,1,false,false,101,6.00,1\n")
    findings = compare(colliding, read_post(write_message(colliding, '4.0 "R-factor: 1"\n2 AG'), colliding.codes))
    assert {each.verdict for each in findings} == {Verdict.MATCH}


def test_the_length_is_limited():
    with refused("Add it in parts"):
        read_post("1" * (LONGEST_POST + 1))


PIECES = [*POST.split(), "\n", "/", "-", ",", "LEPO", "flex", "to", "fair", "size", "settlement", "Deliverable", "²"]


@given(st.text() | st.lists(st.sampled_from(PIECES), max_size=30).map(" ".join))
def test_any_text_is_read_or_listed(text):
    post = read_post(text, BOOK.codes)
    compare(BOOK, post)
    accounted = {claim.line for claim in post.claims} | {line for line, _ in post.unread}
    accounted |= {remark.line for remark in post.remarks} | {line for line, _ in post.passed_over}
    for number, line in enumerate(text.split("\n"), start=1):
        assert number in accounted or not any(digit in line for digit in "0123456789")


@pytest.mark.parametrize(
    "text",
    [
        "The following products were not adjusted:\nABCG and ABCF",
        "No adjustment due to 0 OI:\nABCG (dividend futures)\nABCF (stock futures)",
        "Keine offenen Positionen in ABCF, daher erfolgt die Anpassung nicht",
    ],
)
def test_a_product_that_only_the_book_adjusted_is_a_break(text):
    assert (Verdict.BREAK, "ABCF treatment") in found(text)


@pytest.mark.parametrize(
    "text",
    [
        "ABCF wasn't adjusted",
        "ABCF stays as it is",
        "The ABCF futures remain unchanged",
        "ABCF was adjusted, ABCG was not adjusted",
        "Not adjusted:\nStock futures: ABCF",
        "Option ABC\nOld contract size: 100",
        "Old settlement prices\nABCF JUN26 49.5",
        "ABC JUN26 45.50 C = 1-",
        "ABC JUN26 45.50 C = (1)",
    ],
)
def test_a_last_line_that_could_be_misread_is_listed(text):
    lines = text.split("\n")
    assert read_post(text, BOOK.codes).unread == [(len(lines), lines[-1])]


def test_the_new_size_is_read_after_the_old_one():
    assert (Verdict.MATCH, "ABCF contract size") in found(
        "Futures ABCF\nOld contract size: 100\nNew contract size: 125"
    )


@pytest.mark.parametrize("figure", ["- 1", "-EUR 1", "− 1,00"])
def test_a_minus_apart_from_its_figure(figure):
    assert [verdict for verdict, _ in found(f"ABC JUN26 45.50 C = {figure}")] == [Verdict.MATCH]
