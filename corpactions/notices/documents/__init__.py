"""From the file that staff have to its text, or to the separate announcements in it."""

from backoffice.errors import Refusal, at_place
from corpactions.notices.documents.contents import Contents, read_contents
from corpactions.notices.documents.mime import MOST_MAIL_PARTS, is_mail, sender_in_headers
from corpactions.notices.documents.outlook import is_outlook_mail, outlook_sender
from corpactions.notices.documents.parts import Document
from corpactions.notices.documents.pdf import MOST_PAGES
from corpactions.notices.iso.files import find_excerpts
from corpactions.notices.sizes import LARGEST_FILE, LONGEST_TEXT, check_length, check_size

__all__ = [
    "LARGEST_FILE",
    "LONGEST_TEXT",
    "MOST_MAIL_PARTS",
    "MOST_PAGES",
    "Document",
    "check_length",
    "check_size",
    "extract_text",
    "sender_of",
    "split_document",
]


def extract_text(content: bytes, name: str) -> str:
    """All the text of a file. That of an e-mail is its subject, its body and its attached notices."""
    return "\n\n".join(read_contents(content, name).texts())


def split_document(content: bytes, name: str) -> list[Document]:
    """The separate announcements in a file: each ISO message, each attached notice, or else the whole text.

    An e-mail's own text goes with its attachment if exactly one is prose, and otherwise is a document of its own.
    An ISO message of a type that is not read is a document too, so that reading it says so.
    """
    return [document for document, _ in _documents(read_contents(content, name))]


def sender_of(content: bytes) -> str:
    """The address that an e-mail claims to be from, in small letters, or "". Nothing proves the claim."""
    if is_outlook_mail(content):
        return outlook_sender(content).lower()
    return sender_in_headers(content).lower() if is_mail(content) else ""


def _documents(contents: Contents) -> list[tuple[Document, bool]]:
    """Each document, and whether it is prose."""
    attached = [pair for each in contents.attached for pair in _documents(each)]
    if messages := _messages(contents):
        return [(message, False) for message in messages] + attached
    if not contents.text.strip():
        return attached
    if sum(is_prose for _, is_prose in attached) != 1:
        return [(Document(contents.name, contents.text), True), *attached]
    return [
        (Document(each.name, f"{contents.text}\n\n{each.text}") if is_prose else each, is_prose)
        for each, is_prose in attached
    ]


def _messages(contents: Contents) -> list[Document]:
    try:
        excerpts = find_excerpts(contents.text)
    except Refusal as refusal:
        raise Refusal(at_place(contents.name, refusal.sentences[0])) from None
    if len(excerpts) == 1:
        return [Document(contents.name, excerpts[0].text)]
    return [Document(f"{contents.name} ({number})", each.text) for number, each in enumerate(excerpts, start=1)]
