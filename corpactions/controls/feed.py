"""Checking the feed against the book. Its rows are written after their entries are hashed, so no digest has them."""

from collections.abc import Iterator

from django.db.models import Exists, Max, Min, OuterRef, Q, QuerySet, Subquery

from backoffice.audit.verification.part import Part
from backoffice.audit.verification.seals import row_name
from backoffice.message import Message
from backoffice.models import AuditEntry, Batch
from corpactions.api.feed.publishing import TYPE_OF_TABLE, edits_due, feed_position
from corpactions.api.records import types
from corpactions.models import FeedRow


def feed_findings(part: Part) -> Iterator[str]:
    for after, last in _spans(part):
        yield from _row_findings(after, last)
    yield from _end_findings()
    yield from _record_findings(part)


def _spans(part: Part) -> Iterator[tuple[int, int]]:
    """The changes of each range of entries, with the row on either side of them, and then the feed's last row."""
    end = feed_position()
    if part.ranges is None:
        yield 0, end
        return
    numbers = FeedRow.objects.values_list("last", flat=True)
    for entries in part.ranges:
        span = FeedRow.objects.filter(Part([entries]).wrote("operation")).aggregate(low=Min("last"), high=Max("last"))
        if span["low"]:
            earlier = list(numbers.filter(last__lt=span["low"]).order_by("-last")[1:2])
            yield earlier[0] if earlier else 0, numbers.filter(last__gt=span["high"]).order_by("last").first() or end
    yield numbers.filter(last__lt=end).order_by("-last").first() or 0, end


def _rows(after: int, last: int) -> QuerySet[FeedRow]:
    earlier = FeedRow.objects.filter(record_id__isnull=False, type=OuterRef("type"), record_id=OuterRef("record_id"))
    rows = FeedRow.objects.filter(last__gt=after, last__lte=last).select_related("batch").defer("batch__marks")
    return rows.order_by("last").annotate(
        is_logged=Exists(AuditEntry.objects.filter(operation=OuterRef("operation"))),
        told=Subquery(earlier.filter(last__lt=OuterRef("last")).order_by("-last").values("new")[:1]),
    )


def _row_findings(after: int, last: int) -> Iterator[str]:
    before = FeedRow.objects.filter(last=after).first()
    batch_id = 0
    for row in _rows(after, last).iterator(500):
        position = before.last if before else 0
        if row.first > position + 1:
            yield Message(
                "Changes {first} to {last} were removed from the feed.", first=position + 1, last=row.first - 1
            )
        elif row.first <= position or not _fits(row, before) or (row.batch_id and row.batch_id <= batch_id):
            yield _misfit(row.pk)
        before, batch_id = row, row.batch_id or batch_id


def _fits(row: FeedRow, before: FeedRow | None) -> bool:
    shared = ("transaction_end", "last_version_id", "operation")
    goes_on = before is not None and before.last < before.transaction_end
    if not vars(row)["is_logged"] or (goes_on and any(getattr(row, name) != getattr(before, name) for name in shared)):
        return False
    if row.batch is None:
        return row.first == row.last and row.record_id is not None and row.old == vars(row)["told"]
    return (row.type, row.last - row.first + 1) == (TYPE_OF_TABLE.get(row.batch.table), len(row.batch.ids))


def _misfit(pk: int) -> str:
    return Message("{row} does not fit the book or the feed's other rows.", row=row_name(FeedRow, pk))


def _end_findings() -> Iterator[str]:
    """Rows that are removed from the end leave no gap."""
    told = FeedRow.objects.exclude(batch=None).order_by("-last").values_list("batch", flat=True).first() or 0
    for batch in Batch.objects.filter(pk__gt=told, table__in=TYPE_OF_TABLE).order_by("pk")[:1]:
        yield Message("The feed lacks the rows that audit entry {entry} wrote.", entry=batch.entry_id)


def _record_findings(part: Part) -> Iterator[str]:
    """What the feed last told of a record is what it is now. Release 0.1.0 told fewer fields."""
    for kind in (types.UNDERLYING, types.PRODUCT, types.ACCOUNT, types.CLOSED_DAY, types.ACTION, types.BUSINESS_DAY):
        rows = kind.model._base_manager.filter(part.is_about(kind.model) if kind is types.ACTION else Q())
        ids = [1] if kind is types.BUSINESS_DAY else list(rows.values_list("pk", flat=True))
        for edit in edits_due(kind, ids):
            told, now = edit.old or {}, edit.new or {}
            if not (told and now) or any(told[name] != now[name] for name in told.keys() & now.keys()):
                about = {"type": kind.name, "id": edit.record_id}
                yield Message("What the feed last told of {type} {id} is not what the book has.", **about)
