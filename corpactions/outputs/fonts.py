"""The typeface of PDFs. The standard PDF fonts know Western European letters only."""

import unicodedata
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import reportlab
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont

BUNDLED = Path(reportlab.__file__).parent / "fonts"
# Directory, regular and bold. The first that is installed is used, and the last always is.
CANDIDATES = (
    ("/usr/share/fonts/truetype/dejavu", "DejaVuSans.ttf", "DejaVuSans-Bold.ttf"),
    ("/usr/share/fonts/dejavu-sans-fonts", "DejaVuSans.ttf", "DejaVuSans-Bold.ttf"),
    ("/usr/share/fonts/truetype/liberation", "LiberationSans-Regular.ttf", "LiberationSans-Bold.ttf"),
    ("/System/Library/Fonts/Supplemental", "Arial.ttf", "Arial Bold.ttf"),
    ("C:/Windows/Fonts", "arial.ttf", "arialbd.ttf"),
    (str(BUNDLED), "Vera.ttf", "VeraBd.ttf"),
)
STAND_INS = {"→": "->"}


@dataclass(frozen=True)
class Typeface:
    regular: str
    bold: str
    letters: frozenset[int]

    def printable(self, text: str) -> str:
        """A letter that the font lacks loses its accent, or else becomes a question mark. None vanishes."""
        return "".join(map(self._letter, unicodedata.normalize("NFC", " ".join(text.split()))))

    def _letter(self, letter: str) -> str:
        if ord(letter) in self.letters:
            return letter
        parts = [part for part in unicodedata.normalize("NFKD", letter) if ord(part) in self.letters]
        return STAND_INS.get(letter) or "".join(parts) or "?"


@cache
def typeface(candidates: tuple[tuple[str, str, str], ...] = CANDIDATES) -> Typeface:
    families = ([Path(directory, name) for name in names] for directory, *names in candidates)
    files = next(family for family in families if all(file.is_file() for file in family))
    regular, bold = (TTFont(file.stem, str(file)) for file in files)
    registerFont(regular)
    registerFont(bold)
    return Typeface(files[0].stem, files[1].stem, frozenset(regular.face.charToGlyph.keys() & bold.face.charToGlyph))
