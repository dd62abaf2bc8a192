"""The question that nearly every query of the book asks: has a later row replaced this one?"""

from collections.abc import Sequence
from typing import Any

from django.db.models import BooleanField, F, Func


class IsLast(Func):
    """A filter for the rows that no later one follows with the same values in the fields `about`.

    `up_to` leaves out the later rows in which a field exceeds a limit: a value, or an `F` of the row in question.

    It says what `~Exists(...)` would. That builds a second queryset and copies it whenever the first is used within
    a third, which takes longer than the database does to answer.
    """

    output_field = BooleanField()

    def __init__(self, about: Sequence[str], **up_to: object) -> None:
        columns = {name: limit for name, limit in up_to.items() if isinstance(limit, F)}
        self.values = {name: limit for name, limit in up_to.items() if name not in columns}
        self.comparisons = [("pk", ">"), *((name, "=") for name in about), *((name, "<=") for name in columns)]
        super().__init__(F("pk"), *map(F, about), *columns.values())

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **kwargs: Any) -> tuple[str, list[Any]]:
        key: Any = self.source_expressions[0]  # a column by now
        table, quoted = key.target.model._meta, connection.ops.quote_name
        conditions, params = [], []
        for (name, operator), own_column in zip(self.comparisons, self.source_expressions, strict=True):
            field = table.pk if name == "pk" else table.get_field(name)
            sql, its_params = compiler.compile(own_column)
            conditions.append(f"later.{quoted(field.column)} {operator} {sql}")
            params += its_params
        for name, value in self.values.items():
            field = table.get_field(name)
            conditions.append(f"later.{quoted(field.column)} <= %s")
            params.append(field.get_db_prep_value(value, connection))
        return f"NOT EXISTS (SELECT 1 FROM {quoted(table.db_table)} later WHERE {' AND '.join(conditions)})", params
