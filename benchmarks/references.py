"""Other ways to write an adjustment: as fast as the database can, and as Django programs usually do."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any
from unittest.mock import patch
from uuid import uuid4

from django.apps.registry import Apps
from django.db import connection, models, transaction
from django.utils import timezone

from backoffice.audit.trail import Operation
from backoffice.models import Fact
from benchmarks.checks import FACTS, Marks, after
from benchmarks.databases import sql
from corpactions.models import Adjustment, CorporateAction
from positions.models import CashEntry, OrderDeletion
from series.days import calendar_for
from series.models import SeriesVersion

BULK_ROWS = 1000
# For a special dividend under the whole-share rule, on a book without LEPOs or flexible options.
# The payments follow from the rows that are returned: the planner would misjudge rows that it has no statistics of.
ADJUSTMENT = """
WITH new AS (
INSERT INTO series_seriesversion (
    operation, recorded_at, contract_id, previous_id, effective_date, cause, version, strike, contract_size,
    deliverable_shares, cum_price, adjusted_price, equalisation, is_withdrawn
)
SELECT %(operation)s, %(now)s, c.id, v.id, %(ex_date)s, %(cause)s, v.version + is_option::int,
    round(v.strike * %(r)s, p.strike_decimals), size, trunc(size), s.price,
    CASE WHEN NOT is_option THEN round(s.price * %(r)s, p.price_decimals) END,
    CASE WHEN is_option THEN round(s.price * (size * %(r)s - v.contract_size), 2) END, false
FROM series_contract c
JOIN series_product p ON p.id = c.product_id
JOIN series_seriesversion v ON v.contract_id = c.id AND v.effective_date <= %(ex_date)s
LEFT JOIN series_settlementprice s ON s.contract_id = c.id AND s.business_date = %(day)s,
LATERAL (SELECT p.type = 'option' AS is_option) kind,
LATERAL (SELECT round(v.contract_size / %(r)s, CASE WHEN is_option THEN 0 ELSE 4 END) AS size) resized
WHERE c.product_id = ANY(%(products)s) AND c.expiry_date >= %(ex_date)s AND NOT v.is_withdrawn
    AND NOT EXISTS (SELECT FROM series_seriesversion later WHERE later.contract_id = c.id AND later.id > v.id)
ORDER BY c.id
RETURNING contract_id, previous_id, contract_size, cum_price, equalisation
)
INSERT INTO positions_cashentry (
    operation, recorded_at, account_id, contract_id, business_date, value_date, kind, amount, currency, quantity,
    size, price, cause
)
SELECT %(operation)s, %(now)s, h.account_id, c.id, %(ex_date)s, %(value_date)s, 'equalisation',
    round((h.short - h.long) * new.cum_price * (new.contract_size * %(r)s - old.contract_size), 2), p.currency,
    h.long - h.short, new.contract_size, new.cum_price, %(cause)s
FROM new
JOIN series_seriesversion old ON old.id = new.previous_id
JOIN series_contract c ON c.id = new.contract_id
JOIN series_product p ON p.id = c.product_id,
LATERAL (
    SELECT DISTINCT ON (account_id) account_id, long, short FROM positions_position
    WHERE contract_id = new.contract_id AND business_date <= %(day)s ORDER BY account_id, id DESC
) h
WHERE new.equalisation IS NOT NULL AND h.long <> h.short
    AND new.cum_price * (new.contract_size * %(r)s - old.contract_size) <> 0
"""
DELETIONS = """
INSERT INTO positions_orderdeletion (operation, recorded_at, order_id, effective_date, cause)
SELECT %(operation)s, %(now)s, o.id, %(ex_date)s, %(cause)s
FROM positions_order o JOIN series_contract c ON c.id = o.contract_id
WHERE c.product_id = ANY(%(products)s) AND c.expiry_date >= %(ex_date)s
    AND NOT EXISTS (SELECT FROM positions_orderdeletion gone WHERE gone.order_id = o.id)
