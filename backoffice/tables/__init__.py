"""The one reader of tables, as people and spreadsheets save them, and the CSV writer."""

from backoffice.tables.notation import Notation
from backoffice.tables.reading import Table, parse_table, read_table
from backoffice.tables.rows import Row, Rows, parse_rows
from backoffice.tables.writing import format_table

__all__ = ["Notation", "Row", "Rows", "Table", "format_table", "parse_rows", "parse_table", "read_table"]
