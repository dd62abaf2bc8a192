from datetime import date, datetime

import pytest
import xlwt

from backoffice.tables.cells import Exact, Uncalculated
from tests.backoffice.tables.files import (
    MAIN,
    RELATIONS,
    TABLE,
    WORKBOOKS,
    excel_xml,
    excel_xml_cell,
    lines,
    ods,
    ods_cell,
    ods_row,
    ods_table,
    raw_xlsx,
    record,
    rows,
    sources,
    unzipped,
    xls,
    xls_cell,
    xlsx,
    xlsx_cell,
    xml_cell,
    zipped,
)
from tests.support import refused


def only_cell(content):
    [[cell]] = rows(content)
    return cell


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_merged_cell_repeats_downwards_only(kind):
    found = rows(WORKBOOKS[kind])
    assert found == TABLE
    assert [getattr(cells[0], "is_merged", False) for cells in found] == [False, False, True, False]


@pytest.mark.parametrize("build", [xlsx_cell, xls_cell, excel_xml_cell])
@pytest.mark.parametrize(
    ("value", "code", "text", "shown"),
    [
        (4711, "000000", "4711", "004711"),
        (4711, "00-0000", "4711", "00-4711"),
        (47, '"A"0000', "47", "A0047"),
        (1234567, r"\D00\.00", "1234567", "D12345.67"),
        (47, '[<10]"x"0;"y"General', "47", "y47"),
        (1250, "#,##0.00", "1250", ""),
        (20, "0_ ;[Red]-0", "20", ""),
        (0.1 + 0.2, "0.00 CHF", "0.3", ""),
        (0.25, "0%", "25%", ""),
        (0.07125, "0.0%", "7.125%", ""),
        (25, '0.0"%"', "25", ""),
        (date(2015, 6, 1), "[$-de-DE]mmm yy", "2015-06", ""),
        (date(2015, 6, 1), '[Red][$-407]mmmm "Ende" yy;@', "2015-06", ""),
        (date(2015, 6, 19), "mmm-yy", "2015-06-19", ""),
        (date(2015, 6, 1), "DD.MM.YYYY", "2015-06-01", ""),
        (datetime.fromisoformat("2015-05-06 22:15:03"), "d.m.yy h:mm:ss.000", "2015-05-06 22:15:03", ""),
    ],
)
def test_a_value_is_exact_and_knows_how_it_is_shown(build, value, code, text, shown):
    cell = only_cell(build(value, code))
    assert (type(cell), cell, cell.shown) == (Exact, text, shown)


@pytest.mark.parametrize("build", [xlsx_cell, xls_cell])
def test_the_1904_date_system(build):
    assert only_cell(build(40712, "yyyy-mm-dd", date_1904=True)) == "2015-06-19"


@pytest.mark.parametrize(("value", "code", "text"), [(0.5, "hh:mm", "12:00:00"), (1e9, "d.m.yy", "#VALUE!")])
def test_what_is_no_date_is_not_exact(value, code, text):
    cell = only_cell(xlsx_cell(value, code))
    assert (type(cell), cell) == (str, text)


def test_strict_xlsx():
    parts = unzipped(WORKBOOKS["xlsx"])
    for usual, strict in [(MAIN, "spreadsheetml/main"), (RELATIONS, "officeDocument/relationships")]:
        for name, xml in parts.items():
            parts[name] = xml.replace(usual.encode(), f"http://purl.oclc.org/ooxml/{strict}".encode())
    assert rows(zipped(parts)) == TABLE


def test_the_kinds_of_xlsx_cell():
    cells = (
        '<c t="s"><v>0</v></c><c t="inlineStr"><is><t> B_x000D_</t></is></c><c t="e"><v>#DIV/0!</v></c>'
        '<c t="b"><v>1</v></c><c t="d"><v>2015-06-19T00:00:00</v></c><c r="G1"><v>12345678901234567</v></c><c s="9"/>'
    )
    strings = "<si><r><t>A</t></r><r><t>1</t></r><rPh><t>hint</t></rPh></si>"
    expected = ["A1", "B", "#DIV/0!", "true", "2015-06-19", "", "12345678901234567"]
    assert rows(raw_xlsx(f"<row>{cells}</row>", strings=strings)) == [expected]


def test_one_empty_line_stands_for_a_run_of_empty_rows():
    [source] = sources(raw_xlsx('<row><c><v>1</v></c></row><row r="900000"><c><v>2</v></c></row><row><c/></row>'))
    assert list(source.lines()) == list(source.lines()) == [(1, ["1"]), (2, []), (900_000, ["2"])]


def test_a_row_that_is_merged_all_along_counts_once_and_a_covered_value_not_at_all():
    data = "<row><c><v>1</v></c><c><v>20</v></c></row><row><c><v>9</v></c></row>"
    assert rows(raw_xlsx(data, '<mergeCell ref="A1:A2"/><mergeCell ref="B1:B1048576"/>')) == [["1", "20"]]
    assert rows(b"<table><tr><td rowspan=2>1<td rowspan=2>20<tr></table>") == [["1", "20"]]


