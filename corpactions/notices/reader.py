"""From a notice's text to what it says."""

import re
from datetime import date

from backoffice.message import Message
from backoffice.values import parse_isin
from corpactions.notices import identifiers, ratios, vocabulary as vocab
from corpactions.notices.amounts import read_amounts
from corpactions.notices.classification import read_kind, read_purpose
from corpactions.notices.documents import check_length
from corpactions.notices.figures import date_at
from corpactions.notices.iso.files import read_events
from corpactions.notices.reading import Purpose, Reading, Span
from corpactions.notices.scan import Scan

ONLY_TAKES_EFFECT = Message(
    "The notice names no ex-date as such, only a day on which something takes effect. Check it."
)


def read_notice(text: str) -> Reading:
    check_length(len(text))
    if events := read_events(text):
        return events[0]
    scan = Scan(text)
    reading = scan.reading
    identifiers.read_company(scan)
    kind = reading.kind = read_kind(scan)
    reading.purpose = read_purpose(scan)
    if kind is None and reading.purpose != Purpose.CANCELLATION:
        return Reading(warnings=[Message("The text announces no corporate action.")])
    other_isins = identifiers.read_isins(scan, kind)
    _read_dates(scan)
    if kind:
        _read_terms(scan, kind, other_isins)
    identifiers.read_products(scan)
    _read_switches(scan)
    return reading


def _read_terms(scan: Scan, kind: str, other_isins: identifiers.Found) -> None:
    terms = scan.reading.terms
    if kind in ratios.TERMS:
        ratios.read_ratio(scan, kind)
    read_amounts(scan, kind)
    identifiers.read_new_names(scan)
    factors = [(match[1].replace(",", "."), match.span(1)) for match in vocab.PUBLISHED_R.finditer(scan.text)]
    scan.reading.published_r = scan.only(factors, Message("R-factor"), "published_r")
    if kind == "share_exchange" and not terms.get("new_isin"):
        terms["new_isin"] = _other_share(scan, other_isins, "new_isin")
    elif kind == "spin_off" and vocab.BASKET.search(scan.text):
        count, isin = terms.pop("distributed_per_share"), _other_share(scan, other_isins, "components")
        terms["method"] = "basket"
        terms["components"] = {isin: count} if isin and isinstance(count, str) else None
        scan.warn(Message("Check the basket: each distributed share needs its ISIN and its number for one share."))
    elif kind == "spin_off" and not vocab.RATIO_METHOD.search(scan.text):
        scan.warn(Message("The notice does not say whether the spin-off is adjusted by ratio or by basket."))


def _other_share(scan: Scan, found: identifiers.Found, term: str) -> str | None:
    """The share that holders get: the one other ISIN in the sentence with the ratio."""
    sentences = {scan.sentence_at(start) for _, (start, _) in ratios.worded(scan, "share_exchange")}
    beside = [(isin, span) for isin, span in found if scan.sentence_at(span[0]) in sentences]
    isin = scan.only(beside, Message("ISIN of another share"), term) if scan.reading.isin else None
    return parse_isin(isin) if isin else None


def _read_dates(scan: Scan) -> None:
    reading = scan.reading
    try:
        ex_dates, cum_dates = _dates(scan, vocab.EX_DATE), _dates(scan, vocab.LAST_CUM_DATE)
        if not ex_dates and reading.kind not in identifiers.TWO_COMPANIES:
            ex_dates = _dates(scan, vocab.TAKES_EFFECT)
            if ex_dates:
                scan.warn(ONLY_TAKES_EFFECT)
    except ValueError:
        scan.warn(Message("The notice's ex-date or last cum day is no day of the calendar."))
        return
    reading.ex_date = scan.only(ex_dates, Message("ex-date"), "ex_date")
    reading.last_cum_date = scan.only(cum_dates, Message("last cum day"), "last_cum_date")
    if reading.ex_date is None:
        scan.warn(Message("The notice gives no clear ex-date."))


def _dates(scan: Scan, label: re.Pattern[str]) -> list[tuple[date, Span]]:
    found = []
    for match in label.finditer(scan.text):
        if first := date_at(scan.text, match.end()):
            end = first[1][1]
            # Neither "from 7 May to 8 May" nor a row of dates under a row of labels may pass for its first date.
            links = (link.match(scan.text, end) for link in (vocab.TO, vocab.INSTEAD, vocab.NEXT_DATE))
            found += [first, *filter(None, (date_at(scan.text, link.end()) for link in links if link))]
    return found


def _read_switches(scan: Scan) -> None:
    """Read the three rules of the procedure. One that a full notice omits is off; a short announcement has all on."""
    reading = scan.reading
    reading.has_procedure = bool(vocab.PROCEDURE.search(scan.text))
    for name, phrases in vocab.SWITCHES.items():
        stated = (span for span in scan.sentences if all(phrase.search(scan.text, *span) for phrase in phrases))
        reading.switches[name] = not reading.has_procedure or any(stated)
