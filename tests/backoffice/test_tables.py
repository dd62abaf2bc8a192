import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

from backoffice.tables import format_table, parse_table
from backoffice.text import decode
from tests.support import refused


def cells(text):
    return [row.cells for row in parse_table(text, "t.csv").rows]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_encodings(encoding):
    assert cells(decode("name\r\nRück €\r\n".encode(encoding), "t.csv")) == [{"name": "Rück €"}]


@pytest.mark.parametrize(
    ("content", "sentence"),
    [
        (b"%PDF-1.7", "is a PDF"),
        (b"PK\x03\x04", "zip"),
        (b"a\0b", "not readable text"),
        ("Rück\nVerfügung ".encode() + b"\xfc", "line 2 has a stray byte"),
    ],
)
def test_other_formats_are_named(content, sentence):
    with refused(sentence):
        decode(content, "t.csv")


def test_letter_case_spaces_and_empty_rows_do_not_matter():
    assert cells("\n Call/Put , Contract Size,\n\n C , 100 ,\n,,\n") == [{"call_put": "C", "contract_size": "100"}]


@pytest.mark.parametrize(
    ("text", "sentence"),
    [
        ("", "is empty"),
        ("a;b\n1;2", "does not separate its columns with commas"),
        ("a,b\n1,2\n1,2,50", "t.csv row 3: it has 3 cells"),
        ("a,b\n1", "t.csv row 2: it has 1 cells"),
        ("a,A\n1,2", "more than one column a"),
        ('a,b\n"1,2', "not valid CSV"),
    ],
)
def test_refusals(text, sentence):
    with refused(sentence):
        cells(text)


def test_a_misspelt_column_is_not_silently_ignored():
    table = parse_table("product,flexibel,comment\nHOT,true,x", "t.csv")
    with refused("has a column flexibel. Should it be flexible?"):
        table.check_columns(["product"], ["product", "flexible"])


@given(st.text("=+-@'\",a ü", min_size=1).map(str.strip).filter(bool))
def test_text_never_becomes_a_formula_and_reads_back(text):
    written = format_table(["name"], [{"name": text}])
    assert next(csv.DictReader(written.splitlines()))["name"][0] not in "=+-@"
    assert cells(written) == [{"name": text}]
