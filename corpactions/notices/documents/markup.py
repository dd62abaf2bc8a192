"""The text of a file that is plain text, XML or a web page."""

import html
import re
from contextlib import suppress

from backoffice.text import decode
from corpactions.notices.iso.xml_splitting import has_iso_markup

_WEB_PAGE = re.compile(r"<(?:!doctype html|html|body|div|p|table|h1|br)[\s/>]", re.I)
_CHARSET = re.compile(rb"<meta[^<>]{0,100}charset=[\"']?([\w-]{1,20})", re.I)
_TAG = re.compile(r"<!--|<(/?)([A-Za-z!?][\w:-]*+)[^<>]*+>")
_UNSEEN = {"script", "style", "title", "nav", "footer", "aside", "noscript", "template", "svg", "select"}
_INLINE = {"a", "b", "i", "u", "em", "strong", "span", "font", "small", "sub", "sup", "abbr", "time", "mark", "wbr"}
_XML_ENCODING = re.compile(rb"\s*+<\?xml\s[^<>]{0,100}encoding\s*+=\s*+[\"']([\w-]{1,20})")
_WHOLE_PAGE = re.compile(r"<(?:!doctype html|html)[\s>]", re.I)
# `decode` tells UTF-8 from Western code pages better than declarations do, which are often stale.
_DETECTED = re.compile(r"(?i)utf-?8|(?:us-)?ascii|iso-8859-1$|latin-?1$|windows-1252|punycode|idna")


def decoded(content: bytes, name: str, declared: str | None = None) -> str:
    """The characters, in the encoding that a mail declares for them or else the one that they declare themselves."""
    own = _XML_ENCODING.match(content) or _CHARSET.search(content[:4096])
    if not declared and own and not re.match(rb"(?i)utf-?(?:16|32)|ucs|unicode", own[1]):  # or it were not legible
        declared = own[1].decode()
    if declared and not _DETECTED.match(declared):
        with suppress(LookupError, ValueError):
            return content.decode(declared)
    return decode(content, name)


def readable_text(source: str) -> str:
    """What a visitor reads if it is a web page. Any other text stays as it is."""
    start = source.lstrip()
    if not start.startswith("<") or not _WEB_PAGE.search(source):
        return source
    is_xml = (start.startswith("<?xml") or has_iso_markup(source)) and not _WHOLE_PAGE.search(start, 0, 2000)
    return source if is_xml else page_text(source)


def page_text(source: str) -> str:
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
