"""E-mails in the Internet's format (.eml). A page saved as .mhtml is such a message too."""

import email
import email.policy
import re
from email.message import EmailMessage
from email.parser import BytesHeaderParser
from email.utils import getaddresses

from backoffice.errors import Refusal
from corpactions.notices.documents.markup import decoded, page_text
from corpactions.notices.documents.parts import Attachment, Mail

MOST_MAIL_PARTS = 500

_HEADER = re.compile(rb"^(from|to|subject|date|received|mime-version|content-type|message-id):", re.I | re.M)


def is_mail(content: bytes) -> bool:
    """Whether it has an e-mail's technical headers. Pasted text may begin with From and Subject too."""
    head = _head(content)
    names = {name.lower() for name in _HEADER.findall(head)}
    return bool(re.match(rb"[\w-]+:|From ", head) and names - {b"from", b"to", b"subject", b"date"})


def _head(content: bytes) -> bytes:
    return re.split(rb"\n\r?\n", content[:100_000], maxsplit=1)[0]


def sender_in_headers(content: bytes) -> str:
    """The address in the From header, or "" unless there is exactly one."""
    headers = BytesHeaderParser().parsebytes(_head(content)).get_all("from", [])
    try:
        addresses = [address for _, address in getaddresses([str(each) for each in headers]) if address]
    except RecursionError:
        return ""
    return addresses[0] if len(addresses) == 1 and "@" in addresses[0] else ""


def check_parts(count: int, name: str) -> None:
    if count > MOST_MAIL_PARTS:
        raise Refusal("{name} has more than {most} parts. Save the notice by itself.", name=name, most=MOST_MAIL_PARTS)


def unreadable_mail(name: str) -> Refusal:
    return Refusal("{name} is an e-mail that cannot be read. Save it again, or paste its text.", name=name)


def open_mail(content: bytes, name: str) -> Mail:
    check_parts(len(re.findall(rb"(?im)^content-type:", content)), name)
    try:
        return _mail(email.message_from_bytes(content, policy=email.policy.default), name)
    except (ValueError, LookupError, AttributeError, TypeError, RecursionError):
        raise unreadable_mail(name) from None


def _mail(message: EmailMessage, name: str) -> Mail:
    mail = _contents(message, name)
    mail.subject = str(message["subject"] or "")
    return mail


def _contents(part: EmailMessage, name: str) -> Mail:
    if not part.is_multipart():
        return _leaf(part, name)
    inner = [each for each in part.get_payload() if isinstance(each, EmailMessage)]
    if part.get_content_maintype() == "message":
        return Mail(attachments=[_mail(each, name) for each in inner])
    if part.get_content_subtype() == "alternative":  # the same text several times, the richest last
        versions = (_contents(each, name) for each in reversed(inner))
        return next((each for each in versions if each.bodies or each.attachments), Mail())
    if part.get_content_subtype() == "related":  # the page, then its frames and pictures
        inner = inner[:1] + [each for each in inner[1:] if each.is_attachment()]
    contents = [_contents(each, name) for each in inner]
    return Mail(
        bodies=[body for each in contents for body in each.bodies],
        attachments=[attachment for each in contents for attachment in each.attachments],
    )


def _leaf(part: EmailMessage, name: str) -> Mail:
    content, media_type, charset = part.get_payload(decode=True), part.get_content_type(), part.get_content_charset()
    if not isinstance(content, bytes):
        return Mail()
    is_text = media_type in ("text/plain", "text/html") and not content.startswith(b"%PDF-")
    if not is_text or part.get_filename() or part.is_attachment():
        return Mail(attachments=[Attachment(part.get_filename() or "", content, media_type, charset)])
    text = decoded(content, name, charset)
    return Mail(bodies=[page_text(text) if media_type == "text/html" else text])
