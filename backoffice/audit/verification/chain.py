"""Checking that each audit entry is as it was written, and follows from the one before."""

from collections.abc import Iterator

from backoffice.audit.hashing import GENESIS, entry_hash
from backoffice.message import Message
from backoffice.models import AuditEntry

ENTRIES_PER_QUERY = 500


def chain_findings() -> Iterator[str]:
    sequence, previous_hash = 0, GENESIS
    for entry in AuditEntry.objects.order_by("sequence").iterator(ENTRIES_PER_QUERY):
        if entry.sequence > sequence + 1:
            yield Message(
                "Audit entry {sequence} is missing; the next one is {sequence2}.",
                sequence=sequence + 1,
                sequence2=entry.sequence,
            )
        elif entry.sequence <= sequence or entry.previous_hash != previous_hash:
            yield Message("Audit entry {sequence} does not follow from the entry before it.", sequence=entry.sequence)
        if entry.hash != entry_hash(entry):
            yield Message("Audit entry {sequence} was changed after it was written.", sequence=entry.sequence)
        sequence, previous_hash = entry.sequence, entry.hash
