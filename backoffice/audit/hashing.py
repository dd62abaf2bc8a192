"""What goes into a hash. Stored entries depend on every detail here, so it must never change."""

import hashlib
import json
from collections.abc import Mapping
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any
from uuid import UUID

from backoffice.values import show

GENESIS = "0" * 64
HASHED_FIELDS = (
    "sequence",
    "operation",
    "recorded_at",
    "actor",
    "channel",
    "event",
    "subject_type",
    "subject_id",
    "subject",
    "reason",
    "before",
    "after",
    "digests",
    "previous_hash",
)


def _as_text(value: object) -> str:
    match value:
        case Decimal():
            return show(value)  # the databases differ in trailing zeros
        case datetime():
            return value.astimezone(UTC).isoformat(timespec="microseconds")
        case date() | UUID():
            return str(value)
        case bytes() | memoryview():
            return hashlib.sha256(value).hexdigest()
    raise TypeError(f"{type(value).__name__} has no canonical form")


canonical = json.JSONEncoder(sort_keys=True, separators=(",", ":"), default=_as_text).encode


def plain(values: Mapping[str, object]) -> dict[str, Any]:
    """The values as a JSON column will give them back."""
    return dict(json.loads(canonical(values)))


def fingerprint(value: object) -> str:
    return hashlib.sha256(canonical(value).encode()).hexdigest()


def entry_hash(entry: object) -> str:
    return fingerprint({name: getattr(entry, name) for name in HASHED_FIELDS})
