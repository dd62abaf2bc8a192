"""Reading a notice that people wrote. docs/concepts/reading-notices.md describes the steps."""

from corpactions.notices.prose.book import Book
from corpactions.notices.prose.reader import read_prose

__all__ = ["Book", "read_prose"]
