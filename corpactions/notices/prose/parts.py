"""Which part of a notice each line belongs to."""

from dataclasses import dataclass
from enum import Enum, auto

from corpactions.notices.prose.vocabulary import kind_words, layout_words

HEADING_REACH = 60  # lines from the top
LONGEST_HEADING = 160
SHORTEST_PROSE = 40


class Part(Enum):
    HEADING = auto()
    PROSE = auto()  # with the tables and timetables in it
    UPDATE = auto()
    PROCEDURE = auto()
    RESULT = auto()
    FURNITURE = auto()  # what the web page or the press office puts around every notice


@dataclass
class Line:
    text: str
    start: int
    opens_paragraph: bool
    part: Part = Part.PROSE

    @property
    def end(self) -> int:
        return self.start + len(self.text)


def assign_parts(lines: list[Line]) -> None:
    section, has_content, is_update_above = Part.PROSE, False, False
    has_paragraphs = any(line.opens_paragraph for line in lines[1:])
    for number, line in enumerate(lines):
        text, previous = line.text, lines[number - 1] if number else None
        is_heading = number < HEADING_REACH and _is_heading(line, lines[number + 1 : number + 2], has_content)
        if layout_words.UPDATE_LEAD.match(text) and not (is_heading and not has_content and text[-1] != "."):
            section, is_update_above, is_heading = Part.UPDATE, not has_content, False
        elif has_content and layout_words.FURNITURE_BELOW.fullmatch(text):
            section = Part.FURNITURE
        elif section == Part.FURNITURE and not layout_words.RESULT_LEAD.match(text):
            is_heading = False
        elif layout_words.PROCEDURE_LEAD.fullmatch(text):
            section = Part.PROCEDURE
        elif section == Part.FURNITURE or layout_words.ORIGINAL_LEAD.match(text):
            section = Part.PROSE
        elif section == Part.UPDATE and is_update_above and previous:
            is_over = previous.text.endswith(".") and (line.opens_paragraph or not has_paragraphs)
            section = Part.PROSE if is_over or is_heading else section
        if section != Part.FURNITURE and layout_words.RESULT_LINE.search(text):
            line.part = Part.RESULT
        elif is_heading and section == Part.PROSE:
            line.part = Part.HEADING
        else:
            line.part = section
        has_content |= line.part == Part.PROSE and len(text) >= SHORTEST_PROSE and text[-1] in ".)"


def _is_heading(line: Line, following: list[Line], has_content: bool) -> bool:
    """A short line that names a kind of action and is no piece of a sentence."""
    text = line.text
    if len(text) > LONGEST_HEADING or not (kind_words.ANY_KIND.search(text) or kind_words.VAGUE_PAYOUT.search(text)):
        return False
    if layout_words.KIND_ROW.match(text):
        return not layout_words.HAS_AMOUNT.search(text)
    goes_on = bool(following) and (following[0].text[0].islower() or layout_words.HAS_AMOUNT.match(following[0].text))
    is_sentence = (
        layout_words.VERB.search(text)
        or layout_words.OPEN_END.search(text.rstrip(":"))
        or layout_words.HAS_AMOUNT.search(text)
    )
    return not (goes_on or is_sentence or text[0].islower() or (has_content and not layout_words.TITLE.match(text)))
