"""Vouching in an entry for values that are secret, or too long to be kept in it."""

from collections.abc import Sequence

from django.db import models

from backoffice.audit.hashing import fingerprint, plain
from backoffice.models import AuditEntry

CHECKSUM = "checksum"


def checksum_of(row: models.Model, fields: Sequence[str]) -> dict[str, str]:
    """A value for an entry's `after`. Stored entries depend on `fields`, so a released list must never change."""
    return {CHECKSUM: fingerprint(plain({name: getattr(row, name) for name in fields}))}


def has_checksum(entry: AuditEntry, row: models.Model, fields: Sequence[str]) -> bool:
    """Whether the row fits the entry's checksum. Release 0.1.0 wrote none, and any row fits such an entry."""
    return CHECKSUM not in entry.after or entry.after[CHECKSUM] == checksum_of(row, fields)[CHECKSUM]
