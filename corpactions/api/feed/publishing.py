"""Numbering changes. It happens under the audit chain's lock, so the numbers follow commit order and have no gaps."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from django.db.models import Max, Q, QuerySet
from django.utils import timezone

from backoffice.api.downloads import in_parts
from backoffice.database.replaced import IsLast
from backoffice.models import AuditEntry, Batch
from corpactions.api.records import types
from corpactions.api.records.base import records_of
from corpactions.api.records.types import FACT_TYPES, RecordType
from corpactions.models import FeedRow
from series.models import SeriesVersion

TYPE_OF_TABLE = {
    model._meta.label_lower: each.name
    for each in FACT_TYPES.values()
    for model in ([each.model, each.amendment.model] if each.amendment else [each.model])
}


def feed_position() -> int:
    """The number of the latest change."""
    return FeedRow.objects.aggregate(last=Max("last"))["last"] or 0


def latest_rows(kind: RecordType) -> QuerySet[FeedRow]:
    """For a type that is edited in place, the last change of each record."""
    rows = FeedRow.objects.filter(type=kind.name, record_id__isnull=False)
    return rows.filter(IsLast(["type", "record_id"]))


def publish_changes(entries: Sequence[AuditEntry], batches: Sequence[Batch], **kwargs: Any) -> None:
    """Add a transaction to the feed: first what others refer to, and an action's status after all that it wrote."""
    subjects = defaultdict(set)
    for entry in entries:
        subjects[entry.subject_type].add(entry.subject_id)

    def touched(kind: RecordType) -> set[int]:
        return set(map(int, subjects[kind.model._meta.label_lower]))

    reference_data = types.UNDERLYING, types.PRODUCT, types.ACCOUNT, types.CLOSED_DAY
    rows = [row for kind in reference_data for row in edits_due(kind, touched(kind))]
    actions = touched(types.ACTION) | _actions_naming(rows)
    rows += [FeedRow(type=TYPE_OF_TABLE[each.table], batch=each) for each in batches if each.table in TYPE_OF_TABLE]
    rows += edits_due(types.ACTION, actions)
    if touched(types.BUSINESS_DAY):
        rows += edits_due(types.BUSINESS_DAY, [1])
    if rows:
        _number(rows, entries[-1])


def edits_due(kind: RecordType, ids: Collection[int]) -> Iterator[FeedRow]:
    for part in in_parts(sorted(ids)):
        before = dict(latest_rows(kind).filter(record_id__in=part).values_list("record_id", "new"))
        rows = kind.rows() if kind is types.BUSINESS_DAY else kind.rows().filter(pk__in=part)
        now = {record["id"]: record for record in records_of(kind.serializer(), list(rows))}
        for pk in part:
            old = before.get(pk)
            # An action drops out by losing its approval. Nothing of what it has become is told.
            new = now.get(pk) or (old and {**old, **kind.when_gone})
            if new != old:
                yield FeedRow(type=kind.name, record_id=pk, old=old, new=new)


def _actions_naming(edits: Sequence[FeedRow]) -> set[int]:
    shares = [row.record_id for row in edits if row.old and row.type == types.UNDERLYING.name]
    products = [row.record_id for row in edits if row.old and row.type == types.PRODUCT.name]
    if not shares and not products:
        return set()
    naming = types.ACTION.rows().filter(Q(underlying__in=shares) | Q(products__in=products))
    return set(naming.values_list("pk", flat=True))


def _number(rows: Sequence[FeedRow], entry: AuditEntry) -> None:
    position = feed_position()
    for row in rows:
        row.first = position + 1
        row.last = position = position + (len(row.batch.ids) if row.batch else 1)
    # A contract's versions and facts are written under its share's lock, so its later versions have higher ids.
    last_version_id, now = SeriesVersion.objects.aggregate(last=Max("pk"))["last"] or 0, timezone.now()
    for row in rows:
        row.transaction_end, row.last_version_id = position, last_version_id
        row.operation, row.recorded_at = entry.operation, now
    FeedRow.objects.bulk_create(rows)
