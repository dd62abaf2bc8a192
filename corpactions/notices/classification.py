"""Which kind of action a notice is about, and whether it announces, updates or cancels it."""

import re
from collections.abc import Iterator

from backoffice.message import Message
from corpactions.notices import ratios, vocabulary as vocab
from corpactions.notices.reading import Purpose, Span
from corpactions.notices.scan import Scan, label_of

CLAUSE_REACH = 200  # characters on either side of a word that calls something off
_PAYOUTS = {"special_dividend", "capital_repayment"}
_FORMALITIES = {"identifier_change", "whole_share_conversion"}
_OFFERS = {"share_exchange", "cash_takeover"}
# Words of other kinds that belong to a kind's own description, and so are no second action.
COMES_WITH = {
    "consolidation": {"split", *_PAYOUTS},
    "split": _PAYOUTS,
    "spin_off": {"split", *_PAYOUTS},
    "bonus_issue": {"rights_issue"},
    **dict.fromkeys(_OFFERS, _OFFERS),
}


def _named(scan: Scan, spans: list[Span]) -> dict[str, Span]:
    found: dict[str, Span] = {}
    for kind, words in vocab.KINDS.items():
        for match in (match for span in spans for match in words.finditer(scan.text, *span)):
            if not vocab.DENIED.search(scan.before(match.start(), 12)):
                found[kind] = match.span()
                break
    return found


def read_kind(scan: Scan) -> str | None:
    """The kind of action. The headline decides, since the body may mention other events in passing."""
    named = _named(scan, [(0, len(scan.text))])
    headlines = [row.span(1) for row in vocab.KIND_ROW.finditer(scan.lines)]
    headlines += [title.span(2) for title in vocab.TITLE.finditer(scan.lines) if title[1] == scan.reading.company]
    headed = _named(scan, headlines)
    if not headed.keys() - _FORMALITIES or (headed.keys() & _PAYOUTS and "consolidation" in named):
        headed = {**named, **headed}
    kind = next((kind for kind in vocab.KINDS if kind in headed), None)
    if kind is None:
        return None
    scan.mark("kind", headed[kind])
    if kind in _OFFERS and ratios.offers_shares(scan):
        kind = "share_exchange"
    elif kind in _OFFERS and ("cash_takeover" in named or vocab.IN_CASH.search(scan.text)):
        kind = "cash_takeover"
    elif kind == "special_dividend" and vocab.PAID_IN_SHARES.search(scan.text) and any(ratios.worded(scan, kind)):
        kind = "spin_off"
        scan.warn(Message("The dividend is paid in shares, so it was read as a spin-off."))
    for other, span in named.items():
        if other not in {kind, *COMES_WITH.get(kind, ()), *_FORMALITIES}:
            names = {"word": scan.text[slice(*span)], "kind": label_of(kind)}
            scan.warn(Message('The notice also speaks of "{word}". It was read as one {kind}.', **names))
    return kind


def _called_off(scan: Scan) -> Iterator[tuple[Span, bool]]:
    """The words that call something off, and whether that is the action."""
    text, is_aside = scan.text, False
    for start, end in scan.sentences:
        is_condition = bool(vocab.CONDITION.search(text, start, end))
        follows_aside, is_aside = is_aside, is_condition or bool(vocab.NOT_THE_ACTION.search(text, start, end))
        if is_condition:
            continue
        for match in vocab.CALLED_OFF.finditer(text, start, end):
            left, right = max(start, match.start() - CLAUSE_REACH), min(end, match.end() + CLAUSE_REACH)
            left = max([left, *(joint.end() for joint in vocab.CLAUSE_START.finditer(text, left, match.start()))])
            joint = vocab.CLAUSE_END.search(text, match.end(), right)
            right = joint.start() if joint else right
            if not vocab.NOT_THE_ACTION.search(text, left, right):
                yield match.span(), _is_of_action(match, left, right)
        if not is_aside and (vote := vocab.VOTED_DOWN.search(text, start, end)):
            subjects = [each for each in vocab.SUBJECT.finditer(text, start, end) if not vocab.MEETING.search(each[0])]
            is_action = bool(subjects) and not any(each["other"] for each in subjects)
            yield vote.span("verb" if vote["verb"] else 0), is_action
        # "Therefore" may draw on the sentence before, such as one about a product without open positions.
        if not is_aside and (conclusion := vocab.NOT_ADJUSTED.search(text, start, end)):
            yield conclusion.span(), not follows_aside


def _is_of_action(word: re.Match[str], start: int, end: int) -> bool:
    """Whether the word calls off the action. It is about its object, or else the last thing its clause has named."""
    before = list(vocab.SUBJECT.finditer(word.string, start, word.start()))
    after = vocab.SUBJECT.search(word.string, word.end(), end)
    is_heading = word.start() == start or bool(vocab.CANCELLATION.fullmatch(word[0]))
    has_object = vocab.OBJECT_FOLLOWS.match(word.string, word.end())
    subject = before[-1] if before and not (has_object and after) else after
    return not subject["other"] if subject else is_heading and not has_object


def read_purpose(scan: Scan) -> Purpose:
    found = list(_called_off(scan))
    if span := next((span for span, is_action in found if is_action), None):
        scan.mark("purpose", span)
        scan.warn(Message('The text says "{word}", so the action seems to be cancelled.', word=scan.text[slice(*span)]))
        return Purpose.CANCELLATION
    if found:
        word = scan.text[slice(*found[0][0])]
        doubt = Message(
            'The text says "{word}", but seems to mean something else. Check that the action goes ahead.', word=word
        )
        scan.warn(doubt)
    if match := vocab.UPDATED.search(scan.text):
        scan.mark("purpose", match.span())
        scan.warn(Message('The text says "{word}". Check that these are the latest terms.', word=match[0]))
        return Purpose.UPDATE
    return Purpose.ANNOUNCEMENT
