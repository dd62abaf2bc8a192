"""Rows on their way into a table, and the digest and the batches that vouch for them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.db import models

from backoffice.audit.rows import cells, joined, marks_of, new_digest, text_of
from backoffice.database import bulk
from backoffice.database.batches import in_chunks
from backoffice.models import Batch, Fact
from backoffice.values import Measure


class Sealer:
    def __init__(self, model: type[Fact], names: Sequence[str], shared: Mapping[str, Any]) -> None:
        """`names` are those of each row's values. `shared` has the stamps, and other columns take their default."""
        self._table, self._fields = model._meta.label_lower, model._meta.fields
        self._names, self._shared = names, shared
        self._columns = [field.attname for field in self._fields]
        if unknown := [name for name in (*names, *shared) if name not in self._columns]:
            raise TypeError(f"{model.__name__} has no column {', '.join(unknown)}")
        self._digest, self._count = new_digest(), 0
        self.batches: list[Batch] = []

    @property
    def digest(self) -> dict[str, Any]:
        """What the audit entry keeps of the rows. It names its columns, so that it outlives added ones."""
        return {"table": self._table, "columns": self._columns, "rows": self._count, "sha256": self._digest.hexdigest()}

    def parts(self, ids: Sequence[int], rows: Iterable[Sequence[Any]]) -> Iterator[bulk.Part]:
        for some in in_chunks(zip(ids, rows, strict=True), Batch.MOST_ROWS):
            yield self._seal(*zip(*some, strict=True))

    def _seal(self, ids: Sequence[int], rows: Sequence[Sequence[Any]]) -> bulk.Part:
        given: dict[str, bulk.Column] = {name: [value] for name, value in self._shared.items()}
        given |= dict(zip(self._names, zip(*rows, strict=True), strict=True), id=ids)
        columns = [given.get(field.attname) or [field.get_default()] for field in self._fields]
        for field, column in zip(self._fields, columns, strict=True):
            if isinstance(field, models.DecimalField):
                _check_fit(field, column)
        lines = joined(bulk.spread(column, len(ids)) for column in map(cells, self._fields, columns))
        text = text_of(lines)
        self._digest.update(text)
        self._count += len(ids)
        stamps = {name: self._shared[name] for name in ("operation", "recorded_at")}
        batch = Batch(table=self._table, marks=marks_of(lines), **stamps)
        batch.ids = ids
        self.batches.append(batch)
        return bulk.Part(columns, text, len(ids))


def _check_fit(field: models.DecimalField[Any, Any], values: Sequence[Decimal | None]) -> None:
    """Either database would round a figure that is too long, silently."""
    measure, figures = Measure(field.decimal_places), list(filter(None, values))
    if not measure.has_digits_for(figures):
        for figure in figures:
            measure.check(abs(Decimal(figure)), str(field.verbose_name))
