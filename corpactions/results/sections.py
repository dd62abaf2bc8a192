"""Splits a post into its sections: the announcement, the result, and what stands after or between its pages."""

from collections.abc import Iterator
from enum import Enum, auto
from itertools import zip_longest

from corpactions.results import vocabulary
from corpactions.results.lines import Line
from corpactions.results.tokens import EXPIRY, codes_in

LONGEST_HEADING = 25  # words


class Role(Enum):
    PROSE = auto()
    LABELLED = auto()  # a closing price or R
    TREATMENT = auto()  # says that something was not adjusted
    HEADING = auto()  # it has no figures
    ROW = auto()


class Section(Enum):
    ANNOUNCEMENT = auto()
    RESULT = auto()
    MARGIN = auto()  # footers, page headers and notes. The result may go on below them


def sections_of(lines: list[Line]) -> Iterator[tuple[Line, Role, Section]]:
    """Each line with its role, and the section that it continues. Prose comes sentence by sentence."""
    section, announced = Section.ANNOUNCEMENT, set()
    headed = next((index for index, line in enumerate(lines) if vocabulary.RESULT_HEADING.match(line.text)), 0)
    for index, (line, following) in enumerate(zip_longest(lines, lines[1:])):
        # Above the result's own heading, a line must look like a result to be one.
        is_wording = section == Section.ANNOUNCEMENT and index < headed and not (line.has_change or ":" in line.text)
        role = Role.PROSE if is_wording and (line.strange_words or line.text.endswith(".")) else _role(line, following)
        if role == Role.PROSE:
            for sentence in line.sentences():
                yield sentence, Role.TREATMENT if _states_treatment(sentence) else Role.PROSE, section
        elif line.text in announced and line.strange_words:  # the header of every page
            yield line, role, Section.ANNOUNCEMENT
        else:
            yield line, role, section
        if _belongs_to_result(line, role) and not is_wording:
            section = Section.RESULT
        elif section == Section.ANNOUNCEMENT:
            announced.add(line.text)
        elif role == Role.PROSE or (role == Role.HEADING and line.strange_words):
            section = Section.MARGIN


def _role(line: Line, following: Line | None) -> Role:
    if line.is_prose:
        return Role.HEADING if _is_long_heading(line, following) else Role.PROSE
    if line.label and (line.has_figures or EXPIRY in line.shape):
        return Role.LABELLED
    if vocabulary.UNADJUSTED.search(line.text):
        return Role.TREATMENT if _states_treatment(line) else Role.PROSE
    return Role.ROW if line.has_figures else Role.HEADING


def _is_long_heading(line: Line, following: Line | None) -> bool:
    if line.has_figures or len(line.tokens) > LONGEST_HEADING or vocabulary.UNADJUSTED.search(line.text):
        return False
    if vocabulary.RESULT_HEADING.match(line.text):
        return True
    names_topic = line.topic or line.words & (vocabulary.OPTIONS | vocabulary.FUTURES)
    is_above_rows = following is not None and not following.is_prose and bool(following.shape or following.topic)
    return bool(names_topic) and is_above_rows and (line.text[-1] != "." or line.topic is not None)


def _states_treatment(line: Line) -> bool:
    """An announcement may say what would happen to a product without open interest."""
    return bool(vocabulary.UNADJUSTED.search(line.text)) and not vocabulary.CONDITION.search(line.text)


def _belongs_to_result(line: Line, role: Role) -> bool:
    if role == Role.HEADING:
        is_plain = not line.strange_words and line.words & (vocabulary.OPTIONS | vocabulary.FUTURES)
        return bool(vocabulary.RESULT_HEADING.search(line.text) or line.topic or (is_plain and codes_in(line.tokens)))
    if role == Role.LABELLED:
        return line.has_figures
    return role == Role.TREATMENT or (role == Role.ROW and bool(line.has_change or line.topic))
