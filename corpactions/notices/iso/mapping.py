"""From the event that a message states to a reading: which kind of action it is, on which share and on which day."""

from collections.abc import Callable

from backoffice.errors import Refusal
from backoffice.message import Message
from corpactions.notices.iso import cash, rights, shares
from corpactions.notices.iso.event import Event, Fact, NoValue
from corpactions.notices.iso.findings import Findings
from corpactions.notices.reading import Reading

_READERS: dict[str, Callable[[Findings], None]] = {
    **dict.fromkeys(["DVCA", "DVOP", "DRIP"], cash.read_dividend),
    **dict.fromkeys(["CAPD", "DECR"], cash.read_capital_repayment),
    **dict.fromkeys(["SPLF", "SPLR"], shares.read_split),
    **dict.fromkeys(["BONU", "DVSE"], shares.read_bonus_issue),
    **dict.fromkeys(["RHTS", "PRIO"], rights.read_rights_issue),
    **dict.fromkeys(["MRGR", "EXOF", "TEND"], shares.read_takeover),
    "RHDI": rights.read_distribution,
    "EXRI": rights.read_exercise,
    "SOFF": shares.read_spin_off,
    "CHAN": shares.read_change,
}
_HARMLESS = {
    *("BMET", "CMET", "MEET", "OMET", "XMET", "CONS", "CERT", "CLSA", "DSCL", "INFO"),  # meetings and information
    *("BPUT", "CAPI", "CREV", "DFLT", "DRAW", "EXTM", "INTR", "MCAL", "PCAL", "PDEF", "PINK", "PRED"),  # bonds
    *("REDM", "REMK", "ATTI", "DETI", "EXWA", "COOP"),  # bonds and warrants
    *("ACCU", "TNDP", "TREC", "WTRC"),  # taxes
    *("BIDS", "DTCH", "ODLT", "ACTV", "SUSP", "PLAC", "INCR", "REDO"),  # the holding and its value stay
}
_LIKELY_KINDS = {
    "SHPR": ["capital_repayment", "special_dividend"],
    "CAPG": ["special_dividend", "capital_repayment"],
    "LIQU": ["capital_repayment", "cash_takeover"],
    "DLST": ["cash_takeover", "share_exchange"],
    "CONV": ["share_exchange", "identifier_change"],
    "PARI": ["identifier_change", "share_exchange"],
    "DVSC": ["bonus_issue"],
}
_ANY_KIND = [
    *("special_dividend", "capital_repayment", "split", "consolidation", "bonus_issue", "rights_issue", "spin_off"),
    *("share_exchange", "cash_takeover", "identifier_change"),
]
_START_WHEN_EFFECTIVE = ("SPLF", "SPLR", "MRGR", "EXOF", "TEND", "CHAN")
_UNCONFIRMED = ("PREU", "COMU", "UCON")
_LONGEST_REFERENCE = 100


def read_event(event: Event, text: str) -> Reading:
    if not event.event_type:
        raise Refusal("The message does not say what type of event it is about. Ask its sender.")
    findings = Findings(event, text)
    reading = findings.reading
    reading.references = _references(event)
    findings.mark("kind", event.general.all("CAEV"))
    _read_share(findings)
    _READERS.get(event.event_type, _read_other_event)(findings)
    if reading.kind:
        shares.read_new_identifiers(findings)
        if reading.isin is None and event.event_type != "EXRI":
            findings.miss("isin")
    if reading.kind != "cash_takeover":
        _read_ex_date(findings)
    if event.general.code("PROC") in _UNCONFIRMED:
        findings.warn_of_gap(Message("The sender marks the event as unconfirmed."))
    if event.is_partial:
        findings.warn(Message("This is only a part of the message. Options or terms may be missing."))
    if reading.kind is None and "kind" not in reading.candidates:
        reading.candidates.clear()  # whatever its values are, the event needs no adjustment
    return reading


def needs_no_adjustment(reading: Reading) -> bool:
    """By the type of its event, which even a cancellation without terms has."""
    return reading.references.get("event_type") in _HARMLESS


def _references(event: Event) -> dict[str, str]:
    references = {
        "sender": event.sender,
        "event_type": event.event_type,
        "event": event.general.code("CORP"),
        "message": event.general.code("SEME"),
        "previous": event.general.code("PREV"),
    }
    if any(len(value) > _LONGEST_REFERENCE for value in references.values()):
        raise Refusal("A reference in the message has more than {most} characters.", most=_LONGEST_REFERENCE)
    return {name: value for name, value in references.items() if value not in ("", "NONREF")}


def _read_share(findings: Findings) -> None:
    is_exercise = findings.event.event_type == "EXRI"
    sections = rights.share_of_exercise(findings) if is_exercise else [findings.event.underlying]
    isins = [fact for section in sections for fact in section.all("ISIN")]
    names = [fact for section in sections for fact in section.all("DESC")][:1]
    findings.mark("isin", isins)
    findings.mark("company", names)
    findings.reading.isin = findings.only("isin", findings.valid_isins(isins))
    findings.reading.company = (str(names[0].value) or None) if names else None


def _read_other_event(findings: Findings) -> None:
    code = findings.event.event_type
    if code in _HARMLESS:
        findings.warn(Message("An event of type {code} needs no adjustment.", code=code))
    else:
        doubt = Message(
            "An event of type {code} is not read, but it may need an adjustment. Check the exchange's notice.",
            code=code,
        )
        findings.doubt_kind(_LIKELY_KINDS.get(code, _ANY_KIND), doubt)


def _read_ex_date(findings: Findings) -> None:
    """Take the ex-date, or for some events the effective date. The record date and the payment date never count."""
    reading, event_type = findings.reading, findings.event.event_type
    dates = _dates(findings, "XDTE")
    if event_type in _START_WHEN_EFFECTIVE and all(fact.value == NoValue.UNKNOWN for fact in dates):
        findings.take_ex_date(_dates(findings, "EFFD"))
        if dates and reading.ex_date:
            findings.warn(Message("The sender does not know the ex-date yet, so the effective date was taken."))
    else:
        findings.take_ex_date(dates)
    if reading.kind and not reading.ex_date and "ex_date" not in reading.candidates and event_type != "EXRI":
        findings.miss("ex_date")


def _dates(findings: Findings, qualifier: str) -> list[Fact]:
    in_options = [fact for offer in findings.offers for fact in offer.stated(qualifier)]
    return list(dict.fromkeys(findings.event.details.all(qualifier) + in_options))
