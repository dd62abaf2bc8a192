"""From the file that staff have to its text. The content tells the format, whatever the file is called."""

import email
import email.policy
import html
import io
import logging
import re
from contextlib import suppress
from email.message import EmailMessage

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.text import decode

LARGEST_FILE = 20 * 10**6
MOST_PAGES = 200
MOST_MAIL_PARTS = 500
LONGEST_TEXT = 1_000_000

_HEADER = re.compile(rb"^(from|to|subject|date|received|mime-version|content-type|message-id):", re.I | re.M)
_WEB_PAGE = re.compile(r"<(?:!doctype html|html|body|div|p|table|h1|br)[\s/>]", re.I)
_CHARSET = re.compile(rb"<meta[^<>]{0,100}charset=[\"']?([\w-]{1,20})", re.I)
_TAG = re.compile(r"<!--|<(/?)([A-Za-z!?][\w:-]*+)[^<>]*+>")
_UNSEEN = {"script", "style", "title", "nav", "footer", "aside", "noscript", "template", "svg", "select"}
_INLINE = {"a", "b", "i", "u", "em", "strong", "span", "font", "small", "sub", "sup", "abbr", "time", "mark", "wbr"}

logging.getLogger("pypdf").setLevel(logging.CRITICAL)  # a damaged file gets one refusal, not the library's log


def check_size(size: int, name: str) -> None:
    if size > LARGEST_FILE:
        raise Refusal("{name} is larger than {size} MB, which is no notice.", name=name, size=LARGEST_FILE // 10**6)


def check_length(length: int) -> None:
    if length > LONGEST_TEXT:
        raise Refusal("The text has more than {most:,} characters, which is no notice.", most=LONGEST_TEXT)


def extract_text(content: bytes, name: str) -> str:
    check_size(len(content), name)
    if content[:1024].lstrip().startswith(b"%PDF-"):
        text = _pdf(content, name)
    elif content.startswith(b"\xd0\xcf\x11\xe0"):
        raise Refusal("{name} is an Outlook or Office file. Save it as .eml or PDF, or paste its text.", name=name)
    elif _is_mail(content):
        text = _mail(content, name)
    else:
        text = _text_or_page(content, name)
    check_length(len(text))
    if not text.strip():
        raise Refusal("{name} has no text.", name=name)
    # Neither database stores these.
    return re.sub("[\0\ud800-\udfff]", "", re.sub(r"\r\n?", "\n", text))


def _pdf(content: bytes, name: str) -> str:
    from pypdf import PdfReader  # slow to import, and every command would
    from pypdf.errors import FileNotDecryptedError

    texts = []
    try:
        pages = PdfReader(io.BytesIO(content)).pages
        if len(pages) > MOST_PAGES:
            count = len(pages)
            raise Refusal(
                "{name} has {count} pages. A notice may have {most}.", name=name, count=count, most=MOST_PAGES
            )
        for page in pages:
            texts.append(page.extract_text())
            check_length(sum(map(len, texts)))
    except Refusal:
        raise
    except FileNotDecryptedError:
        raise Refusal("{name} needs a password. Save it without one, or paste its text.", name=name) from None
    except Exception:  # pypdf meets damage with errors of any class
        raise Refusal("{name} is a PDF that cannot be read. Download it again, or paste its text.", name=name) from None
    if not any(text.strip() for text in texts):
        raise Refusal(
            "{name} has no text: it seems to be a scan. Get the original PDF, or type the action in.", name=name
        )
    return "\n".join(texts)


def _is_mail(content: bytes) -> bool:
    """Whether it has an e-mail's technical headers. Pasted text may begin with From and Subject too."""
    head = re.split(rb"\n\r?\n", content[:100_000], maxsplit=1)[0]
    names = {name.lower() for name in _HEADER.findall(head)}
    return bool(re.match(rb"[\w-]+:|From ", head) and names - {b"from", b"to", b"subject", b"date"})


def _mail(content: bytes, name: str) -> str:
    """An e-mail's subject, body and attached notices. A page saved as .mhtml is such a message too."""
    if len(re.findall(rb"(?im)^content-type:", content)) > MOST_MAIL_PARTS:
        raise Refusal("{name} has more than {most} parts. Save the notice by itself.", name=name, most=MOST_MAIL_PARTS)
    try:
        message = email.message_from_bytes(content, policy=email.policy.default)
        subject = re.sub(r"(?i)^(?:(?:re|aw|fwd?|wg): *)+", "", str(message["subject"] or ""))
        return "\n\n".join(filter(None, [subject, *_parts(message, name)]))
    except (ValueError, LookupError, AttributeError, TypeError, RecursionError):
        raise Refusal("{name} is an e-mail that cannot be read. Save it again, or paste its text.", name=name) from None


def _parts(part: EmailMessage, name: str) -> list[str]:
    if part.is_multipart():
        inner = [each for each in part.get_payload() if isinstance(each, EmailMessage)]
        if part.get_content_subtype() == "alternative":  # the same text several times, the richest last
            return next(filter(None, (_parts(each, name) for each in reversed(inner))), [])
        if part.get_content_subtype() == "related":  # the page, then its frames and pictures
            inner = inner[:1]
        texts: list[str] = []
        for each in inner:
            texts += _parts(each, name)
            check_length(sum(map(len, texts)))
        return texts
    content = part.get_payload(decode=True)
    if not isinstance(content, bytes):
        return []
    if content.startswith(b"%PDF-"):
        if file := part.get_filename():
            return [_pdf(content, Message("The attachment {file} of {name}", file=file, name=name))]
        return [_pdf(content, Message("The attachment PDF of {name}", name=name))]
    if part.get_content_type() not in ("text/plain", "text/html"):
        return []
    text = _decoded(content, name, part.get_content_charset())
    return [_web_page(text) if part.get_content_subtype() == "html" else text]


def _decoded(content: bytes, name: str, declared: str | None) -> str:
    """`decode` tells UTF-8 from Western code pages better than declarations do, which are often stale."""
    if declared and not re.match(r"(?i)utf-?8|(?:us-)?ascii|iso-8859-1$|latin-?1$|windows-1252", declared):
        with suppress(LookupError, ValueError):
            return content.decode(declared)
    return decode(content, name)


def _text_or_page(content: bytes, name: str) -> str:
    declared = _CHARSET.search(content[:4096])
    text = _decoded(content, name, declared[1].decode() if declared else None)
    return _web_page(text) if text.lstrip().startswith("<") and _WEB_PAGE.search(text) else text


def _web_page(source: str) -> str:
    """What a visitor reads. One pass: the standard library's parser is quadratic on unclosed tags."""
    pieces, position = [], 0
    while tag := _TAG.search(source, position):
        pieces.append(re.sub(r"\s+", " ", source[position : tag.start()]))
        position, element = tag.end(), (tag[2] or "").lower()
        if not element or (element in _UNSEEN and not tag[1] and not tag[0].endswith("/>")):
            end = re.compile(rf"</{element}\s*>" if element else "-->", re.I).search(source, position)
            position = end.end() if end else len(source)
        elif element not in _INLINE:
            pieces.append(" " if element in ("td", "th") else "\n")
    text = html.unescape(re.sub(r"&#[0-9]{9,}", "", "".join([*pieces, source[position:]])))
    return "\n".join(filter(None, (" ".join(line.split()) for line in text.split("\n"))))
