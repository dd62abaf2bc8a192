"""The audit trail: every step is written together with a hash-chained entry that tells of it."""
