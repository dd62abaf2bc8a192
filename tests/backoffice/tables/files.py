"""Small files of each container, with the same bytes on every run."""

import io
import struct
import zipfile
from datetime import date, datetime

import xlsxwriter
import xlwt

from backoffice.tables.sources import sources_of

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def sources(content, encoding=None):
    return sources_of(lambda: io.BytesIO(content), "t", encoding)


def lines(content, delimiter=None, encoding=None):
    """The lines of the first sheet that have content, by number."""
    source = next(each for each in sources(content, encoding) if each.delimiter == delimiter)
    return {number: cells for number, cells in source.lines() if cells}


def rows(content, delimiter=None, encoding=None):
    return list(lines(content, delimiter, encoding).values())


def zipped(members, method=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as package:
        for name, content in members.items() if isinstance(members, dict) else members:
            package.writestr(zipfile.ZipInfo(name), content, method)
    return out.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        return {name: package.read(name) for name in package.namelist()}


def xlsx(fill, **options):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True, **options}) as book:
        book.set_properties({"created": date(2024, 1, 1)})
        fill(book)
    return zipped(unzipped(out.getvalue()))


def xlsx_cell(value, code, **options):
    return xlsx(lambda book: book.add_worksheet().write(0, 0, value, book.add_format({"num_format": code})), **options)


def raw_xlsx(data, after="", strings="", styles=""):
    sheets = '<sheets><sheet name="S" r:id="a"/></sheets>'
    relation = f'<Relationship Id="a" Type="{RELATIONS}/worksheet" Target="s.xml"/>'
    return zipped(
        {
            "[Content_Types].xml": "<Types/>",
            "xl/workbook.xml": f'<workbook xmlns="{MAIN}" xmlns:r="{RELATIONS}">{sheets}</workbook>',
            "xl/_rels/workbook.xml.rels": f"<Relationships>{relation}</Relationships>",
            "xl/s.xml": f'<worksheet xmlns="{MAIN}"><sheetData>{data}</sheetData>{after}</worksheet>',
            "xl/sharedStrings.xml": f"<sst>{strings}</sst>",
            "xl/styles.xml": f"<styleSheet>{styles}</styleSheet>",
        }
    )


def xls(fill):
    book, out = xlwt.Workbook(), io.BytesIO()
    fill(book)
    book.save(out)
    return out.getvalue()


def xls_cell(value, code, date_1904=False):
    def fill(book):
        book.dates_1904 = date_1904
        book.add_sheet("S").write(0, 0, value, xlwt.easyxf(num_format_str=code))

    return xls(fill)


def record(kind, data=b""):
    return struct.pack("<HH", kind, len(data)) + data


def flat_ods(tables, styles=""):
    spaces = " ".join(f'xmlns:{each}="urn:{each}"' for each in ("office", "table", "text", "style"))
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return f'<?xml version="1.0"?><office:document {spaces}>{styles}{body}</office:document>'.encode()


def ods(tables, styles=""):
    return zipped(
        {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": flat_ods(tables, styles)}
    )


def ods_table(*table_rows, attributes='table:name="S"'):
    return f"<table:table {attributes}>{''.join(table_rows)}</table:table>"


def ods_row(*cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'


def ods_cell(text="", attributes="", times=1):
    content = f"<text:p>{text}</text:p>" if text else ""
    return f'<table:table-cell table:number-columns-repeated="{times}" {attributes}>{content}</table:table-cell>'


def excel_xml(table, before="", after=""):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    sheet = f'<Worksheet ss:Name="S"><Table>{table}</Table>{after}</Worksheet>'
    return f'\n<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">{before}{sheet}</Workbook>'.encode()


def xml_cell(value, kind="String", attributes=""):
    return f'<Cell {attributes}><Data ss:Type="{kind}">{value}</Data></Cell>'


def excel_xml_cell(value, code):
    styles = f"""<Styles><Style ss:ID="p"><NumberFormat ss:Format='{code.replace("<", "&lt;")}'/></Style>"""
    cell = xml_cell(value.isoformat(), "DateTime") if isinstance(value, date | datetime) else xml_cell(value, "Number")
    return excel_xml(f'<Column ss:StyleID="s"/><Row>{cell}</Row>', styles + '<Style ss:ID="s" ss:Parent="p"/></Styles>')


def _merged_xlsx(book):
    sheet = book.add_worksheet("S")
    sheet.merge_range("A1:C1", "Rück", book.add_format())
    sheet.merge_range("A2:B3", "A1", book.add_format())
    sheet.write_column("C2", ["x", "y"])
    sheet.write_row("A4", ["B2", "", "z"])


def _merged_xls(book):
    sheet = book.add_sheet("S")
    sheet.write_merge(0, 0, 0, 2, "Rück")
    sheet.write_merge(1, 2, 0, 1, "A1")
    for row, column, text in [(1, 2, "x"), (2, 2, "y"), (3, 0, "B2"), (3, 2, "z")]:
        sheet.write(row, column, text)


_COVERED = "<table:covered-table-cell><text:p>old</text:p></table:covered-table-cell>"
_MERGED_ODS = ods_table(
    ods_row(ods_cell("Rück", 'table:number-columns-spanned="3"'), _COVERED * 2),
    ods_row(ods_cell("A1", 'table:number-columns-spanned="2" table:number-rows-spanned="2"'), _COVERED, ods_cell("x")),
    ods_row(_COVERED * 2, ods_cell("y")),
    ods_row(ods_cell("B2"), ods_cell(), ods_cell("z"), ods_cell(times=16381)),
)
_THIRD = 'ss:Index="3"'
_TWO_BY_TWO = 'ss:MergeAcross="1" ss:MergeDown="1"'
# One table with merged cells, in every kind of workbook.
TABLE = [["Rück"], ["A1", "", "x"], ["A1", "", "y"], ["B2", "", "z"]]
WORKBOOKS = {
    "xlsx": xlsx(_merged_xlsx),
    "xls": xls(_merged_xls),
    "ods": ods(_MERGED_ODS),
    "fods": flat_ods(_MERGED_ODS),
    "xml": excel_xml(
        f"<Row>{xml_cell('Rück')}</Row><Row>{xml_cell('A1', attributes=_TWO_BY_TWO)}{xml_cell('x')}</Row>"
        f"<Row>{xml_cell('y', attributes=_THIRD)}</Row><Row>{xml_cell('B2')}{xml_cell('z', attributes=_THIRD)}</Row>"
    ),
    "html": b"<html><table><tr><th colspan=3>R&uuml;ck<tr><td rowspan=2 colspan=2>A1<td>x<tr><td>y"
    b"<tr><td>B2<td>&nbsp;<td>z<td></table></html>",
}
