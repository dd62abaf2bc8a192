"""Rights issues: as one event, or as a distribution of rights (RHDI) and their exercise (EXRI)."""

from backoffice.message import Message
from corpactions.notices.iso.event import Fact, Money, Ratio, Section
from corpactions.notices.iso.findings import Findings, distinct_ratios
from corpactions.notices.iso.offers import Offer

EXERCISE_IS_MISSING = Message(
    "This message only distributes the rights. How many shares a right buys, and at what price, "
    "comes in a message of type EXRI."
)
DISTRIBUTION_IS_MISSING = Message(
    "This message is only about exercising the rights. The share, its ex-date and its number of rights "
    "come in a message of type RHDI."
)


def read_rights_issue(findings: Findings) -> None:
    findings.reading.kind = "rights_issue"
    event = findings.event
    rights = {str(fact.value) for fact in _right_isins(findings)}
    per_share = list(event.right.all("RTUN"))
    direct: list[Fact] = []
    per_right = [fact for offer in findings.offers for fact in offer.stated("NEWO")]
    for offer in findings.offers:
        per_share += offer.stated("RTUN")
        on_rights = _additional_rights(offer, rights)
        for fact in offer.stated("ADEX"):
            (per_share if fact in on_rights else direct).append(fact)
    ratios = findings.usable("ratio", direct, Ratio)
    rights_per_share = distinct_ratios(findings.usable("ratio", per_share, Ratio))[:3]
    shares_per_right = distinct_ratios(findings.usable("ratio", per_right, Ratio))[:3]
    ratios += [first.times(second) for first in rights_per_share for second in shares_per_right]
    if shares_per_right and not ratios:
        findings.doubt_ratio("offered", "held", shares_per_right)
        findings.warn(Message("The message says how many shares a right buys, but not how many rights a share gets."))
    else:
        findings.take_ratio("offered", "held", ratios, direct + per_share + per_right)
    _read_price(findings)


def _additional_rights(offer: Offer, rights: set[str]) -> set[Fact]:
    """The offer's ADEX ratios that count rights, not shares."""
    sections = [section for section in offer.credited_securities if section.code("ISIN") in rights]
    if len(sections) == len(offer.credited_securities):
        return set(offer.stated("ADEX"))
    return {fact for section in sections for fact in section.all("ADEX")}


def read_distribution(findings: Findings) -> None:
    event, reading = findings.event, findings.reading
    following = event.details.code("RHDI")
    if following not in ("", "EXRI", "PRIO"):
        doubt = Message("The rights are for an event of type {code}. Check the exchange's notice.", code=following[:40])
        findings.doubt_kind(["rights_issue", "bonus_issue", "spin_off", "special_dividend"], doubt)
        return
    reading.kind = "rights_issue"
    reading.terms |= {"held": None, "offered": None, "subscription_price": None}
    credited = [fact for section in _credited(findings) for fact in section.all("ISIN")]
    _take_right(findings, event.right.all("ISIN") or [fact for fact in credited if fact.value != reading.isin])
    stated = [fact for offer in findings.offers for fact in offer.stated("ADEX", "RTUN")]
    _take_factor(findings, "per_share", event.right.all("RTUN") + stated)
    if any(isinstance(fact.value, Money) for offer in findings.offers for fact in offer.stated("PRPP")):
        _read_price(findings)
    findings.warn_of_gap(EXERCISE_IS_MISSING)


def read_exercise(findings: Findings) -> None:
    findings.reading.kind = "rights_issue"
    findings.reading.terms |= {"held": None, "offered": None}
    _take_right(findings, _right_isins(findings) or findings.event.underlying.all("ISIN"))
    exchanges = [fact for offer in findings.offers for fact in offer.stated("NEWO") or offer.stated("ADEX")]
    _take_factor(findings, "shares_per_right", exchanges)
    _read_price(findings)
    findings.warn_of_gap(DISTRIBUTION_IS_MISSING)


def share_of_exercise(findings: Findings) -> list[Section]:
    """Where an EXRI names the share. Its underlying security is usually the right."""
    return [findings.event.underlying] if _right_isins(findings) else _credited(findings)


def _credited(findings: Findings) -> list[Section]:
    return [section for offer in findings.offers for section in offer.credited_securities]


def _right_isins(findings: Findings) -> list[Fact]:
    """The rights, if they are not the underlying security: the intermediate security, or what an exercise debits."""
    underlying = findings.event.underlying.code("ISIN")
    debited = [fact for offer in findings.offers for each in offer.debited_securities for fact in each.all("ISIN")]
    return [fact for fact in findings.event.right.all("ISIN") + debited if fact.value != underlying]


def _take_right(findings: Findings, facts: list[Fact]) -> None:
    isins = list(dict.fromkeys(findings.valid_isins(facts)))
    if len(isins) == 1:
        findings.reading.rights["isin"] = isins[0]
    elif isins:
        findings.warn_of_rivals("right", isins)


def _take_factor(findings: Findings, name: str, facts: list[Fact]) -> None:
    findings.mark("held", facts)
    findings.mark("offered", facts)
    if ratio := findings.only_ratio(findings.usable("ratio", facts, Ratio)):
        findings.reading.rights[name] = str(ratio)


def _read_price(findings: Findings) -> None:
    facts = [fact for offer in findings.offers for fact in offer.stated("PRPP")]
    findings.mark("subscription_price", facts)
    findings.take_money("subscription_price", findings.usable("subscription_price", facts, Money))
