"""Lookups that SQLite needs help with: letters beyond ASCII in any case, and lists of any length."""

import json
import re
from collections.abc import Iterable
from typing import Any

from django.db.models import CharField, Field, ForeignObject, TextField
from django.db.models.expressions import RawSQL
from django.db.models.fields.related_lookups import RelatedIn
from django.db.models.fields.tuple_lookups import TupleIn  # type: ignore[import-untyped]
from django.db.models.lookups import IContains, In, IRegex

# SQLite allows a statement 32,766 variables by default, and one statement can have many lists.
MOST_VARIABLES = 200


class AnyCaseContains(IContains):
    """SQLite's LIKE knows the capitals of ASCII alone, so "öko" would miss "Öko". Its REGEXP is Python's."""

    def as_sqlite(self, compiler: Any, connection: Any) -> Any:
        if isinstance(self.rhs, str) and not self.rhs.isascii():
            return IRegex(self.lhs, re.escape(self.rhs)).as_sql(compiler, connection)
        return self.as_sql(compiler, connection)


class AnyLengthIn(In):  # type: ignore[type-arg]
    """On SQLite, a long list takes no variable for each of its values."""

    def process_rhs(self, compiler: Any, connection: Any) -> Any:
        sql, values = super().process_rhs(compiler, connection)
        if connection.vendor != "sqlite" or len(values) <= MOST_VARIABLES or not self.rhs_is_direct_value():
            return sql, values
        if all(type(value) is int for value in values):
            # Written out, so that the planner still sees how many there are.
            return f"({', '.join(map(str, values))})", ()
        if all(isinstance(value, str) for value in values):
            # SQLite's JSON cuts a text at a NUL, and no column holds one.
            whole = [value for value in map(str, values) if "\0" not in value]
            return "(SELECT +value FROM json_each(%s))", (json.dumps(whole),)
        return sql, values


class AnyLengthRelatedIn(AnyLengthIn, RelatedIn):
    pass


def _prefetch_as_sqlite(self: Any, compiler: Any, connection: Any) -> Any:
    """Django prefetches a foreign key with an OR for each value, and SQLite refuses 1,000 of them."""
    if len(self.lhs) == 1 and self.rhs_is_direct_value():
        [column] = self.lhs
        return compiler.compile(AnyLengthIn(column, [value for (value,) in self.rhs]))
    return self.as_sql(compiler, connection)


def written_out(ids: Iterable[int]) -> RawSQL | list[int]:
    """Thousands of ids for an `__in` filter. Django and psycopg would take longer over each than the database."""
    text = ", ".join(map("{:d}".format, ids))
    return RawSQL(text, ()) if text else []


def install_lookups() -> None:
    Field.register_lookup(AnyLengthIn)
    ForeignObject.register_lookup(AnyLengthRelatedIn)
    TupleIn.as_sqlite = _prefetch_as_sqlite
    for field in (CharField, TextField):
        field.register_lookup(AnyCaseContains)
