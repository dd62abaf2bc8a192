"""Parsing XML into elements that know their place in the text.

A document type is refused before any of it is read. So no entity is declared or expanded, and nothing is fetched.
"""

from dataclasses import dataclass, field
from xml.parsers import expat

from backoffice.errors import Refusal
from corpactions.notices.reading import Span

DEEPEST_ELEMENT = 50
_FIRST_CHUNK = 1024


@dataclass
class Element:
    prefix: str
    name: str
    attributes: dict[str, str]
    start: int
    end: int = 0
    inside: Span = (0, 0)  # between its tags
    pieces: list[str] = field(default_factory=list)
    children: list["Element"] = field(default_factory=list)

    @property
    def text(self) -> str:
        return " ".join("".join(self.pieces).split())

    def all(self, *path: str) -> list["Element"]:
        """The elements at a path of local names."""
        found = [self]
        for name in path:
            found = [child for each in found for child in each.children if child.name == name]
        return found

    def below(self, *names: str) -> list["Element"]:
        """The outermost elements with one of these names, at any depth."""
        return [each for child in self.children for each in ([child] if child.name in names else child.below(*names))]

    def leaves(self) -> list["Element"]:
        return [leaf for child in self.children for leaf in child.leaves()] if self.children else [self]

    def text_below(self, *names: str) -> str:
        """The text in the first element with one of these names."""
        found = self.below(*names)
        return found[0].leaves()[0].text if found else ""


def parse_document(text: str, start: int) -> Element:
    """The root element of the document that begins at `start`. What follows the root is not looked at."""
    builder = _Builder(text, start)
    position, size = start, _FIRST_CHUNK
    try:
        while True:  # chunks double, so that the time depends on this document and not on the rest of the file
            builder.feed(text[position : position + size], is_last=position + size >= len(text))
            position, size = position + size, size * 2
    except _RootClosed as closed:
        return closed.root
    except expat.ExpatError as error:
        line = text.count("\n", 0, start) + error.lineno
        raise Refusal("The XML is damaged or breaks off at line {line}. Get the file again.", line=line) from None


class _RootClosed(Exception):
    def __init__(self, root: Element) -> None:
        self.root = root


class _Builder:
    def __init__(self, text: str, start: int) -> None:
        self._text = text
        self._fed = bytearray()
        self._byte, self._character = 0, start
        self._open: list[Element] = []
        self._parser = expat.ParserCreate("utf-8")  # the text is decoded already, whatever it declares
        self._parser.StartDoctypeDeclHandler = self._refuse_document_type
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = lambda piece: self._open[-1].pieces.append(piece)

    def feed(self, chunk: str, *, is_last: bool) -> None:
        encoded = chunk.encode("utf-8", "replace")
        self._fed += encoded
        self._parser.Parse(encoded, is_last)

    def _position(self) -> int:
        """Where the parser is, in characters. It counts bytes."""
        byte = self._parser.CurrentByteIndex
        self._character += len(self._fed[self._byte : byte].decode())
        self._byte = byte
        return self._character

    def _refuse_document_type(self, *declared: object) -> None:
        raise Refusal("The XML has a DOCTYPE, which no ISO message has. It is not read, because entities are unsafe.")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self._open) >= DEEPEST_ELEMENT:
            raise Refusal("The XML is nested more than {most} deep, which no ISO message is.", most=DEEPEST_ELEMENT)
        prefix, _, name = tag.rpartition(":")
        element = Element(prefix, name, attributes, self._position())
        if self._open:
            self._open[-1].children.append(element)
        self._open.append(element)

    def _end(self, tag: str) -> None:
        element, position = self._open.pop(), self._position()
        if not element.children and not element.pieces and self._text.endswith("/>", 0, position):
            element.end, element.inside = position, (element.start, position)
        else:
            element.end = self._text.find(">", position) + 1
            element.inside = (self._text.find(">", element.start) + 1, position)
        if not self._open:
            raise _RootClosed(element)
