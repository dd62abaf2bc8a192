"""Checking the rows that are edited in place, against what their audit entries say they should hold."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.db.models.functions import Cast

from backoffice.audit.hashing import canonical, plain
from backoffice.audit.trail import history, snapshot
from backoffice.audit.verification.part import EVERYTHING, Part
from backoffice.audit.verification.seals import inserted_row, removed_row, row_name
from backoffice.database.batches import in_chunks
from backoffice.message import Message
from backoffice.models import AuditEntry

ROWS_PER_QUERY = 200
UNLOGGED = {"last_login"}  # Django sets it at each sign-in
SIGN_INS = ("signed in as", "signed out as", "failed to sign in as")  # not shown; they are many, and change nothing
# Migrations gave these a value of their own in the rows of release 0.1.0. Other later columns began with their default.
FILLED_IN = {"corpactions.corporateaction.owner", "corpactions.corporateaction.acknowledged_codes"}

# The value of each field, with the number of the entry that last gave it. That is 0 for a value from `migrate`.
Logged = dict[str, tuple[Any, int]]
Installed = Mapping[str, Mapping[str, Any]]


def record_findings(
    model: type[models.Model], part: Part = EVERYTHING, live: Q | None = None, installed: Installed | None = None
) -> Iterator[str]:
    """Findings about rows that differ from their history, which has each whole when added, then each change.

    Rows that are `live` are checked whatever the part. `installed` has the first values of rows that `migrate` added.
    """
    meta, rows = model._meta, rows_to_check(model, part, live)
    related = [field.name for field in (*meta.fields, *meta.many_to_many) if field.is_relation]
    gone = set(part.subjects(model))
    for some in in_chunks(rows.prefetch_related(*related).iterator(ROWS_PER_QUERY), ROWS_PER_QUERY):
        ids = [str(row.pk) for row in some]
        logged = _replayed(model, ids, installed or {})
        gone.difference_update(ids)
        for row in some:
            if values := logged.get(str(row.pk)):
                yield from _differences(row, values)
            else:
                yield inserted_row(model, row.pk)
    for ids in in_chunks(sorted(gone), ROWS_PER_QUERY):
        for pk, values in _replayed(model, ids, {}).items():
            yield removed_row(model, pk, max(sequence for _, sequence in values.values()))


def rows_to_check(model: type[models.Model], part: Part, live: Q | None = None) -> models.QuerySet[Any]:
    """Those that the part is about, the live ones, and any that no entry is about, which no part would ever reach."""
    entries = AuditEntry.objects.filter(
        subject_type=model._meta.label_lower, subject_id=Cast(OuterRef("pk"), models.CharField())
    )
    return model._base_manager.filter(part.is_about(model, Q(~Exists(entries)) | (live or Q()))).order_by("pk")


def _replayed(model: type[models.Model], ids: Iterable[str], installed: Installed) -> dict[str, Logged]:
    """By id, without the rows that were deleted."""
    fields = {field.name for field in (*model._meta.fields, *model._meta.many_to_many)} - UNLOGGED
    entries = AuditEntry.objects.filter(subject_type=model._meta.label_lower, subject_id__in=ids)
    entries = entries.exclude(event__in=SIGN_INS).order_by("sequence")
    logged = {pk: {name: (value, 0) for name, value in values.items()} for pk, values in installed.items()}
    columns = "subject_id", "sequence", "event", "before", "after"
    for pk, sequence, event, before, after in entries.values_list(*columns).iterator():
        if event == "deleted":
            logged.pop(pk, None)
        elif isinstance(before, dict) and isinstance(after, dict):
            # Other entries about the row use the same names for other things, but have no value before.
            changed = fields & after.keys() & (before.keys() if pk in logged else fields)
            if changed and (pk in logged or not before):
                logged.setdefault(pk, {}).update({name: (after[name], sequence) for name in changed})
            if event == "reopened" and "revision" not in after and "revision" in logged.get(pk, {}):
                # Release 0.1.0 raised an action's revision here without noting it.
                logged[pk]["revision"] = logged[pk]["revision"][0] + 1, sequence
    return logged


def _differences(row: models.Model, logged: Logged) -> Iterator[str]:
    for name, value in snapshot(row).items():
        if name in UNLOGGED or (name not in logged and f"{row._meta.label_lower}.{name}" in FILLED_IN):
            continue
        was, entry = logged.get(name) or (_default(row, name), 0)
        if was == value or _was_renamed(row, name, was):
            continue
        about = {"row": row_name(type(row), row.pk), "name": name}
        about |= {"value": canonical(value)[:200], "was": canonical(was)[:200]}
        if entry:
            yield Message(
                "{row} was edited: {name} is {value}, but audit entry {entry} left it as {was}.", entry=entry, **about
            )
        else:
            yield Message("{row} was edited: {name} is {value}, but no audit entry changed it from {was}.", **about)


def _default(row: models.Model, name: str) -> Any:
    field: Any = row._meta.get_field(name)
    return [] if field.many_to_many else plain({name: field.get_default()})[name]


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
