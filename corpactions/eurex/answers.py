"""Reading what the service answered. An answer is whole and of one day, or else it is refused."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any, get_args, get_type_hints

from backoffice.errors import Refusal, some_of
from backoffice.message import Message
from backoffice.values import parse_date, quoted
from corpactions.eurex.records import (
    CONTRACTS,
    FLEXIBLE,
    HOLIDAYS,
    PRICES,
    PRODUCTS,
    RECORDS,
    ClosedDay,
    Contract,
    Price,
    ProductInfo,
    Record,
)

MOST_BYTES = 100 * 10**6  # an answer is held in memory
MOST_DIGITS = 20  # on either side of the point
LONGEST_ERROR = 200
START = re.compile(rb'(?:\xef\xbb\xbf)?\s*(?:\[\s*)?\{\s*"(?:data|errors|extensions)"\s*:')
GAP = re.compile(r"\s*")
# NaN and Infinity become decimals too, so that no float is ever made.
DECODER = json.JSONDecoder(parse_float=Decimal, parse_constant=Decimal)


@dataclass(frozen=True)
class Page:
    root: str
    day: date
    rows: list[Record]
    has_next: bool
    cursor: str | None

    @property
    def products(self) -> set[str | None]:
        return {row.Product for row in self.rows}


@dataclass
class Answer:
    """The pages of one or more queries."""

    name: str
    day: date | None = None
    rows: dict[str, list[Any]] = field(default_factory=dict)  # by the root fields that were asked for
    _unfinished: dict[str, Page] = field(default_factory=dict)

    def add(self, page: Page) -> None:
        if self.day not in (None, page.day):
            about = {"name": self.name, "first": self.day, "second": page.day}
            raise Refusal("{name} changes its date from {first} to {second} between two pages.", **about)
        before = self._unfinished.pop(page.root, None)
        if before and len(before.products) == len(page.products) == 1 and before.products != page.products:
            raise self._lacks_a_page(page.root)
        if page.has_next:
            self._unfinished[page.root] = page
        self.day = page.day
        self.rows.setdefault(page.root, []).extend(page.rows)

    def check_is_whole(self) -> None:
        if self._unfinished:
            raise self._lacks_a_page(min(self._unfinished))

    def _lacks_a_page(self, root: str) -> Refusal:
        return Refusal("{name} lacks a page of {root}. Save all pages in one file.", name=self.name, root=root)

    @property
    def products(self) -> list[ProductInfo]:
        return list(dict.fromkeys(self.rows.get(PRODUCTS, [])))

    @property
    def contracts(self) -> list[tuple[Contract, bool]]:
        """Each with whether it is flexible. Only an id shows that two equal rows are one contract."""
        found = [(row, root == FLEXIBLE) for root in (CONTRACTS, FLEXIBLE) for row in self.rows.get(root, [])]
        return list({i if each[0].ContractID is None else each: each for i, each in enumerate(found)}.values())

    @property
    def prices(self) -> list[Price]:
        return self.rows.get(PRICES, [])

    @property
    def holidays(self) -> list[ClosedDay]:
        return self.rows.get(HOLIDAYS, [])


def looks_like_an_answer(start: bytes) -> bool:
    return bool(START.match(start))


def read_answer(content: bytes, name: str) -> Answer:
    """The service's responses, one after the other or in a list."""
    answer = Answer(name)
    for response in responses_in(content, name):
        for page in pages_in(response, name):
            answer.add(page)
    answer.check_is_whole()
    return answer


def responses_in(content: bytes, name: str) -> Iterator[object]:
    try:
        text, position = content.decode("utf-8-sig").strip(), 0
        while position < len(text):
            value, end = DECODER.raw_decode(text, position)
            yield from value if isinstance(value, list) else [value]
            position = gap.end() if (gap := GAP.match(text, end)) else end
    except (ValueError, ArithmeticError, RecursionError):
        raise Refusal("{name} is not valid JSON. Has it been cut short?", name=name) from None


def errors_in(response: object) -> list[str]:
    errors = response.get("errors") if isinstance(response, dict) else None
    listed: Iterable[object] = errors if isinstance(errors, list) else [errors] if errors else []
    return [str(each.get("message", "") if isinstance(each, dict) else each) for each in listed]


def refuse_errors(errors: list[str], name: str) -> None:
    """Beside an error, a null may stand for a value that the service failed to find."""
    if errors:
        texts = dict.fromkeys("".join(filter(str.isprintable, each[:LONGEST_ERROR])) for each in errors)
        about = {"name": name, "errors": some_of([Message('"{text}"', text=each) for each in texts], 3)}
        raise Refusal("{name} reports errors, so none of it is used: {errors}.", **about)


def pages_in(response: object, name: str) -> list[Page]:
    refuse_errors(errors_in(response), name)
    data = response.get("data") if isinstance(response, dict) else None
    if not (isinstance(data, dict) and data):
        raise Refusal("{name} has no data of Eurex's reference data service.", name=name)
    if unknown := [quoted(root) for root in data if root not in RECORDS]:
        about = {"name": name, "roots": some_of(unknown), "known": some_of(list(RECORDS))}
        raise Refusal("{name} answers {roots}. Only these queries are read: {known}.", **about)
    return [_page(root, part, name) for root, part in data.items()]


def _page(root: str, part: object, name: str) -> Page:
    match part:
        case {"date": str(day), "data": list(rows), "pageInfo": {"hasNextPage": bool(has_next), **rest}}:
            records = [_record(root, row, name) for row in rows]
            cursor = _value(rest.get("endCursor"), str, "endCursor", name)
            return Page(root, _value(day or "-", date, "date", name), records, has_next, cursor)
    raise Refusal("In {name}, a page of {root} lacks its date, its data or its pageInfo.", name=name, root=root)


@cache
def _types(root: str) -> dict[str, type]:
    return {name: get_args(hint)[0] for name, hint in get_type_hints(RECORDS[root]).items()}


def _record(root: str, row: object, name: str) -> Record:
    """A row that is null becomes one whose fields all are, and is reported like any that lacks a value."""
    if not isinstance(row, dict | None):
        raise _wrong_type(row, "data", name)
    values = (_value((row or {}).get(each), kind, each, name) for each, kind in _types(root).items())
    return RECORDS[root]._make(values)


def _value(value: object, kind: type, field_name: str, name: str) -> Any:
    if value is None or value == "":
        return None
    if kind is str and isinstance(value, str) and value.isprintable():
        return value.strip() or None
    if kind is date and isinstance(value, str) and (day := _date(value)):
        return day
    if kind is int and type(value) is int:
        return value
    if kind is Decimal and isinstance(value, Decimal | int) and not isinstance(value, bool):
        number = Decimal(value)
        if number.is_finite() and abs(number.adjusted()) < MOST_DIGITS:
            return number
    raise _wrong_type(value, field_name, name)


def _date(text: str) -> date | None:
    try:
        return parse_date(text)
    except Refusal:
        return None


def _wrong_type(value: object, field_name: str, name: str) -> Refusal:
    about = {"name": name, "field": field_name, "value": quoted("".join(filter(str.isprintable, str(value)[:100])))}
    return Refusal("In {name}, {field} is {value}, which does not fit that field.", **about)
