"""Which kind of action a notice is about, and whether it announces, updates or cancels it."""

from corpactions.notices import ratios
from corpactions.notices import vocabulary as vocab
from corpactions.notices.reading import Purpose, Span
from corpactions.notices.scan import Scan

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
    """The headline decides, since the body may mention other events in passing."""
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
        scan.warn("The dividend is paid in shares, so it was read as a spin-off.")
    for other, span in named.items():
        if other not in {kind, *COMES_WITH.get(kind, ()), *_FORMALITIES}:
            word = scan.text[slice(*span)]
            scan.warn(f'The notice also speaks of "{word}". It was read as one {kind.replace("_", " ")}.')
    return kind


def read_purpose(scan: Scan) -> Purpose:
    for span in scan.sentences:
        match = vocab.CALLED_OFF.search(scan.text, *span)
        if match and not vocab.NOT_THE_ACTION.search(scan.text, *span):
            scan.mark("purpose", match.span())
            scan.warn(f'The text says "{match[0]}", so the action seems to be cancelled.')
            return Purpose.CANCELLATION
    if match := vocab.UPDATED.search(scan.text):
        scan.mark("purpose", match.span())
        scan.warn(f'The text says "{match[0]}". Check that these are the latest terms.')
        return Purpose.UPDATE
    return Purpose.ANNOUNCEMENT
