"""Checking the rows that are edited in place, against what their audit entries say they should hold."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from django.db import models

from backoffice.audit.hashing import canonical
from backoffice.audit.trail import history, snapshot
from backoffice.audit.verification.seals import inserted_row, removed_row, row_name
from backoffice.database.batches import in_chunks
from backoffice.message import Message
from backoffice.models import AuditEntry

ROWS_PER_QUERY = 200
UNLOGGED = {"last_login"}  # Django sets it at each sign-in

# The value of each field, with the number of the entry that last gave it.
Logged = dict[str, tuple[Any, int]]


def record_findings(model: type[models.Model]) -> Iterator[str]:
    """Findings about rows that differ from their history, which has each whole when added, then each change."""
    meta, rows = model._meta, model._base_manager.order_by("pk")
    related = [field.name for field in (*meta.fields, *meta.many_to_many) if field.is_relation]
    for some in in_chunks(rows.prefetch_related(*related).iterator(ROWS_PER_QUERY), ROWS_PER_QUERY):
        logged = _replayed(model, [str(row.pk) for row in some])
        for row in some:
            if values := logged.get(str(row.pk)):
                yield from _differences(row, values)
            else:
                yield inserted_row(model, row.pk)
    subjects = AuditEntry.objects.filter(subject_type=meta.label_lower).values_list("subject_id", flat=True)
    for ids in in_chunks(subjects.order_by("subject_id").distinct().iterator(), ROWS_PER_QUERY):
        present = rows.filter(pk__in=[pk for pk in ids if pk.isdecimal()]).values_list("pk", flat=True)
        for pk, values in _replayed(model, set(ids) - set(map(str, present))).items():
            yield removed_row(model, pk, max(sequence for _, sequence in values.values()))


def _replayed(model: type[models.Model], ids: Iterable[str]) -> dict[str, Logged]:
    """By id, without the rows that were deleted."""
    fields = {field.name for field in (*model._meta.fields, *model._meta.many_to_many)} - UNLOGGED
    entries = AuditEntry.objects.filter(subject_type=model._meta.label_lower, subject_id__in=ids).order_by("sequence")
    logged: dict[str, Logged] = {}
    columns = "subject_id", "sequence", "event", "before", "after"
    for pk, sequence, event, before, after in entries.values_list(*columns).iterator():
        if event == "deleted":
            logged.pop(pk, None)
        elif isinstance(before, dict) and isinstance(after, dict):
            # Other entries about the row use the same names for other things, but have no value before.
            changed = fields & after.keys() & (before.keys() if pk in logged else fields)
            if changed and (pk in logged or not before):
                logged.setdefault(pk, {}).update({name: (after[name], sequence) for name in changed})
    return logged


def _differences(row: models.Model, logged: Logged) -> Iterator[str]:
    for name, value in snapshot(row).items():
        was, entry = logged.get(name, (value, 0))
        if was != value and not _was_renamed(row, name, was):
            yield Message(
                "{row} was edited: {name} is {value}, but audit entry {entry} left it as {was}.",
                row=row_name(type(row), row.pk),
                name=name,
                value=canonical(value)[:200],
                entry=entry,
                was=canonical(was)[:200],
            )


def _was_renamed(row: models.Model, name: str, logged: Any) -> bool:
    """An entry calls related rows by the names that they had then."""
    field, value = row._meta.get_field(name), getattr(row, name)
    if not field.is_relation or not value or not logged:
        return False
    others: Sequence[models.Model] = list(value.all()) if field.many_to_many else [value]
    names = list(map(str, logged)) if isinstance(logged, list) else [str(logged)]
    return len(others) == len(names) and all(
        str(other) in names or history(other).filter(subject__in=names).exists() for other in others
    )
