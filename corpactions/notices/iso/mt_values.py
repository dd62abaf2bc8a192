"""The value of an MT field, by its tag. `content` is what follows the qualifier and its slashes."""

import re
from decimal import Decimal

from corpactions.notices.iso.event import NoValue, Value, day, money, price, ratio

LINE_LENGTH = 35

_NUMBER = r"[0-9]{1,15}(?:,[0-9]{0,15})?"
_MONEY = rf"(?P<currency>[A-Z]{{3}})(?P<amount>{_NUMBER})"
_RATE = re.compile(rf"(?:(?P<component>[A-Z0-9]{{4}})/)?{_MONEY}(?:/(?P<status>[A-Z]{{4}}))?")
_PRICE = re.compile(rf"ACTU/{_MONEY}(?:/UNIT/(?P<shares>{_NUMBER}))?")
_RATIO = re.compile(rf"({_NUMBER})/({_NUMBER})")
_DATE = re.compile(r"([0-9]{8})(?:[0-9]{6}(?:,[0-9]{1,3})?(?:/N?[0-9]{2,4})?)?")


def field_value(tag: str, content: str) -> Value:
    if tag in ("98B", "92K", "90E"):
        return NoValue.UNKNOWN
    if tag.startswith("98") and (match := _DATE.fullmatch(content)):
        return day(match[1])
    if tag == "92D" and (match := _RATIO.fullmatch(content)):
        return ratio(_number(match[1]), _number(match[2]))
    if tag in ("92F", "92H", "92J") and (match := _RATE.fullmatch(content)):
        component, is_indicative = match["component"] or "", match["status"] == "INDI"
        return money(_number(match["amount"]), match["currency"], component, is_indicative=is_indicative)
    if tag in ("90B", "90F") and (match := _PRICE.fullmatch(content)):
        return price(_number(match["amount"]), match["currency"], _number(match["shares"] or "1"))
    if tag == "92A" and re.fullmatch(_NUMBER, content):
        return _number(content)
    return NoValue.UNUSABLE


def unwrapped(lines: list[str]) -> str:
    """The text of a narrative. A line that is full was most likely broken within a word."""
    return " ".join("".join(line if len(line) == LINE_LENGTH else f"{line} " for line in lines).split())


def _number(text: str) -> Decimal:
    return Decimal(text.replace(",", "."))
