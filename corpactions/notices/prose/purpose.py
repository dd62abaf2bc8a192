"""Whether a notice announces its action, updates it or calls it off."""

import re
from collections.abc import Iterator

from backoffice.message import Message
from corpactions.notices.prose.findings import Findings
from corpactions.notices.prose.page import Page
from corpactions.notices.prose.parts import Part
from corpactions.notices.prose.vocabulary import purpose_words
from corpactions.notices.reading import Purpose, Span

CLAUSE_REACH = 200  # characters on either side of a word that calls something off
SHORTEST_NEWS = 50  # characters of an update that is more than its date
UPDATE_NOT_READ = Message("No value was read from the update. See what it changes, and whether the action goes ahead.")
NO_NEWS = ("purpose", "kind", "company", "products", "unaccounted")


def _called_off(page: Page) -> Iterator[tuple[Span, bool]]:
    """The words that call something off, and whether that is the action."""
    text, is_aside = page.text, False
    for start, end in page.sentences:
        is_condition = bool(purpose_words.CONDITION.search(text, start, end))
        follows_aside, is_aside = is_aside, is_condition or bool(purpose_words.NOT_THE_ACTION.search(text, start, end))
        if is_condition:
            continue
        for match in purpose_words.CALLED_OFF.finditer(text, start, end):
            left, right = max(start, match.start() - CLAUSE_REACH), min(end, match.end() + CLAUSE_REACH)
            left = max(
                [left, *(joint.end() for joint in purpose_words.CLAUSE_START.finditer(text, left, match.start()))]
            )
            joint = purpose_words.CLAUSE_END.search(text, match.end(), right)
            right = joint.start() if joint else right
            if not purpose_words.NOT_THE_ACTION.search(text, left, right):
                yield match.span(), _is_of_action(match, left, right)
        if not is_aside and (vote := purpose_words.VOTED_DOWN.search(text, start, end)):
            subjects = [
                each
                for each in purpose_words.SUBJECT.finditer(text, start, end)
                if not purpose_words.MEETING.search(each[0])
            ]
            is_action = bool(subjects) and not any(each["other"] for each in subjects)
            yield vote.span("verb" if vote["verb"] else 0), is_action
        # "Therefore" may draw on the sentence before, such as one about a product without open positions.
        if not is_aside and (conclusion := purpose_words.NOT_ADJUSTED.search(text, start, end)):
            yield conclusion.span(), not follows_aside


def _is_of_action(word: re.Match[str], start: int, end: int) -> bool:
    """Whether the word calls off the action. It is about its object, or else the last thing its clause has named."""
    before = list(purpose_words.SUBJECT.finditer(word.string, start, word.start()))
    after = purpose_words.SUBJECT.search(word.string, word.end(), end)
    is_heading = word.start() == start or bool(purpose_words.CANCELLATION.fullmatch(word[0]))
    has_object = purpose_words.OBJECT_FOLLOWS.match(word.string, word.end())
    subject = before[-1] if before and not (has_object and after) else after
    return not subject["other"] if subject else is_heading and not has_object


def read_purpose(findings: Findings) -> Purpose:
    page = findings.page
    found = list(_called_off(page))
    if span := next((span for span, is_action in found if is_action), None):
        findings.mark("purpose", span)
        findings.warn(Message('The text says "{word}", so the action seems to be cancelled.', word=page.written(span)))
        return Purpose.CANCELLATION
    if found:
        word = page.written(found[0][0])
        doubt = Message(
            'The text says "{word}", but seems to mean something else. Check that the action goes ahead.', word=word
        )
        findings.warn(doubt)
    marked = (purpose_words.UPDATE_WORD.search(page.text, *span) for span in page.spans_of(Part.HEADING, Part.UPDATE))
    if match := next(filter(None, marked), None) or purpose_words.UPDATED.search(page.text):
        findings.mark("purpose", match.span())
        findings.warn(Message('The text says "{word}". Check that these are the latest terms.', word=match[0]))
        return Purpose.UPDATE
    return Purpose.ANNOUNCEMENT


def check_update_is_read(findings: Findings) -> None:
    """An update above an unchanged original must not pass for a repeat of it."""
    page, reading = findings.page, findings.reading
    lines = page.spans_of(Part.UPDATE)
    if reading.purpose != Purpose.UPDATE or sum(end - start for start, end in lines) < SHORTEST_NEWS:
        return
    first, last = page.origin(lines[0])[0], page.origin(lines[-1])[1]
    places = (span for name, spans in reading.places.items() if name not in NO_NEWS for span in spans)
    if not any(first <= start < last for start, _ in places):
        findings.warn(UPDATE_NOT_READ)
