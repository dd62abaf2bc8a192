"""Pages that start from a row and not from a number, so that the last one costs as little as the first."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast

from django.contrib.admin.utils import get_fields_from_path
from django.core.exceptions import ValidationError
from django.core.paginator import InvalidPage
from django.db import connection
from django.db.models import Expression, F, Model, OrderBy, Q, QuerySet

M = TypeVar("M", bound=Model)

LAST, AFTER, BEFORE = "last", "after", "before"


@dataclass(frozen=True)
class _Key:
    """One term of an order."""

    expression: Any
    descending: bool
    nullable: bool
    nulls_last: bool

    def beyond(self, name: str, value: object, backwards: bool) -> Q:
        nulls_follow = self.nullable and self.nulls_last != backwards
        if value is None:
            return Q(pk__in=[]) if nulls_follow else Q(**{f"{name}__isnull": False})
        further = Q(**{f"{name}__{'gt' if self.descending == backwards else 'lt'}": value})
        return further | Q(**{f"{name}__isnull": True}) if nulls_follow else further


class KeysetPage(Generic[M]):
    """`place` is empty for the first page, or else `last`, `after-ID` or `before-ID`. The order must be total."""

    def __init__(self, ordered: QuerySet[M], place: str, size: int) -> None:
        side, _, pk = place.partition("-")
        if place not in ("", LAST) and not (side in (AFTER, BEFORE) and pk):
            raise InvalidPage(place)
        rest = _rows_beyond(ordered, pk, side == BEFORE) if pk else None
        # A row that has left the list since marks no place in it, so the list starts again.
        backwards = side == LAST or (side == BEFORE and rest is not None)
        rows = ordered if rest is None else rest
        found = list((rows.reverse() if backwards else rows)[: size + 1])
        ahead, behind = len(found) > size, rest is not None
        self.rows = found[:size][:: -1 if backwards else 1]
        self.has_previous, self.has_next = (ahead, behind) if backwards else (behind, ahead)

    @property
    def has_other_pages(self) -> bool:
        return self.has_previous or self.has_next

    @property
    def previous(self) -> str:
        return f"{BEFORE}-{self.rows[0].pk}" if self.rows else LAST

    @property
    def next(self) -> str | None:
        return f"{AFTER}-{self.rows[-1].pk}" if self.rows else None


def _rows_beyond(ordered: QuerySet[M], pk: str, backwards: bool) -> QuerySet[M] | None:
    keys = {f"key_{number}": key for number, key in enumerate(_keys(ordered))}
    expressions = {name: key.expression for name, key in keys.items()}
    try:
        row = ordered.filter(pk=pk).annotate(**expressions).values(*keys).first()
    except (ValueError, ValidationError):
        raise InvalidPage(pk) from None
    if row is None:
        return None
    beyond, level = Q(pk__in=[]), Q()
    for name, key in keys.items():
        beyond |= level & key.beyond(name, row[name], backwards)
        level &= Q(**{name: row[name]})
    name, first = next(iter(keys.items()))
    if not first.nullable:  # it says nothing new, but tells the database where in an index to start
        beyond &= Q(**{f"{name}__{'gte' if first.descending == backwards else 'lte'}": row[name]})
    keyed: QuerySet[M] = ordered.alias(**expressions)
    return keyed.filter(beyond)


def _keys(ordered: QuerySet[Any]) -> Iterator[_Key]:
    for term in ordered.query.order_by:
        if isinstance(term, str):
            yield from _named_keys(ordered, term.removeprefix("-"), term.startswith("-"))
        else:
            order: Any = term if isinstance(term, OrderBy) else cast(Expression, term).asc()
            nulls_last = order.nulls_last or (not order.nulls_first and _nulls_last(order.descending))
            yield _Key(order.expression, order.descending, True, nulls_last)


def _named_keys(ordered: QuerySet[Any], name: str, descending: bool) -> Iterator[_Key]:
    nullable = name in ordered.query.annotations
    if name != "pk" and not nullable:
        fields: list[Any] = get_fields_from_path(ordered.model, name)
        last, nullable = fields[-1], any(field.null for field in fields)
        # As in `order_by`, a relation stands for its model's own order.
        if last.is_relation and name.endswith(last.name) and last.related_model._meta.ordering:
            for term in last.related_model._meta.ordering:
                yield from _named_keys(ordered, f"{name}__{term.removeprefix('-')}", descending != term.startswith("-"))
            return
    yield _Key(F(name), descending, nullable, _nulls_last(descending))


def _nulls_last(descending: bool) -> bool:
    return connection.features.nulls_order_largest != descending
