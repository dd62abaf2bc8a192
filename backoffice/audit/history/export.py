"""Audit entries as the rows of a file."""

from backoffice.audit.hashing import canonical
from backoffice.models import AuditEntry

ENTRY_COLUMNS = ("entry", "recorded_at", "actor", "channel", "event", "subject", "reason", "before", "after", "hash")


def entry_cells(entry: AuditEntry) -> dict[str, object]:
    return {
        **vars(entry),
        "entry": entry.sequence,
        "recorded_at": entry.recorded_at.isoformat(timespec="seconds"),
        "before": canonical(entry.before) if entry.before else None,
        "after": canonical(entry.after) if entry.after else None,
    }
