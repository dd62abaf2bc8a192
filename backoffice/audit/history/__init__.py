"""The audit trail for people: searching it, showing it and exporting it."""
