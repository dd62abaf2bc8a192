"""Keeping control characters out of names."""

import unicodedata

from backoffice.errors import Refusal

# Controls, unseen marks such as those that reverse the text, stray bytes, and the ends of lines and paragraphs.
CONTROL_CATEGORIES = {"Cc", "Cf", "Cs", "Zl", "Zp"}
PART_OF_SPELLING = "\N{SOFT HYPHEN}\N{ZERO WIDTH NON-JOINER}\N{ZERO WIDTH JOINER}"


def check_no_controls(text: str, *, has_lines: bool = False) -> None:
    """Refuse a character that could steer a terminal, break a line, or make two names look alike."""
    if text.isprintable():
        return
    allowed = PART_OF_SPELLING + "\r\n\t" if has_lines else PART_OF_SPELLING
    for place, character in enumerate(text, start=1):
        if unicodedata.category(character) in CONTROL_CATEGORIES and character not in allowed:
            about = {"code": f"U+{ord(character):04X}", "place": place}
            raise Refusal("Character {place} is the control character {code}. Type the text without it.", **about)
