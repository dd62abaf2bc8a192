"""A time counts only if the work was done, and done alike by the reference."""

import io
from collections.abc import Iterable, Mapping

from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.models import AutoField, Max, Model

from backoffice.errors import Refusal
from backoffice.models import AppendOnly, Fact
from benchmarks.databases import sql

FACTS = [model for model in apps.get_models() if issubclass(model, Fact)]
HISTORY = [model for model in apps.get_models() if issubclass(model, AppendOnly)]  # with the audit trail and the feed
# With the files that are kept, and the days.
NUMBERED = [model for model in apps.get_models() if model in HISTORY or isinstance(model._meta.pk, AutoField)]
Marks = Mapping[type[Model], int]
Contents = dict[str, tuple[int, int]]  # by table: the number of rows, and the sum of their hashes


def last_ids(models: Iterable[type[Model]]) -> Marks:
    return {model: model._base_manager.aggregate(last=Max("pk"))["last"] or 0 for model in models}


def after(model: type[Model], last: int) -> str:
    return f"{model._meta.db_table} WHERE {connection.ops.quote_name(str(model._meta.pk.column))} > {last}"


def added_since(marks: Marks) -> Contents:
    """Every column but the id and the stamps, in whatever order the rows were written."""
    contents = {}
    for model, last in marks.items():
        fields = [field for field in model._meta.fields if field.name not in ("id", "operation", "recorded_at")]
        row = f"ROW({', '.join(connection.ops.quote_name(str(field.column)) for field in fields)})::text"
        [(count, total)] = sql(f"SELECT count(*), sum(hashtextextended({row}, 0)) FROM {after(model, last)}")
        if count:
            contents[model._meta.db_table] = count, int(total)
    return contents


def check_same(ours: Contents, theirs: Contents, reference: str) -> None:
    if not ours:
        raise Refusal("The work wrote nothing, so there is nothing to compare.")
    if tables := sorted(table for table in {*ours, *theirs} if ours.get(table) != theirs.get(table)):
        raise Refusal(f"The rows of {reference} differ from ours in {', '.join(tables)}.")


def verify() -> None:
    findings = io.StringIO()
    try:
        call_command("verify_audit", stdout=findings)
    except CommandError as error:
        raise Refusal(*findings.getvalue().splitlines(), str(error)) from None