@pytest.mark.parametrize(
    "content",
    [
        raw_xlsx('<row r="2"><c><v>1</v></c></row><row r="1"><c><v>2</v></c></row>'),
        raw_xlsx('<row><c r="A1"><v>1</v></c><c r="A1"><v>2</v></c></row>'),
        raw_xlsx('<row><c t="s"><v>-1</v></c></row>', strings="<si><t>A</t></si>"),
        excel_xml(f"""<Row>{xml_cell("A", attributes='ss:MergeDown="1"')}</Row><Row>{xml_cell("B")}</Row>"""),
        excel_xml(f"<Row>{xml_cell('&a;')}</Row>").replace(b"?>", b'?><!DOCTYPE Workbook [<!ENTITY a "b">]>'),
    ],
    ids=["rows out of order", "a cell twice", "no such text", "a cell under a merged one", "an entity"],
)
def test_a_workbook_that_could_be_read_wrongly_is_damaged(content):
    with refused("is damaged"):
        sources(content)


def test_hidden_sheets_and_charts_are_named():
    def fill_xlsx(book):
        book.add_worksheet("S")
        book.add_worksheet("Old").hide()
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": "=S!$A$1:$A$2"})
        book.add_chartsheet("Chart").set_chart(chart)

    def fill_xls(book):
        book.add_sheet("Chart")
        book.add_sheet("Old").visibility = 1
        book.add_sheet("S").write(0, 0, "x")

    def reasons(content):
        return {source.name: source.why_unread for source in sources(content)}

    with_chart = xls(fill_xls).replace(b"\0\0\x05\0Chart", b"\0\x02\x05\0Chart")
    assert reasons(xlsx(fill_xlsx)) == reasons(with_chart) == {"S": "", "Old": "it is hidden", "Chart": "it is a chart"}
    assert list(sources(with_chart)[2].lines()) == [(1, ["x"])]
    style = '<style:style style:name="h"><style:table-properties table:display="false"/></style:style>'
    tables = ods_table() + ods_table(attributes='table:name="S" table:style-name="h"')
    assert reasons(ods(tables, style)) == {"S": "", "S (2)": "it is hidden"}
    options = "<WorksheetOptions><Visible>SheetVeryHidden</Visible></WorksheetOptions>"
    assert reasons(excel_xml("", after=options)) == {"S": "it is hidden"}


@pytest.mark.parametrize(
    ("content", "formula"),
    [
        (xlsx_cell("=1+1", "0"), "=1+1"),
        (xls_cell(xlwt.Formula("1+1"), "0"), "=…"),
        (ods(ods_table(ods_row(ods_cell(attributes='table:formula="of:=1+1"')))), "=1+1"),
        (excel_xml('<Row><Cell ss:Formula="=1+1"/></Row>'), "=1+1"),
    ],
    ids=["xlsx", "xls", "ods", "xml"],
)
def test_a_formula_without_a_result(content, formula):
    cell = only_cell(content)
    assert (type(cell), cell, cell.coordinate) == (Uncalculated, formula, "A1")


def test_errors_and_flags_in_xls():
    def fill(book):
        row = book.add_sheet("S").row(0)
        row.set_cell_error(0, "#DIV/0!")
        row.set_cell_boolean(1, False)

    assert rows(xls(fill)) == [["#DIV/0!", "false"]]


@pytest.mark.parametrize(
    ("shown", "kind", "stored", "text", "kept"),
    [
        ("004711", "float", 'value="4711"', "4711", "004711"),
        ("1.250,00 €", "currency", 'value="1250"', "1250", ""),
        ("17,20", "float", 'value="17.195"', "17.195", ""),
        ("25 %", "percentage", 'value="0.25"', "25%", ""),
        ("Juni 15", "date", 'date-value="2015-06-01"', "2015-06", ""),
        ("06/2015", "date", 'date-value="2015-06-01"', "2015-06", ""),
        ("1. Jun", "date", 'date-value="2015-06-01"', "2015-06-01", ""),
        ("", "date", 'date-value="2015-05-06T22:15:03"', "2015-05-06 22:15:03", ""),
        ("WAHR", "boolean", 'boolean-value="true"', "true", ""),
        ("#DIV/0!", "float", 'value="0" table:formula="of:=1/0"', "#DIV/0!", ""),
        ('A<text:s text:c="2"/><text:span>B</text:span>C', "string", 'x=""', "A  BC", ""),
    ],
)
def test_the_kinds_of_ods_cell(shown, kind, stored, text, kept):
    cell = only_cell(ods(ods_table(ods_row(ods_cell(shown, f'office:value-type="{kind}" office:{stored}')))))
    assert (cell, getattr(cell, "shown", "")) == (text, kept)


