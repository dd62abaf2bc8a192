"""From one seev.031 or seev.039 to the event that it states. Only local names count, so every version is read."""

import re
from collections.abc import Callable
from decimal import Decimal

from corpactions.notices.iso.event import Event, NoValue, Option, Section, Value, day, money, price, ratio
from corpactions.notices.iso.excerpts import check_single
from corpactions.notices.iso.xml_splitting import XmlMessage, find_messages
from corpactions.notices.iso.xml_tree import Element

_NUMBER = re.compile(r"\+?(?:[0-9]{1,18}(?:\.[0-9]{0,18})?|\.[0-9]{1,18})")
_DATE = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2})(?:[TZ+-][0-9:.Z+-]*+)?")
_NOT_SPECIFIED = ("NotSpcfdRate", "NotSpcfdPric", "DtCd")


def _number(text: str) -> Decimal | None:
    return Decimal(text) if _NUMBER.fullmatch(text) else None


def _text(element: Element) -> Value:
    return element.text


def _code(element: Element) -> Value:
    """A code from the sender's own scheme must not pass for the standard's."""
    if element.all("Prtry"):
        return f"{element.text_below('Issr')}/{element.text_below('Id')}"
    return element.leaves()[0].text


def _name(element: Element) -> Value:
    return " ".join(each.text for each in element.all("AddtlInf")) or element.text


def _date(element: Element) -> Value:
    match = _DATE.fullmatch(element.leaves()[0].text)
    return day(match[1]) if match else NoValue.UNUSABLE


def _percentage(element: Element) -> Value:
    return _number(element.text_below("Rate")) or NoValue.UNUSABLE


def _ratio(element: Element) -> Value:
    return ratio(_number(element.text_below("Qty1")), _number(element.text_below("Qty2")))


def _rate(element: Element) -> Value:
    amounts = element.below("Amt")
    if len(amounts) != 1:
        return NoValue.UNUSABLE
    amount, currency = _number(amounts[0].text), amounts[0].attributes.get("Ccy", "")
    return money(amount, currency, element.text_below("RateTp"), is_indicative=element.text_below("RateSts") == "INDI")


def _price(element: Element) -> Value:
    prices = element.all("AmtPric", "PricVal") + element.all("AmtPricPerFinInstrmQty", "PricVal")
    if len(prices) != 1 or element.text_below("AmtPricTp") != "ACTU":
        return NoValue.UNUSABLE
    shares = "1" if element.all("AmtPric") else element.text_below("Unit")
    return price(_number(prices[0].text), prices[0].attributes.get("Ccy", ""), _number(shares))


# For each element, the qualifier that MT564 has for it, and how its value is read.
_ELEMENTS: dict[str, tuple[str, Callable[[Element], Value]]] = {
    "NtfctnTp": ("23G", _text),
    "NtfctnId": ("SEME", _text),
    "EvtConfSts": ("PROC", _text),
    "CorpActnEvtId": ("CORP", _text),
    "EvtTp": ("CAEV", _code),
    "DvddTp": ("DIVI", _code),
    "IntrmdtSctiesDstrbtnTp": ("RHDI", _code),
    "FllwngEvtTpInd": ("RHDI", _code),
    "OptnTp": ("CAOP", _code),
    "OptnAvlbtySts": ("OSTA", _code),
    "CdtDbtInd": ("CRDB", _text),
    "NewCpnyNm": ("NAME", _name),
    "ExDvddDt": ("XDTE", _date),
    "FctvDt": ("EFFD", _date),
    "PctgSght": ("PTSC", _percentage),
    "GrssDvddRate": ("GRSS", _rate),
    "GrssDstrbtnRate": ("GRSS", _rate),
    "GncCshPricRcvdPerPdct": ("OFFR", _price),
    "GncCshPricPdPerPdct": ("PRPP", _price),
    "NewToOd": ("NEWO", _ratio),
    "AddtlQtyForExstgScties": ("ADEX", _ratio),
    "IntrmdtSctiesToUndrlygRatio": ("RTUN", _ratio),
}
_MOVEMENTS = ("SctiesMvmntDtls", "CshMvmntDtls")
_SECURITIES = ("FinInstrmId", "SctyId", "UndrlygSctyId")


def parse_seev(text: str) -> Event:
    messages = [each for _, _, found in find_messages(text) for each in found]
    check_single(len(messages))
    message = messages[0]
    event, body = Event(), message.body
    if body.name == "CorpActnCxlAdvc":
        event.general.add("23G", "CANC", body.inside)
    for part in body.children:
        if part.name in ("NtfctnGnlInf", "CorpActnGnlInf"):
            _read_facts(part, event.general)
            _read_security(part, event.underlying)
        elif part.name == "PrvsNtfctnId":
            event.general.add("PREV", part.text_below("Id"), part.inside)
        elif part.name == "IntrmdtScty":
            _read_facts(part, event.right)
            _read_security(part, event.right)
        elif part.name == "CorpActnDtls":
            _read_facts(part, event.details)
        elif part.name == "CorpActnOptnDtls":
            _read_option(part, event.add_option())
        elif part.name in ("Pgntn", "MsgPgntn"):
            is_first = _number(part.text_below("PgNb")) == 1
            event.is_partial = not is_first or part.text_below("LastPgInd") not in ("true", "1")
    event.narrative = [leaf.text for each in body.below("AddtlTxt") for leaf in each.leaves()]
    _read_header(message, event)
    return event


def _read_header(message: XmlMessage, event: Event) -> None:
    if not message.header:
        return
    header = message.header.element
    for sender in header.all("Fr")[:1]:
        bic = sender.text_below("BICFI", "AnyBIC", "BIC")
        event.sender = bic.ljust(11, "X") if bic else sender.text_below("Id", "MmbId", "Nm")
    if not event.general.all("SEME"):
        for reference in header.all("BizMsgIdr"):
            event.general.add("SEME", reference.text, reference.inside)


def _read_option(element: Element, option: Option) -> None:
    _read_facts(element, option)
    _read_security(element, option)
    for part in element.children:
        if part.name in _MOVEMENTS:
            movement = option.add_movement(is_cash=part.name == "CshMvmntDtls")
            _read_facts(part, movement)
            _read_security(part, movement)


def _read_facts(element: Element, section: Section) -> None:
    for each in element.below(*_ELEMENTS, *_MOVEMENTS):
        if each.name in _ELEMENTS:
            qualifier, read = _ELEMENTS[each.name]
            leaves = each.leaves()
            value = NoValue.UNKNOWN if each.below(*_NOT_SPECIFIED) else read(each)
            section.add(qualifier, value, (leaves[0].inside[0], leaves[-1].inside[1]))


def _read_security(element: Element, section: Section) -> None:
    for each in element.below(*_SECURITIES, *_MOVEMENTS):
        if each.name in _SECURITIES:
            for part in each.below("ISIN", "Desc"):
                section.add(part.name.upper(), part.text, part.inside)
