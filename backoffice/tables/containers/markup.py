"""XML from outside, read in flat memory and without entities or network."""

from collections.abc import Collection, Iterator
from typing import IO, Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from backoffice.tables import limits
from backoffice.tables.containers.file import chunks_of

PIECE = 2**16
MOST_NAMES = 5000  # the parser remembers each one, and no format has nearly as many


def elements(
    stream: IO[bytes], name: str, *, bare: Collection[str] = (), whole: Collection[str] = (), prefix: str = ""
) -> Iterator[Element]:
    """The elements with these tags, in order: `bare` ones with their attributes alone, `whole` ones with their content.

    Names lose their namespace, in which alone Strict xlsx differs. The tags within a whole element get `prefix`.
    """
    from defusedxml.ElementTree import DefusedXMLParser  # slow to import, and most files are text

    parser = DefusedXMLParser(forbid_dtd=True).parser
    collector = _Collector(parser, name, bare, whole, prefix)
    size = 0
    for piece in chunks_of(stream, PIECE):
        piece = piece if size else piece.lstrip()  # templates leave a blank line above the declaration
        parser.Parse(piece, False)
        size += len(piece)
        if size - collector.unfinished_since() > limits.LONGEST_MARKUP:
            raise limits.too_long_markup(name)
        if len(parser.intern) > MOST_NAMES:
            raise ParseError
        yield from collector.take()
    parser.Parse(b"", True)
    yield from collector.take()


class _LocalNames(dict[str, str]):
    def __missing__(self, name: str) -> str:
        self[name] = name.rpartition("}")[2]
        return self[name]


class _Collector:
    """The parser's handlers. Unlike `iterparse`, they keep nothing that was not asked for."""

    def __init__(self, parser: Any, name: str, bare: Collection[str], whole: Collection[str], prefix: str) -> None:
        self._parser, self._name, self._bare, self._whole, self._prefix = parser, name, bare, whole, prefix
        self._local = _LocalNames()
        self._found: list[Element] = []
        self._builder: TreeBuilder | None = None
        self._depth = self._whole_depth = self._whole_start = 0
        parser.ordered_attributes = False
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        parser.DefaultHandlerExpand = parser.CommentHandler = parser.ProcessingInstructionHandler = None
        parser.StartNamespaceDeclHandler = lambda *_: None  # so that prefixes count among the names

    def take(self) -> list[Element]:
        found, self._found = self._found, []
        return found

    def unfinished_since(self) -> int:
        """Where the bytes begin that are still held in memory."""
        return self._whole_start if self._builder else int(self._parser.CurrentByteIndex)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > limits.MOST_DEPTH:
            raise limits.too_deep(self._name)
        local = self._local
        tag = local[tag]
        if self._builder:
            tag = self._prefix + tag
        elif tag in self._whole:
            self._builder = TreeBuilder()
            self._whole_depth, self._whole_start = self._depth, self._parser.CurrentByteIndex
        elif tag not in self._bare:
            return
        if attributes:
            attributes = {local[key]: value for key, value in attributes.items()}
        if self._builder:
            self._builder.start(tag, attributes)
        else:
            self._found.append(Element(tag, attributes))

    def _text(self, text: str) -> None:
        if self._builder:
            self._builder.data(text)

    def _end(self, tag: str) -> None:
        if self._builder:
            is_last = self._depth == self._whole_depth
            element = self._builder.end(self._local[tag] if is_last else self._prefix + self._local[tag])
            if is_last:
                self._found.append(element)
                self._builder = None
        self._depth -= 1