def test_ods_repeats_are_spelt_out_unless_they_are_empty():
    empty = ods_row(ods_cell(times=16384), times=1_000_000)
    table = ods_table(ods_row(ods_cell("a", times=2), times=2), empty, ods_row(ods_cell("b")), empty * 100)
    assert lines(ods(table)) == {1: ["a", "a"], 2: ["a", "a"], 1_000_003: ["b"]}


def test_excel_xml_skips_rows_and_comments():
    noted = '<Cell><Comment><Data>note</Data></Comment><Data ss:Type="Number">1,5</Data></Cell>'
    found = lines(excel_xml(f'<Row ss:Index="3" ss:Span="1"/><Row>{noted}</Row>'))
    assert (found, type(found[5][0])) == ({5: ["1,5"]}, str)


def test_a_page_is_one_sheet_with_its_text_and_all_of_its_tables():
    page = b"""<!DOCTYPE html><title>no</title><style>td {}</style><h1>Account
        A1</h1><table><caption>Options</caption><tr><td><b>S</b>&amp;P</td><td>1<br>250</td></tr></table>
        Futures<TABLE><TR><TD>c</TD></TR></TABLE><script>"<table>"</script>End"""
    assert rows(page) == [["Account A1"], ["Options"], ["S&P", "1\n250"], ["Futures"], ["c"], ["End"]]


def test_tables_within_tables():
    framed = "<table><tr><td>20</table>"
    page = f"<table><tr><td>Title<table><tr><td>a<td>b<tr><td>A1<td>{framed}<td>c</table></table>"
    assert rows(page.encode()) == [["Title"], ["a", "b"], ["A1", "20", "c"]]


def test_a_rowspan_ends_with_its_group_of_rows():
    assert rows(b"<table><thead><tr><th rowspan=9>a<tbody><tr><td>b</table>") == [["a"], ["b"]]


@pytest.mark.parametrize(
    ("cell", "text", "kind"),
    [
        ('x:num="1250.5">1.251', "1250.5", Exact),
        ("x:num>1.250", "1.250", str),
        ('x:num="0.25">25%', "25%", Exact),
        ('x:num="42160">06/05/15', "2015-06-05", Exact),
        ('x:num="42156">Jun 15', "2015-06", Exact),
        ('x:num="40698">06/05/15', "06/05/15", str),
        ('sdval="0">#DIV/0!', "#DIV/0!", str),
    ],
)
def test_a_pages_stored_number_counts_where_the_text_agrees(cell, text, kind):
    found = only_cell(f"<table><tr><td {cell}</table>".encode())
    assert (found, type(found)) == (text, kind)


@pytest.mark.parametrize(
    ("charset", "encoding", "name"),
    [
        ("windows-1250", "cp1250", "Łódź"),
        ("iso-8859-1", "cp1252", "Rück €"),
        ("iso-8859-1", "utf-8", "Rück"),
        ("utf-8", "cp1252", "Rück"),
        ("unicode", "utf-16", "Rück"),
    ],
)
def test_a_pages_charset(charset, encoding, name):
    page = f'<meta content="text/html; charset={charset}"><table><tr><td>{name}</table>'
    assert only_cell(page.encode(encoding)) == name


def wrapped(stream):
    """An old Office file whose only stream has this name."""
    content = bytearray(WORKBOOKS["xls"])
    start = content.index("Workbook".encode("utf-16-le"))
    name = f"{stream}\0".encode("utf-16-le")
    content[start : start + 66] = name.ljust(64, b"\0") + len(name).to_bytes(2, "little")
    return bytes(content)


@pytest.mark.parametrize(
    ("content", "sentence"),
    [
        (wrapped("EncryptedPackage"), "t has a password. Open it"),
        (WORKBOOKS["xls"].replace(record(0xE1, b"\xb0\x04"), record(0x2F, b"\0\0")), "has a password"),
        (zipped({"content.xml": "?", "META-INF/manifest.xml": "<m><encryption-data/></m>"}), "has a password"),
        (wrapped("WordDocument"), "is a Word file. Ask for the table as xlsx or CSV."),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "is a Word file"),
        (zipped({"[Content_Types].xml": "", "xl/workbook.bin": ""}), "(xlsb). Open it, and save it as xlsx"),
        (zipped({"mimetype": "", "content.xml": "<text/>"}), "but no spreadsheet"),
        (b"%PDF-1.7", "is a PDF"),
        (b"\x89PNG\r\n", "is a picture"),
        (b"7z\xbc\xaf'", "an archive other than zip or gzip"),
        (b'<?xml version="1.0"?><trades/>', "an XML file, but no workbook"),
        (b"<html><body>Please sign in</body></html>", "a web page without a table"),
        (b"<html><frameset></frameset></html>", "sheets are in other files"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else value,
)
def test_a_file_that_is_not_read_is_told_for_what_it_is(content, sentence):
    with refused(sentence):
        sources(content)
