"""The pages of the API's lists."""

import re
from typing import Any

from rest_framework.exceptions import NotFound
from rest_framework.pagination import Cursor, CursorPagination
from rest_framework.request import Request

from backoffice.api.parameters import Parameter, parse_number
from backoffice.errors import Refusal

USUAL_PAGE, LARGEST_PAGE = 100, 1000


def _parse_page_size(text: str) -> int:
    if size := parse_number(text):
        return min(size, LARGEST_PAGE)
    raise Refusal("A page holds at least one row.")


PAGE_SIZE = Parameter(
    _parse_page_size,
    f"{USUAL_PAGE} unless it is given. A page never holds more than {LARGEST_PAGE}.",
    {"type": "integer", "minimum": 1},
)
PAGING = {"cursor": Parameter(str, "Taken from `next` or `previous`."), "page_size": PAGE_SIZE}


class IdCursorPagination(CursorPagination):
    """Pages start from an id and nothing is counted, so the last page costs what the first does."""

    def get_ordering(self, request: Request, queryset: Any, view: Any) -> tuple[str, ...]:
        return (view.ordering,)

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any] | None:
        self.page_size = view.query.get("page_size", USUAL_PAGE)
        page = super().paginate_queryset(queryset, request, view)
        self.base_url = view.pinned_url()
        return page

    def decode_cursor(self, request: Request) -> Cursor | None:
        cursor = super().decode_cursor(request)
        # The library hands a damaged position on to the query.
        if cursor and cursor.position is not None and not re.fullmatch("[0-9]{1,18}", str(cursor.position)):
            raise NotFound(self.invalid_cursor_message)
        return cursor

    def get_schema_operation_parameters(self, view: Any) -> list[Any]:
        return []  # the view lists them with its own

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        link = {"type": "string", "format": "uri", "nullable": True}
        fields = {"next": {**link}, "previous": {**link}, "results": schema}
        return {"type": "object", "required": list(fields), "properties": fields}
