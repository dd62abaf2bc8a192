"""Reading announcements. A wrong value is worse than none: whatever is doubtful stays empty, with a warning."""

from corpactions.notices.reader import Reading, read_notice

__all__ = ["Reading", "read_notice"]
