"""Files that the admin hands out."""

from collections.abc import Sequence

from django.http import HttpResponse
from django.utils.text import slugify

from backoffice.tables import format_table
from backoffice.tables.spreadsheets import Rows, format_workbook

TABLE_FORMATS = ("csv", "xlsx")
CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "pdf": "application/pdf",
    "ics": "text/calendar; charset=utf-8",
}


def download(name: str, extension: str, content: bytes) -> HttpResponse:
    """A file to save. Its name is reduced to letters, digits and hyphens, so that no text can break the header."""
    return attachment(f"{slugify(name)[:100] or 'download'}.{extension}", CONTENT_TYPES[extension], content)


def attachment(name: str, content_type: str, content: bytes | str) -> HttpResponse:
    return HttpResponse(content, content_type, headers={"Content-Disposition": f'attachment; filename="{name}"'})


def table_download(name: str, extension: str, columns: Sequence[str], rows: Rows) -> HttpResponse:
    if extension == "xlsx":
        return download(name, extension, format_workbook(columns, rows))
    # Without a byte-order mark, Excel garbles umlauts.
    return download(name, extension, format_table(columns, rows).encode("utf-8-sig"))
