"""Events that pay shares or exchange them: splits, bonus issues, spin-offs, takeovers and changes of name."""

from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

from backoffice.message import Figure, Message
from corpactions.notices.iso.cash import ALSO_MOVES_SHARES, read_cash, read_cash_beside_shares
from corpactions.notices.iso.event import Fact, Ratio, plain
from corpactions.notices.iso.findings import Findings, distinct_ratios

_EIGHT_PLACES = Decimal("1e-8")
_WRONG_FIELD = Message(
    "The ratio stands in a field that this type of event does not use, so its meaning is open. "
    "Check the exchange's notice."
)


def read_split(findings: Findings) -> None:
    is_split = findings.event.event_type == "SPLF"
    findings.reading.kind = "split" if is_split else "consolidation"
    exchanges, additions = _stated(findings, "NEWO"), _stated(findings, "ADEX")
    ratios = findings.usable("ratio", exchanges, Ratio)
    ratios += [Ratio(each.received + each.held, each.held) for each in findings.usable("ratio", additions, Ratio)]
    findings.take_ratio("new_shares", "old_shares", ratios, exchanges + additions)
    if contrary := [each for each in ratios if (each.value <= 1 if is_split else each.value >= 1)]:
        findings.doubt_ratio("new_shares", "old_shares", [*ratios, Ratio(contrary[0].held, contrary[0].received)])
        findings.warn(
            Message(
                "The ratio {ratio} of new to old shares contradicts the event type {code}. Ask the sender.",
                ratio=Figure(contrary[0]),
                code=findings.event.event_type,
            )
        )
    read_cash_beside_shares(findings)
    if findings.reading.terms.get("cash"):
        findings.warn(Message("The cash is taken to be paid for each old share. Check that."))


def read_bonus_issue(findings: Findings) -> None:
    findings.reading.kind = "bonus_issue"
    additions, exchanges = _stated(findings, "ADEX"), _stated(findings, "NEWO")
    ratios = findings.usable("ratio", additions, Ratio)
    if not ratios and (unclear := findings.usable("ratio", exchanges, Ratio)):
        net = [Ratio(each.received - each.held, each.held) for each in unclear if each.value > 1]
        findings.doubt_ratio("offered", "held", net + unclear)
        findings.warn(_WRONG_FIELD)
    else:
        findings.take_ratio("offered", "held", ratios, additions)
    if any(
        offer.received("GRSS", "OFFR") and not offer.pays_shares and offer.option.facts for offer in findings.offers
    ):
        doubt = Message("Holders can take cash instead of shares, so there may be no adjustment.")
        findings.doubt_kind(["bonus_issue"], doubt)


def read_spin_off(findings: Findings) -> None:
    reading, term = findings.reading, "distributed_per_share"
    reading.kind, reading.terms[term] = "spin_off", None
    facts, isins = _distributed(findings)
    findings.mark(term, facts)
    ratios = findings.usable("ratio", facts, Ratio)
    is_open = len(isins) > 1
    if is_open:
        findings.warn(Message("The spin-off distributes several securities. Enter them as a basket, if that applies."))
    if not ratios and (ratios := findings.usable("ratio", _stated(findings, "NEWO"), Ratio)):
        is_open = True
        findings.warn(_WRONG_FIELD)
    if facts and any(isinstance(fact.value, Ratio) and fact.value.value != 1 for fact in _stated(findings, "NEWO")):
        findings.doubt_kind(["spin_off", "consolidation", "split"], ALSO_MOVES_SHARES)
    if not is_open and (ratio := findings.only_ratio(ratios)):
        reading.terms[term] = _per_share(ratio)
        rounded = Figure(_per_share(ratio))
        if Fraction(rounded) != ratio.value:
            findings.warn(
                Message("The ratio of {ratio} was rounded to {rounded} a share.", ratio=Figure(ratio), rounded=rounded)
            )
    elif ratios:
        findings.doubt(term, map(_per_share, distinct_ratios(ratios)))
    read_cash_beside_shares(findings)
    findings.warn_of_gap(Message("The notice does not say whether the spin-off is adjusted by ratio or by basket."))


