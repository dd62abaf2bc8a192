import csv
import io
import re
import zipfile
from datetime import date
from itertools import zip_longest

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given, strategies as st

from backoffice.errors import Refusal
from backoffice.tables import Notation, format_table, grid, limits, parse_rows, parse_table
from backoffice.text import decode
from tests.support import refused

CLEAN = "account,expiry,strike,long,flexible\nRück,2024-06-21,1250.5,1200,true\nB,2024-03-04,17.195,3,false\n"
EXPECTED = [
    {"account": "Rück", "expiry": "2024-06-21", "strike": "1250.5", "long": "1200", "flexible": "true"},
    {"account": "B", "expiry": "2024-03-04", "strike": "17.195", "long": "3", "flexible": "false"},
]
COLUMNS = list(EXPECTED[0])


def cells(content, columns=COLUMNS, **notation):
    table = parse_table(content, "t.csv", Notation(**notation))
    table.check_columns([], columns)
    return parse_rows(table.rows, lambda row: {name: row.cells[name] for name in columns if name in row.cells})


def workbook(*sheets, formats=None, names=()):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for rows, name in zip_longest(sheets, names):
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell, number_format in (formats or {}).items():
            sheet[cell].number_format = number_format
    book.save(out)
    return out.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, line_end):
    content = CLEAN.replace("\n", line_end).encode(encoding)
    assert (cells(content), decode(content, "t.csv")) == (EXPECTED, CLEAN)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", "\t"),
        "sep=;\nBestand, Stand heute\n\nKonto;Verfall;Basispreis;LONG;Flexibel\n"
        "Rück;21.06.2024;1.250,5;1.200;WAHR\n;;;;\nB;4.3.24;17,195;3;FALSCH\n",
        ' Long , Note,Strike Price,ExpirationDate,FLEX,Account,\n"1,200",x,"1,250.5",6/21/2024,Yes,Rück,\n'
        "3.0,y, 17.195 ,03/04/2024,no,B,\n",
        "account|expiry|strike|long|flexible\nRück|21-Jun-24|1'250.5|1 200|1\nB|4. März 2024|1.7195E+01|+3|0",
        "account;expiry;strike;long;flexible\nRück;21/06/2024;1250,5;1200;ja\nB;04/03/2024;17,195;3;nein",
        'account,expiry,strike,long,flexible\nRu\u0308ck,20240621,1250.5,1200,TRUE\nB,"March 4, 2024",17.195,3,False',
    ],
)
def test_every_spelling_reads_like_the_clean_file(text):
    assert cells(text) == EXPECTED


def test_a_workbook_reads_like_the_clean_file():
    rows = [
        ["Positions"],
        [],
        COLUMNS,
        ["Rück", date(2024, 6, 21), "1.250,5", 1200.0, True],
        ["B", "04.03.2024", 17.195, 3, False],
    ]
    assert cells(workbook([["Notes"]], rows)) == EXPECTED


def test_a_workbooks_number_does_not_vouch_for_a_text_that_looks_the_same():
    content = workbook([["account", "strike"], ["A", 1.125], ["B", "1.125"], ["C", "0,5"]])
    assert [row["strike"] for row in cells(content)] == ["1.125", "1125", "0.5"]


def test_blocks_of_any_size_give_the_same_rows_and_faults(monkeypatch):
    text = "account;strike;long\nA;1.250;1\n\nB;x;y\nC;2\n\u00a0D\t;0,5;1\nE;x;2"
    for size in (1, 7, 1000):
        monkeypatch.setattr(grid, "BLOCK_LINES", size)
        rows = {row.place[-1]: row for row in parse_table(text, "t.csv").rows}
        assert [rows[number].cells for number in "26"] == [
            {"account": "A", "strike": "1250", "long": "1"},
            {"account": "D", "strike": "0.5", "long": "1"},
        ]
        assert {number: list(row.faults) for number, row in rows.items() if row.faults} == {
            "4": ['in column strike, "x" is not a number.', 'in column long, "y" is not a number.'],
            "5": ["it has 2 cells, but the header names 3 columns."],
            "7": ['in column strike, "x" is not a number.'],
        }


def test_a_workbooks_floats_lose_their_noise_and_its_months_stay_months():
    content = workbook(
        [["strike", "expiry"], [0.1 + 0.2, date(2024, 6, 1)], [1e-05, date(2024, 6, 1)]], formats={"B2": "mmm-yy"}
    )
    assert cells(content) == [{"strike": "0.3", "expiry": "2024-06"}, {"strike": "0.00001", "expiry": "2024-06-01"}]


