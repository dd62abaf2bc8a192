"""Finding the ISO 20022 messages in a text, in whatever envelopes they come."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape

from backoffice.errors import Refusal
from corpactions.notices.iso.excerpts import Excerpt, check_count
from corpactions.notices.iso.xml_tree import Element, parse_document

LONGEST_NAMESPACES = 5000
MESSAGE_TYPES = {"CorpActnNtfctn": "seev.031", "CorpActnCxlAdvc": "seev.039"}

_SIGN = re.compile(
    r"<(?:[\w.-]{1,50}:)?(?:CorpActn[A-Za-z]{1,40}|AppHdr)(?:\s[^<>]*+)?>\s*+<"
    r"|xmlns(?::[\w.-]{1,50})?\s{0,9}=\s{0,9}[\"']urn:(?:iso:std:iso:20022:tech|swift):xsd:"
)
_FIRST_TAG = re.compile(r"(?:^|(?<=[>$]))[ \t\ufeff]*+(<(?:!DOCTYPE|!--|[^\W\d][\w:.-]*+(?:\s|/?>)))", re.M)
_DECLARATION = re.compile(r"<\?xml\s")
_TYPE = re.compile(r"[a-z]{4}\.[0-9]{3}(?=\.[0-9]{3})")


@dataclass(frozen=True)
class Placed:
    element: Element
    ancestors: tuple[Element, ...]


@dataclass(frozen=True)
class XmlMessage:
    header: Placed | None
    document: Placed

    @property
    def body(self) -> Element:
        """The element within `Document`, which some envelopes leave out."""
        element = self.document.element
        return element.children[0] if element.name == "Document" else element


def has_iso_markup(text: str) -> bool:
    return bool(_SIGN.search(text))


def split_xml(text: str) -> list[Excerpt]:
    excerpts: list[Excerpt] = []
    for start, root, messages in find_messages(text):
        check_count(len(excerpts) + len(messages))
        for message in messages:
            message_type = _message_type(message)
            if len(messages) == 1 and (not message.header or message.header.element.start >= start):
                excerpts.append(Excerpt(message_type, text[start : root.end], start))
            else:
                excerpts.append(_cut_out(text, message, message_type))
    return excerpts


def find_messages(text: str) -> Iterator[tuple[int, Element, list[XmlMessage]]]:
    """Each XML document's start, its root and its messages. A header belongs to the message that follows it."""
    header = None
    for start, root in _documents(text):
        messages = []
        for part in _parts(root, ()):
            if part.element.name == "AppHdr":
                header = part
            else:
                messages.append(XmlMessage(header, part))
                header = None
        yield start, root, messages


def _documents(text: str) -> Iterator[tuple[int, Element]]:
    """The XML documents up to the last sign of an ISO message. Other text may stand between them."""
    position = 0
    while sign := _SIGN.search(text, position):
        declarations = [each.start() for each in _DECLARATION.finditer(text, position, sign.start())]
        start = declarations[-1] if declarations else _next_tag(text, position, sign)
        while start <= sign.start():
            root = parse_document(text, start)
            yield start, root
            position = root.end
            start = _next_tag(text, position, sign)
        if position <= sign.start():  # a sentence quotes the sign
            position = sign.end()


def _next_tag(text: str, position: int, sign: re.Match[str]) -> int:
    """Where the next tag begins that is not within a sentence, or the sign's end if there is none before that."""
    tag = _FIRST_TAG.search(text, position, sign.end())
    return tag.start(1) if tag else sign.end()


def _parts(element: Element, ancestors: tuple[Element, ...]) -> Iterator[Placed]:
    is_document = element.name == "Document" and element.children and not element.below("Document", "AppHdr")
    if is_document or element.name == "AppHdr" or element.name in MESSAGE_TYPES:
        yield Placed(element, ancestors)
    else:
        lineage = (*ancestors, element)
        for child in element.children:
            yield from _parts(child, lineage)


def _message_type(message: XmlMessage) -> str:
    if message.body.name in MESSAGE_TYPES:
        return MESSAGE_TYPES[message.body.name]
    element = message.document.element
    declaration = f"xmlns:{element.prefix}" if element.prefix else "xmlns"
    names = [each.attributes.get(declaration, "")[:100] for each in (element, *reversed(message.document.ancestors))]
    if message.header:
        names.append(message.header.element.text_below("MsgDefIdr"))
    named = _TYPE.search(" ".join(names))
    return named[0] if named and named[0] not in MESSAGE_TYPES.values() else message.body.name[:40]


def _cut_out(text: str, message: XmlMessage, message_type: str) -> Excerpt:
    """The message in an envelope of its own, which declares the prefixes that the file's envelope declared."""
    opening = "<Envelope>\n"
    if message.header:
        header = message.header.element
        opening += f"<Header{_namespaces(message.header)}>\n{text[header.start : header.end]}\n</Header>\n"
    opening += f"<Body{_namespaces(message.document)}>\n"
    document = message.document.element
    whole = f"{opening}{text[document.start : document.end]}\n</Body>\n</Envelope>"
    return Excerpt(message_type, whole, document.start - len(opening))


def _namespaces(part: Placed) -> str:
    attributes = [pair for ancestor in part.ancestors for pair in ancestor.attributes.items()]
    if sum(len(name) + len(value) for name, value in attributes) > LONGEST_NAMESPACES:
        raise Refusal(
            "The attributes of the XML envelope have more than {most:,} characters. Save the messages without it.",
            most=LONGEST_NAMESPACES,
        )
    return "".join(f' {name}="{escape(value)}"' for name, value in dict(attributes).items() if name.startswith("xmlns"))
