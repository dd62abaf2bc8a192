"""Checking that each audit entry is as it was written, and follows from the one before."""

from collections.abc import Iterator

from backoffice.audit.hashing import GENESIS, entry_hash
from backoffice.message import Message
from backoffice.models import AuditEntry

ENTRIES_PER_QUERY = 500


def chain_findings() -> Iterator[str]:
    expected, previous_hash = 1, GENESIS
    for entry in AuditEntry.objects.order_by("sequence").iterator(ENTRIES_PER_QUERY):
        if entry.sequence > expected:
            yield Message("Audit entry {entry} is missing; the next one is {next}.", entry=expected, next=entry.pk)
        elif entry.sequence < expected or entry.previous_hash != previous_hash:
            yield Message("Audit entry {entry} does not follow from the entry before it.", entry=entry.pk)
        if entry.hash != entry_hash(entry):
            yield Message("Audit entry {entry} was changed after it was written.", entry=entry.pk)
        expected, previous_hash = entry.sequence + 1, entry.hash