@pytest.mark.parametrize("month", ["JUN24", "jun 2024", "Jun-24", "Juni 24", "2024-06", "202406", "06/2024"])
def test_months(month):
    assert cells(f"product,expiry\nHOT,{month}") == [{"expiry": "2024-06"}]


@pytest.mark.parametrize(
    ("text", "question", "notation", "value"),
    [
        ('account,strike\nA,"1,250"', '"1,250" can be 1250 or 1.250', {"decimal_mark": "comma"}, "1.250"),
        ("account;strike\nA;1.250", "--decimal-mark point or comma", {"decimal_mark": "comma"}, "1250"),
        ("account;strike\nA;1,250\nB;0.5\nC;0,5", "row 2: in column strike", {"decimal_mark": "point"}, None),
        (
            "account,expiry\nA,03/04/2025",
            "can be 2025-04-03 or 2025-03-04",
            {"date_order": "month-first"},
            "2025-03-04",
        ),
    ],
)
def test_what_can_be_read_two_ways_is_a_question(text, question, notation, value):
    with refused(question, "does not settle it"):
        cells(text)
    if value:
        assert list(cells(text, **notation)[0].values())[1] == value
    else:
        with refused('row 4: in column strike, "0,5" does not fit the decimal mark point'):
            cells(text, **notation)


def test_a_column_that_is_not_read_settles_nothing():
    with refused('"66.312" can be 66.312 or 66312'):
        cells("strike;Kontraktgröße\n66.312;100,0000")
    assert cells('strike,Schlusskurs\n66.312,"1,5"') == [{"strike": "66.312"}]


def test_a_columns_own_cells_come_first_and_a_thousand_by_inference_is_a_warning():
    both = ["strike", "price"]
    assert cells("strike;price\n64,00;66.312\n64,00;4.15", both)[0] == {"strike": "64.00", "price": "66.312"}
    table = parse_table("strike;price;Notiz\n64,00;4.125;x", "t.csv")
    table.check_columns([], both)
    assert table.warnings == [
        't.csv row 2: in column price, "4.125" is read as 4125, going by the other columns.',
        "These columns of t.csv are ignored: Notiz.",
    ]


def test_a_unit_in_a_heading_does_not_hide_the_column():
    assert cells("account,Strike (EUR)\nA,64") == [{"account": "A", "strike": "64"}]


def test_a_doubt_in_a_column_that_is_not_read_is_no_question():
    assert cells("account;price\nA;1.250", ["account"]) == [{"account": "A"}]


@pytest.mark.parametrize(
    ("content", "sentence"),
    [
        ("", "is empty"),
        ("account,strike\nA,2\nA,2,50", "t.csv row 3: it has 3 cells"),
        ("account,strike\nA", "t.csv row 2: it has 1 cells"),
        ("account,Konto\n1,2", "more than one column account"),
        ("account,flexibl\nA,true", "has a column flexibl. Should it be flexible?"),
        ("Konto;Basispries\nA;1", "has a column Basispries. Should it be strike?"),
        ('account,strike\n"A,2\nB,3\n', "not valid CSV"),
        ("account,strike\nA,1.2.3", 'row 2: in column strike, "1.2.3" is not a number'),
        ("account,expiry\nA,31.04.2024", '"31.04.2024" is not a date'),
        ("account,long\nA,1.000", '"1.000" can be 1.000 or 1000'),
        ("strike,long\n0.5,1.000", '"1.000" is not a whole number'),
        ("account,strike\nRück,1\nRück".encode() + b"\xfc,2", "line 3 has a stray byte"),
        ("account,strike\n" + "x" * 200_000, "longer than 100,000 characters"),
        ("account,strike\n" + "A,1\n" * 250 + "A\0,2", "line 252 has a stray byte"),
        ("account,strike\n" + "A,1\n" * 199 + "x" * 100_001, "row 201 is longer than"),
        (b"%PDF-1.7", "is a PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "is damaged or cut short"),
        (b"PK\x03\x04 and no more", "is damaged or cut short"),
        (workbook([["account", "strike"], ["A", "#DIV/0!"]]), '"#DIV/0!" is not a number'),
        (workbook([["account", "strike"], ["A", "=1+1"]]), 'no result for the formula "=1+1" in cell B2'),
    ],
    ids=lambda value: "" if len(value) > 60 or isinstance(value, bytes) else value,
)
def test_refusals(content, sentence):
    with refused(sentence):
        cells(content)


def with_formula(column, formula, stored=0, edits=()):
    """As XlsxWriter leaves it: with `stored` for the result, and asking to be calculated. Then its XML is edited."""
    written, edited = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(written) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["account", "long", "expiry", "total"])
        sheet.write_row(2, 0, ["A", 1, "2024-06-21"])
        style = book.add_format({"num_format": "yyyy-mm-dd"}) if column == "C" else None
        sheet.write_formula(f"{column}3", formula, style, stored)
    with zipfile.ZipFile(written) as old, zipfile.ZipFile(edited, "w") as new:
        for part in old.namelist():
            xml = old.read(part).decode()
            for edit in edits:
                xml = xml.replace(*edit)
            new.writestr(part, xml)
    return edited.getvalue()


