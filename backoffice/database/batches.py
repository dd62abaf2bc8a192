"""Working on many things at once: in groups, in chunks, and with one query."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice, repeat
from typing import Any, TypeVar

from django.db.models import QuerySet

K = TypeVar("K")
V = TypeVar("V")
N = TypeVar("N", bound=tuple[Any, ...])


def grouped(pairs: Iterable[tuple[K, V]]) -> defaultdict[K, list[V]]:
    groups = defaultdict(list)
    for key, value in pairs:
        groups[key].append(value)
    return groups


def in_chunks(items: Iterable[V], size: int) -> Iterator[list[V]]:
    rest = iter(items)
    while chunk := list(islice(rest, size)):
        yield chunk


def as_records(kind: type[N], rows: Iterable[Iterable[Any]]) -> list[N]:
    """Named tuples, in a third of the time that their constructor takes. Each row must have all the fields."""
    return list(map(tuple.__new__, repeat(kind), rows))


def all_rows(parts: Iterable[QuerySet[Any, V]]) -> list[V]:
    """The rows of several queries, fetched as one and in no order. `as_of` needs a query for each day."""
    unordered = [part.order_by() for part in parts]
    if len(unordered) > 1:
        return list(unordered[0].union(*unordered[1:], all=True))
    return [row for part in unordered for row in part]