"""


class ReadyMade:
    """The rows that a run of ours has added, for hand-written SQL that does not work them out itself."""

    def __init__(self, marks: Marks, but: Mapping[type[models.Model], str | None]) -> None:
        """Of the tables in `but`, it takes only the rows that meet the condition, or none."""
        self._texts = {}
        for model, last in marks.items():
            if condition := but.get(model, "true"):
                statement = f"COPY (SELECT * FROM {after(model, last)} AND {condition}) TO STDOUT"
                with connection.cursor() as cursor, cursor.copy(statement) as copy:
                    self._texts[model._meta.db_table] = b"".join(copy)

    def write(self) -> None:
        for table, text in self._texts.items():
            if text:
                with connection.cursor() as cursor, cursor.copy(f"COPY {table} FROM STDIN") as copy:
                    copy.write(text)


class HandWritten:
    """Works out versions, payments and deletions in SQL, with no checks.

    R and all other rows are handed to it from a run of ours: the new series, and the audit trail with its digests.
    """

    def __init__(self, action: CorporateAction, marks: Marks) -> None:
        """Call it on the book in which the action has been applied."""
        day, ex_date = action.dates
        self.parameters = {
            "operation": uuid4(),
            "now": timezone.now(),
            "day": day,
            "ex_date": ex_date,
            "value_date": calendar_for().value_date(action.underlying.currency, ex_date),
            "cause": action.reference,
            "products": list(action.products.values_list("pk", flat=True)),
            "r": Adjustment.objects.get(action=action).r_factor,
        }
        self.others = ReadyMade(marks, {CashEntry: None, OrderDeletion: None, SeriesVersion: "previous_id IS NULL"})

    @transaction.atomic
    def write(self) -> None:
        for statement in (ADJUSTMENT, DELETIONS):
            sql(statement, self.parameters)
        self.others.write()


def _history_of(model: type[Fact], registry: Apps) -> Any:
    """A copy of each column and when it was made, with indexes on the ids and the time, and no constraints."""
    columns: dict[str, Any] = {}
    for field in model._meta.fields:
        if field.is_relation or field.primary_key:
            columns[field.attname] = models.BigIntegerField(null=True, db_index=True)
        else:
            _, _, args, options = field.deconstruct()
            columns[field.attname] = type(field)(*args, **{**options, "db_index": False, "unique": False})
    columns |= {
        "history_id": models.BigAutoField(primary_key=True),
        "history_at": models.DateTimeField(auto_now=True, db_index=True),
    }
    meta = type("Meta", (), {"app_label": "history", "apps": registry})
    return type(model._meta.db_table, (models.Model,), {**columns, "Meta": meta, "__module__": __name__})


@contextmanager
def through_models(*, in_bulk: bool) -> Iterator[None]:
    """The same service and the same one transaction, with models and a history row in place of COPY and digests.

    They are written with `bulk_create`, or each with `save()`.
    """
    registry = Apps()
    histories = {model: _history_of(model, registry) for model in FACTS}
    with connection.schema_editor() as editor:
        for history in histories.values():
            editor.create_model(history)

    def store(model: type[models.Model], rows: list[Any]) -> None:
        if in_bulk:
            model._default_manager.bulk_create(rows, batch_size=BULK_ROWS)
        else:
            for row in rows:
                row.save()

    def append(
        op: Operation, model: type[Fact], names: Sequence[str], rows: Sequence[Sequence[Any]], **shared: Any
    ) -> list[int]:
        columns, history = [field.attname for field in model._meta.fields], histories[model]
        shared |= {"operation": op.id, "recorded_at": op.recorded_at}
        made = [model(**shared, **dict(zip(names, values, strict=True))) for values in rows]
        store(model, made)
        store(history, [history(**{column: getattr(row, column) for column in columns}) for row in made])
        return [row.pk for row in made]

    with patch.object(Operation, "append_values", append):
        yield
