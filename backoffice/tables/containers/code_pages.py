"""The code page of a text that is not Unicode, judged by whether its words look like Western names."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from backoffice.message import Message
from backoffice.tables.cells import CodePage
from backoffice.tables.containers.file import File
from backoffice.text import encoding_of

WINDOWS = "cp1252"
CODE_PAGES = {
    WINDOWS: Message("Windows (Western European)"),
    "mac_roman": Message("Macintosh"),
    "cp850": Message("MS-DOS"),
    "cp1250": Message("Windows (Central European)"),
}
JUDGED = (WINDOWS, "mac_roman", "cp850")
MOST_WORDS = 5000
MOST_SAMPLES = 5
LONGEST_WORD = 60
ONLY_WORDS = bytes(byte if byte > 127 or chr(byte).isalpha() else ord(" ") for byte in range(256))

SMALL = "àáâãäåæçèéêëìíîïðñòóôõöøùúûüýþÿœšž"
CAPITAL = SMALL.replace("ÿ", "").upper()
LOWER, UPPER = f"[a-zß{SMALL}]", f"[A-Z{CAPITAL}]"
LETTER = f"[a-zßA-Z{SMALL}{CAPITAL}]"
VOWEL = "[aeiouyAEIOUYáéíóúýÁÉÍÓÚÝ]"
# Each of these is what some letter of one code page looks like in another.
UNLIKELY = re.compile(
    "|".join(
        [
            f"[^a-zßA-Z{SMALL}{CAPITAL}\xa0€£¥¢–—‘’‚“”„«»´…•·§°ºª®©™²³¼½¾×±µ]",
            f"{LOWER}[{CAPITAL}]|{LETTER}[{CAPITAL}](?!ß){LOWER}",  # a capital within a word
            f"(?<!{LOWER})[{SMALL}]{UPPER}|{UPPER}{{2}}[{SMALL}]",  # a small letter among capitals
            f"(?<!{LETTER})(?![àÀéèÈåØø])[ß{SMALL}{CAPITAL}](?!{LETTER})",  # a letter on its own
            f"[{SMALL}{CAPITAL}]{{4}}",
            f"(?<!{VOWEL})(?!Š[kpt])[šžŠŽ](?!{VOWEL})",
            f"(?:[ao]|ei)á|[èÈ][aeiouAEIOU]|[ñÑ](?!{VOWEL})|(?<!{LETTER})ß",
            f"{LETTER}[‘“”„«»•·§°ºª®©™²³¼½¾×±¢¥…]{LETTER}|{LOWER}—{LOWER}",  # a sign within a word
            f"{LETTER}[‚„§¢]|[‚…”™®]{LOWER}|[…”™]{UPPER}",  # a sign on the wrong side of one
            f"[€£](?!uro){LETTER}{{3}}|{LETTER}[€£]{LETTER}",
        ]
    )
)
# Sound in Windows-1252, but just as well Società, España, García or änderung from another code page.
DOUBTFUL = re.compile(f"{LETTER}…|{LOWER}–{LOWER}|{LOWER}{{3}}’(?!s$){LOWER}|„{LOWER}")


class Decoding(NamedTuple):
    encoding: str
    code_page: CodePage | None = None

    @property
    def errors(self) -> str:
        """While the code page is a question, the text must be readable in order to ask it."""
        return "replace" if self.code_page and not self.code_page.is_settled else "surrogateescape"


def decoding_of(file: File, declared: str | None = None) -> Decoding:
    """Unicode if it is, else the code page that the file declares, that the user chose, or that its words show."""
    encoding = encoding_of(file.chunks(), file.name)
    if encoding != WINDOWS:
        return Decoding(encoding)
    if declared:
        return Decoding(declared)
    words = _words(file.chunks())
    readings = {page: [word.decode(page, "replace") for word in words] for page in CODE_PAGES}
    faults = {page: [bool(UNLIKELY.search(word)) for word in readings[page]] for page in JUDGED}
    likely = [page for page in JUDGED if not any(faults[page])]
    if WINDOWS in likely and not any(map(DOUBTFUL.search, readings[WINDOWS])):
        likely = [WINDOWS]
    taken = file.encoding or min(JUDGED, key=lambda page: sum(faults[page]))
    if taken == WINDOWS and likely == [WINDOWS]:
        return Decoding(WINDOWS)
    # The words that raised the doubt come first.
    shown = sorted(range(len(words)), key=lambda index: not faults[WINDOWS][index])[:MOST_SAMPLES]
    samples = {page: [readings[page][index] for index in shown] for page in CODE_PAGES}
    return Decoding(taken, CodePage(taken, is_settled=bool(file.encoding) or len(likely) == 1, words=samples))


def _words(chunks: Iterable[bytes]) -> list[bytes]:
    """The different words that are not ASCII, in their order."""
    words: dict[bytes, None] = {}
    rest = b""
    for chunk in chunks:
        text, _, rest = (rest + chunk).translate(ONLY_WORDS).rpartition(b" ")
        rest = rest[-LONGEST_WORD:]
        if not text.isascii():
            words.update((word[:LONGEST_WORD], None) for word in dict.fromkeys(text.split()) if not word.isascii())
        if len(words) >= MOST_WORDS:
            return list(words)[:MOST_WORDS]
    return list(words if rest.isascii() else words | {rest: None})
