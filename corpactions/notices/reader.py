"""From a text to what it says, whichever form it has."""

from corpactions.notices.documents import check_length
from corpactions.notices.iso.files import read_events
from corpactions.notices.prose import Book, read_prose
from corpactions.notices.reading import Reading


def read_notice(text: str, book: Book | None = None) -> Reading:
    """`book` has the desk's shares, products and closed days, which help to choose between readings."""
    check_length(len(text))
    events = read_events(text)
    return events[0] if events else read_prose(text, book or Book())
