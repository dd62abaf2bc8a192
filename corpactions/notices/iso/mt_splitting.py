"""Finding the MT messages in a text, with or without their headers."""

import re
from collections.abc import Iterator
from itertools import pairwise

from corpactions.notices.iso.excerpts import Excerpt, check_count

_OPENING = re.compile(
    r"(?P<basic>\{1:F01[^{}]{0,40}\}(?=\s{0,9}\{[234]:))"
    r"|(?P<application>\{2:[IO][0-9]{3}[^{}]{0,60}\}(?=\s{0,9}\{[34]:))"
    r"|(?P<body>:16R:GENL(?=[\s>]{0,200}:[0-9]{2}[A-Z]?:))"
)
_OPENING_ORDER = ("basic", "application", "body")
_TYPE = re.compile(r"\{2:[IO]([0-9]{3})")
_END = re.compile(r"(?:(?m:^)[ \t>]*+|(?<=[A-Z])[ \t]*+(?=-\}\s*+(?:[{$]|\Z)))-\}")
_TRAILERS = re.compile(r"(?:\s{0,9}\{[5S]:(?:\{[^{}]*+\})*+\})*+")
_LAST_FIELD = re.compile(r":16S:[A-Z]{0,16}|:[0-9]{2}[A-Z]?:(?=[:A-Z])")

# Without a header, only its blocks tell what a message is.
_TYPES_BY_MARK = {":16R:CAINST": "MT565", ":16R:CACONF": "MT566", ":16R:STAT": "MT567"}
_MARKS_OF_564 = ("::CAMV/", ":16R:CADETL", ":16R:CAOPTN")


def split_mt(text: str) -> list[Excerpt]:
    starts = list(_starts(text))
    check_count(len(starts))
    excerpts = []
    for start, limit in pairwise([*starts, len(text)]):
        message = _without_tail(text[start:limit])
        excerpts.append(Excerpt(_message_type(message), message, start))
    return excerpts


def _starts(text: str) -> Iterator[int]:
    """A message starts at its first header or else at its body. Acknowledgements have neither."""
    reached = len(_OPENING_ORDER)
    position = 0
    for opening in _OPENING.finditer(text):
        step = _OPENING_ORDER.index(str(opening.lastgroup))
        if step <= reached or _END.search(text, position, opening.start()):
            yield opening.start()
        reached, position = step, opening.end()


def _without_tail(text: str) -> str:
    """Drop what follows the message: a separator, the next one's acknowledgement, or a mail's signature."""
    if end := _END.search(text):
        trailers = _TRAILERS.match(text, end.end())
        return text[: trailers.end() if trailers else end.end()]
    fields = list(_LAST_FIELD.finditer(text))
    return text[: fields[-1].end()] if fields and fields[-1][0].startswith(":16S:") else text


def _message_type(message: str) -> str:
    if header := _TYPE.search(message.partition("{4:")[0][:300]):
        return f"MT{header[1]}"
    for mark, message_type in _TYPES_BY_MARK.items():
        if mark in message:
            return message_type
    if any(mark in message for mark in _MARKS_OF_564):
        return "MT564"
    if "::CAEV/" not in message:
        return "ISO 15022"
    return "MT568" if ":16R:ADDINFO" in message else "MT564"