def _distributed(findings: Findings) -> tuple[list[Fact], set[str]]:
    """The ratios and ISINs of the securities that come on top. The share itself may be credited again beside them."""
    isins = {section.code("ISIN") for offer in findings.offers for section in offer.credited_securities}
    return _stated(findings, "ADEX"), isins - {"", findings.event.underlying.code("ISIN")}


def _per_share(ratio: Ratio) -> str:
    return plain((ratio.received / ratio.held).quantize(_EIGHT_PLACES, ROUND_HALF_UP))


def read_takeover(findings: Findings) -> None:
    findings.offers = [offer for offer in findings.offers if offer.pays_shares or offer.pays_cash]
    kinds = {"share_exchange" if offer.pays_shares else "cash_takeover" for offer in findings.offers}
    if kinds == {"share_exchange"}:
        _read_share_exchange(findings)
    elif kinds == {"cash_takeover"}:
        findings.reading.kind = "cash_takeover"
        read_cash(findings, "offer_price", findings.offers, "OFFR", "GRSS")
        findings.warn_of_gap(Message("The exchange decides when the contracts end. Choose the ex-date yourself."))
    else:
        choice = Message("Holders can choose between shares and cash. Check which of them the exchange follows.")
        silence = Message("The message does not say whether shares or cash are paid.")
        findings.doubt_kind(["share_exchange", "cash_takeover"], choice if kinds else silence)
    sought = [fact.value for fact in findings.event.details.all("PTSC")]
    if len(kinds) == 1 and any(isinstance(each, Decimal) and each < 100 for each in sought):
        doubt = Message("The offer is for only a part of the shares, so there may be no adjustment.")
        findings.doubt_kind(kinds, doubt)


def _read_share_exchange(findings: Findings) -> None:
    findings.reading.kind = "share_exchange"
    exchanges = _stated(findings, "NEWO")
    ratios = findings.usable("ratio", exchanges, Ratio)
    if additions := findings.usable("ratio", _stated(findings, "ADEX"), Ratio):
        findings.doubt_ratio("new_shares", "old_shares", ratios + additions)
        findings.warn(_WRONG_FIELD)
    else:
        findings.take_ratio("new_shares", "old_shares", ratios, exchanges)
    findings.reading.terms["new_isin"] = None
    read_cash_beside_shares(findings)


def read_change(findings: Findings) -> None:
    findings.reading.kind = "identifier_change"
    if any(offer.changes_the_holding for offer in findings.offers):
        findings.doubt_kind(["identifier_change", "split", "consolidation", "share_exchange"], ALSO_MOVES_SHARES)


def read_new_identifiers(findings: Findings) -> None:
    """Read `new_name` and `new_isin`, which an action of any kind may have."""
    reading, underlying = findings.reading, findings.event.underlying.code("ISIN")
    names = [fact for fact in findings.event.details.all("NAME") if fact.value]
    if names:
        findings.mark("new_name", names)
        reading.terms["new_name"] = findings.only("new_name", (str(fact.value) for fact in names))
    if reading.kind in ("spin_off", "rights_issue"):
        return
    sections = [section for offer in findings.offers for section in offer.credited_securities]
    credited = [fact for section in sections for fact in section.all("ISIN") if fact.value != underlying]
    if credited and (underlying or reading.kind == "share_exchange"):
        findings.mark("new_isin", credited)
        reading.terms["new_isin"] = findings.only("new_isin", findings.valid_isins(credited))
        if reading.kind in ("bonus_issue", "special_dividend", "capital_repayment"):
            findings.warn(
                Message("Shares with another ISIN are credited. Check that it is this share's new ISIN, or remove it.")
            )
    elif reading.kind == "share_exchange":
        findings.miss("new_isin")
    elif reading.kind == "identifier_change" and not names:
        findings.warn_of_gap(Message("The message gives neither a new name nor a new ISIN."))


def _stated(findings: Findings, qualifier: str) -> list[Fact]:
    return [fact for offer in findings.offers for fact in offer.stated(qualifier)]
