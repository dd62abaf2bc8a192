"""Rows as a file that is written while it is sent."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from itertools import chain, islice
from typing import Any

from django.http import StreamingHttpResponse
from rest_framework.serializers import Serializer

from backoffice.database.batches import in_chunks
from backoffice.tables import format_table

Row = Mapping[str, Any]

MEDIA_TYPES = {"csv": "text/csv", "jsonl": "application/jsonl"}
ROWS_AT_ONCE = 2000


def in_parts(rows: Iterable[Any]) -> Iterator[list[Any]]:
    return in_chunks(rows, ROWS_AT_ONCE)


def columns_of(serializer: Serializer[Any]) -> list[str]:
    """The columns of its CSV file. A nested object gives columns such as `old.key`."""
    columns = []
    for name, field in serializer.fields.items():
        columns += [f"{name}.{inner}" for inner in columns_of(field)] if isinstance(field, Serializer) else [name]
    return columns


def download(
    name: str, extension: str, columns: Sequence[str], parts: Iterable[Sequence[Row]], reading: ExitStack
) -> StreamingHttpResponse:
    """Stream the rows. It takes over `reading`, the transaction, if the file is too long to finish at once."""
    texts = _as_csv(columns, parts) if extension == "csv" else _as_lines(parts)
    beginning = list(islice(texts, 3))  # so that a query that fails is an error, and no empty file
    content = _Content(chain(beginning, texts), reading.pop_all() if len(beginning) == 3 else ExitStack())
    return StreamingHttpResponse(
        content,
        content_type=f"{MEDIA_TYPES[extension]}; charset=utf-8",
        headers={"Content-Disposition": f'attachment; filename="{name}.{extension}"'},
    )


class _Content:
    """The server calls `close` when it has sent the file or the client has gone, even before the first line."""

    def __init__(self, texts: Iterator[str], reading: ExitStack) -> None:
        self.texts, self.reading = texts, reading

    def __iter__(self) -> Iterator[str]:
        with self.reading:
            yield from self.texts

    def close(self) -> None:
        self.reading.close()


def _as_lines(parts: Iterable[Sequence[Row]]) -> Iterator[str]:
    for rows in parts:
        yield "".join(f"{_json(row)}\n" for row in rows)


def _as_csv(columns: Sequence[str], parts: Iterable[Sequence[Row]]) -> Iterator[str]:
    header = format_table(columns, [])
    yield header
    for rows in parts:
        yield format_table(columns, map(_cells, rows)).removeprefix(header)


def _cells(row: Row) -> Row:
    cells = dict(row)
    for name, value in row.items():
        if isinstance(value, dict):
            cells |= {f"{name}.{inner}": cell for inner, cell in value.items()}
        if isinstance(value, dict | list):
            cells[name] = _json(value)
    return cells


_json = json.JSONEncoder(separators=(",", ":")).encode
