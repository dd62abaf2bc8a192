"""Checking the chain of audit entries, link by link and against a head that was exported earlier."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from django.utils import timezone

from backoffice.audit.hashing import GENESIS, entry_hash
from backoffice.audit.verification.part import EVERYTHING, Part
from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.models import AuditEntry
from backoffice.text import decode

ENTRIES_PER_QUERY = 500
LONGEST_FILE = 10_000


def chain_findings(part: Part = EVERYTHING) -> Iterator[str]:
    if part.ranges is None:
        yield from _link_findings(part, 1)
    for first, last in part.ranges or ():
        # With the entry that follows, which shows whether the last one was removed or given a new hash.
        yield from _link_findings(Part([(first, last + 1)]), first)


def _link_findings(part: Part, first: int) -> Iterator[str]:
    before = AuditEntry.objects.filter(sequence=first - 1).values_list("hash", flat=True)
    expected, previous_hash = first, before.first() if first > 1 else GENESIS
    for entry in part.entries().iterator(ENTRIES_PER_QUERY):
        if entry.sequence > expected:
            yield Message("Audit entry {entry} is missing; the next one is {next}.", entry=expected, next=entry.pk)
        elif entry.sequence < expected or entry.previous_hash != previous_hash:
            yield Message("Audit entry {entry} does not follow from the entry before it.", entry=entry.pk)
        if entry.hash != entry_hash(entry):
            yield Message("Audit entry {entry} was changed after it was written.", entry=entry.pk)
        expected, previous_hash = entry.sequence + 1, entry.hash


@dataclass(frozen=True)
class Head:
    """The chain's last link. Kept outside the database, it shows later whether the chain was cut or written anew."""

    sequence: int
    hash: str

    @classmethod
    def now(cls) -> Self:
        return cls(*AuditEntry.objects.order_by("-sequence").values_list("sequence", "hash").first() or (0, GENESIS))

    @classmethod
    def read(cls, content: bytes, name: str) -> Self:
        try:
            data = json.loads(decode(content, name)) if len(content) <= LONGEST_FILE else None
        except (ValueError, RecursionError):
            data = None
        match data:
            case {"sequence": int(sequence), "hash": str(digest)} if (
                not isinstance(sequence, bool) and 0 <= sequence < 2**63 and re.fullmatch("[0-9a-f]{64}", digest)
            ):
                return cls(sequence, digest)
        raise Refusal("{name} is not an exported head, which is a JSON object with a sequence and a hash.", name=name)

    def to_json(self) -> str:
        exported_at = timezone.now().isoformat(timespec="seconds")
        return json.dumps({"sequence": self.sequence, "hash": self.hash, "exported_at": exported_at}, indent=2) + "\n"

    def findings(self) -> Iterator[str]:
        """Whether the chain still has this head. If it has, and is unbroken, every entry up to it is as it was."""
        head, last = self.sequence, Head.now().sequence
        stored = AuditEntry.objects.filter(sequence=head).values_list("hash", flat=True).first() if head else GENESIS
        if last < head:
            yield Message(
                "The history was cut: it ends at entry {last}, but the exported head is entry {head}.",
                last=last,
                head=head,
            )
        elif stored != self.hash:
            yield Message(
                "The history up to entry {head} was rewritten, or the exported head is of another book.", head=head
            )
