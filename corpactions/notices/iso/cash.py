"""Events that pay cash: dividends and capital repayments."""

import re
from decimal import Decimal

from backoffice.message import Message
from corpactions.notices.iso.event import Money
from corpactions.notices.iso.findings import Findings
from corpactions.notices.iso.offers import Offer

REGULAR_IS_UNKNOWN = Message(
    "A regular dividend with the same ex-date comes in a message of its own. Enter it, or 0 if there is none."
)
REGULAR_NEEDS_NO_ADJUSTMENT = Message(
    "A regular dividend needs no adjustment. It matters only if a special dividend has the same ex-date."
)
ALSO_MOVES_SHARES = Message(
    "The event also pays shares or changes their number, so it may be of another kind. Check the exchange's notice."
)

_SPECIAL_TYPES = ("SPEC", "SPRE")
_REGULAR_TYPES = ("REGR", "FINL", "INTE", "REIN", "")
_SPECIAL_IN_WORDS = re.compile(r"(?i)\b(?:special|extraordinary) (?:cash )?div|sonderdividende")


def read_dividend(findings: Findings) -> None:
    event, reading = findings.event, findings.reading
    dividend_type = event.details.code("DIVI")
    in_cash = [offer for offer in findings.offers if offer.pays_cash] or findings.offers
    findings.mark("kind", event.details.all("DIVI"))
    if dividend_type in _SPECIAL_TYPES and event.event_type == "DVCA":
        reading.kind = "special_dividend"
        read_cash(findings, "special_dividend", in_cash, "GRSS")
        reading.terms["regular_dividend"] = None
        findings.warn_of_gap(REGULAR_IS_UNKNOWN)
        if any(offer.changes_the_holding for offer in findings.offers):
            findings.doubt_kind(["special_dividend", "consolidation", "bonus_issue"], ALSO_MOVES_SHARES)
    elif findings.is_cancellation and not dividend_type:
        findings.warn(Message("The cancellation does not say whether the dividend is regular or special."))
    elif dividend_type in _REGULAR_TYPES and (dividend_type or not _SPECIAL_IN_WORDS.search(" ".join(event.narrative))):
        read_cash(findings, "regular_dividend", in_cash, "GRSS")
        findings.warn(REGULAR_NEEDS_NO_ADJUSTMENT)
    else:
        doubt = Message("The dividend may be a special one, which needs an adjustment. Check the exchange's notice.")
        findings.doubt_kind(["special_dividend"], doubt)


def read_capital_repayment(findings: Findings) -> None:
    in_cash = [offer for offer in findings.offers if offer.pays_cash]
    changes_shares = any(offer.changes_the_holding for offer in findings.offers)
    if in_cash or (findings.event.event_type == "CAPD" and not changes_shares):
        findings.reading.kind = "capital_repayment"
        read_cash(findings, "cash", in_cash, "GRSS", "OFFR")
    elif not changes_shares:
        findings.warn_of_gap(Message("The nominal value is reduced without a payment, which needs no adjustment."))
    if changes_shares:
        findings.doubt_kind(["capital_repayment", "consolidation", "bonus_issue", "spin_off"], ALSO_MOVES_SHARES)


def read_cash(findings: Findings, term: str, offers: list[Offer], *qualifiers: str) -> None:
    amounts = [amount for offer in offers for amount in _amounts(findings, term, offer, qualifiers)]
    findings.take_money(term, amounts)


def read_cash_beside_shares(findings: Findings) -> None:
    """Read `cash` if an option pays some. An option that pays none competes with it."""
    in_cash = [offer for offer in findings.offers if offer.pays_cash]
    if not in_cash:  # an old message gives the cash with the event, not with the option
        in_cash = [offer for offer in findings.offers if offer.received("OFFR", "GRSS")]
    if not in_cash:
        return
    amounts = [amount for offer in in_cash for amount in _amounts(findings, "cash", offer, ("OFFR", "GRSS"))]
    if amounts and len(in_cash) < len(findings.offers):
        amounts.append(Money(Decimal(0), amounts[0].currency))
    findings.take_money("cash", amounts)


def _amounts(findings: Findings, term: str, offer: Offer, qualifiers: tuple[str, ...]) -> list[Money]:
    """What the offer may pay for one share. There are several amounts if the message contradicts itself."""
    facts = offer.received(*qualifiers)
    findings.mark(term, facts)
    amounts = findings.usable(term, facts, Money)
    totals = [each for each in amounts if not each.component]
    parts = list(dict.fromkeys(each for each in amounts if each.component))
    if not parts or len(amounts) < len(facts):  # the parts that are known do not make the whole
        return totals
    if len({each.currency for each in parts}) > 1 or len({each.component for each in parts}) < len(parts):
        return totals + parts
    if len(parts) > 1 and not totals:
        findings.warn(Message("The amount is the sum of {count} parts that the message lists.", count=len(parts)))
    total = sum((each.amount for each in parts), Decimal(0))
    return [*totals, Money(total, parts[0].currency, is_indicative=any(each.is_indicative for each in parts))]
