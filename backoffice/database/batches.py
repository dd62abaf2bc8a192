"""Asking one question about many things in one query."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, TypeVar

from django.db.models import QuerySet

K = TypeVar("K")
V = TypeVar("V")


def grouped(pairs: Iterable[tuple[K, V]]) -> defaultdict[K, list[V]]:
    groups = defaultdict(list)
    for key, value in pairs:
        groups[key].append(value)
    return groups


def all_rows(parts: Iterable[QuerySet[Any, V]]) -> list[V]:
    """In no order. `as_of` reads one day, so a question about several days has a part for each."""
    unordered = [part.order_by() for part in parts]
    if len(unordered) > 1:
        return list(unordered[0].union(*unordered[1:], all=True))
    return [row for part in unordered for row in part]
