"""The people's part of an action, as files: notices, decisions, the reconciliation and the history."""

import re
from collections.abc import Iterable, Iterator, Sequence

from django.db.models import Q

from backoffice.audit.hashing import HASHED_FIELDS, canonical
from backoffice.audit.history.export import ENTRY_COLUMNS, entry_cells
from backoffice.audit.refusals import REFUSED
from backoffice.audit.trail import history
from backoffice.models import AuditEntry
from backoffice.signin.ties import FLAGGED
from backoffice.tables import format_table
from corpactions.controls.reconciliation import ReconciliationStatus
from corpactions.models import Adjustment, CorporateAction, InboxItem, Notice
from corpactions.outputs.undone import Undone
from corpactions.results.comparison import Verdict

File = tuple[str, bytes | str]

FINDING_COLUMNS = ("part", "line", "verdict", "subject", "the_post", "the_book", "accepted_by", "reason")


def notices_of(action: CorporateAction) -> list[Notice]:
    filed = Q(pk__in=action.receipts.values("notice")) | Q(pk=action.notice_id)
    return list(Notice.objects.filter(filed).order_by("pk"))


def notice_files(notices: Sequence[Notice]) -> Iterator[File]:
    for number, notice in enumerate(notices, start=1):
        yield f"notices/{number}/original-{_file_name(notice.name)}", bytes(notice.original)
        yield f"notices/{number}/text.txt", notice.text
        yield f"notices/{number}/reading.json", canonical(notice.reading) + "\n"


def _file_name(name: str) -> str:
    """A user's file name, made unable to leave the folder or to break a line of the checksums."""
    return re.sub(r"[^A-Za-z0-9.]+", "-", name)[-80:].strip(".-") or "notice"


def entries_of(action: CorporateAction) -> list[AuditEntry]:
    """Every entry of each step on the action, its reversals and corrections, and its closing price."""
    steps = Q()
    for subject in (action, *action.reversals.all(), *action.corrections.all()):
        steps |= Q(operation__in=history(subject).values("operation"))
    if corrected := Undone.of(action.corrects):
        steps |= Q(operation=corrected.revocation.operation)
    adjustment = Adjustment.objects.filter(action=action).first()
    if adjustment and (close := adjustment.closing_price):
        steps |= Q(operation=close.operation) | Q(operation__in=history(close).values("operation"))
    return list(AuditEntry.objects.filter(steps).order_by("sequence"))


def decisions(entries: Sequence[AuditEntry]) -> list[AuditEntry]:
    """Who prepared, changed, approved, refused or confirmed, apart from what the system did by itself."""
    return [
        entry
        for entry in entries
        if entry.event in (REFUSED, FLAGGED, "confirmed")
        or (_is_decided_on(entry.subject_type) and entry.after.keys() & {"status", "revision"})
    ]


def _is_decided_on(subject_type: str) -> bool:
    return subject_type.startswith("corpactions.") and subject_type != InboxItem._meta.label_lower


def entries_csv(entries: Sequence[AuditEntry]) -> str:
    return format_table(ENTRY_COLUMNS, map(entry_cells, entries))


def hashed_lines(entries: Sequence[AuditEntry]) -> str:
    """The entries as JSON lines. The SHA-256 of a line, without its newline, is the entry's hash."""
    return "".join(canonical({name: getattr(entry, name) for name in HASHED_FIELDS}) + "\n" for entry in entries)


def reconciliation_files(standing: ReconciliationStatus) -> Iterator[File]:
    for post in standing.posts:
        yield f"reconciliation/post-{post.part}.txt", post.text
    rows: list[tuple[object, ...]] = []
    for each in standing.breaks:
        acceptance = getattr(each, "acceptance", None)
        accepted = (acceptance.accepted_by, acceptance.reason) if acceptance else (None, None)
        place = each.post and each.post.part, each.line or None
        rows.append((*place, Verdict.BREAK, each.subject, each.theirs, each.ours, *accepted))
    for part, found in standing.findings:
        rows.append((part, found.line, found.verdict, found.subject, found.theirs, found.ours, None, None))
    yield "reconciliation/findings.csv", rows_csv(FINDING_COLUMNS, rows)


def rows_csv(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return format_table(columns, (dict(zip(columns, row, strict=True)) for row in rows))
