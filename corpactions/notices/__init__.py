"""Reading announcements. A wrong value is worse than none: whatever is doubtful stays empty, with a warning."""

from corpactions.notices.documents import extract_text
from corpactions.notices.prose import Book
from corpactions.notices.reader import read_notice
from corpactions.notices.reading import Purpose, Reading

__all__ = ["Book", "Purpose", "Reading", "extract_text", "read_notice"]