CALCULATED = (' fullCalcOnLoad="1"', "")


@pytest.mark.parametrize(
    ("column", "formula", "stored", "edits"),
    [
        ("B", "=15+5", 0, []),
        ("B", "=15+5", 0, [CALCULATED, ("</f><v>0</v>", "</f><v/>")]),
        ("B", "=15+5", 0, [CALCULATED, ("</f><v>0</v>", "</f>")]),
        ("A", "=UPPER(D1)", "x", [CALCULATED, ("</f><v>x</v>", "</f>")]),
        ("A", "=UPPER(D1)", 0, []),
        ("C", "=TODAY()", 0, []),
    ],
)
def test_a_formula_that_was_never_calculated_is_refused(column, formula, stored, edits):
    with refused(f't.csv has no result for the formula "{formula}" in cell {column}3.'):
        cells(with_formula(column, formula, stored, edits))


def test_a_formulas_result_is_read_and_one_in_an_ignored_column_does_no_harm():
    empty_text = [CALCULATED, ("</f><v>x</v>", "</f><v></v>")]
    books = [
        with_formula("B", "=15+5", 20),
        with_formula("B", "=5-5", 0, [CALCULATED]),
        with_formula("B", '=IF(TRUE,"",1)', "x", empty_text),
        with_formula("D", "=B3*100"),
    ]
    assert [cells(book)[0]["long"] for book in books] == ["20", "0", "", "1"]


def test_limits(monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 2)
    for content in (CLEAN + "C,2024-03-04,1,1,true", CLEAN * 100, workbook([COLUMNS, *[["A", "JUN24"]] * 3])):
        with refused("has more than 2 rows"):
            cells(content)
    monkeypatch.setattr(limits, "MOST_BYTES", 10**6)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as package:
        package.writestr("xl/sharedStrings.xml", b" " * 2 * 10**6)
    with refused("unpacks to more than 1 MB"):
        cells(packed.getvalue())


def without_timestamps(content):
    """The same bytes on every run, as a seeded test needs."""
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as package, zipfile.ZipFile(out, "w") as copy:
        for name in package.namelist():
            part = re.sub(rb"\d{4}-\d\d-\d\dT[\d:]+Z", b"2024-01-01T00:00:00Z", package.read(name))
            copy.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return out.getvalue()


SOUND_FILES = [CLEAN.encode(), CLEAN.encode("utf-16"), without_timestamps(workbook([COLUMNS, ["A", "JUN24", 1.5]]))]


@given(st.data())
def test_any_mangled_file_ends_in_rows_or_a_refusal(data):
    content = data.draw(st.sampled_from(SOUND_FILES))
    start = data.draw(st.integers(0, len(content)))
    junk = data.draw(st.binary(max_size=6) | st.text('",;.\n/-0123456789٣²eE', max_size=12).map(str.encode))
    try:
        outcome = cells(content[:start] + junk + content[start + data.draw(st.integers(0, 9)) :])
    except Refusal as refusal:
        outcome = list(refusal.sentences)
        assert "t.csv" in outcome[0]
    assert isinstance(outcome, list)


@given(st.text("=+-@'\",a1 ü", min_size=1).map(str.strip).filter(bool))
def test_text_never_becomes_a_formula_and_reads_back(text):
    written = format_table(["account", "reference"], [{"account": text, "reference": "x"}])
    cell = next(csv.DictReader(written.splitlines()))["account"]
    assert cell[0] not in "=+-@" or cell[1:].isdigit()
    assert cells(written) == [{"account": text}]
